/* Who uses a drive. This only finds the words: the exclusive open in claim.c is the guard. */
#include <libmount.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "linux.h"

struct use {
    dev_t number;
    bool is_block;
    char *phrase; /* completes "sdb1 is ..." */
};

struct uses {
    struct use *items;
    size_t count;
};

/* Each is read once, on first need. */
static struct uses by_kernel, by_processes;
static pthread_once_t kernel_once = PTHREAD_ONCE_INIT, processes_once = PTHREAD_ONCE_INIT;

/* Takes over the phrase. */
static void add_use(struct uses *uses, dev_t number, bool is_block, char *phrase)
{
    uses->items = xgrow(uses->items, uses->count, sizeof *uses->items);
    uses->items[uses->count++] = (struct use){number, is_block, phrase};
}

static dev_t block_number(const char *path)
{
    struct stat node;

    /* Only nodes: stat() on a network mount's source could hang. */
    return path && text_starts_with(path, "/dev/") && stat(path, &node) == 0 &&
                   S_ISBLK(node.st_mode)
               ? node.st_rdev
               : 0;
}

static void read_table(int (*parse)(struct libmnt_table *table, const char *file))
{
    struct libmnt_table *table = must_have(mnt_new_table());
    struct libmnt_iter *iterator = must_have(mnt_new_iter(MNT_ITER_FORWARD));
    struct libmnt_fs *entry = NULL;

    parse(table, NULL);
    while (mnt_table_next_fs(table, iterator, &entry) == 0) {
        /* Btrfs gives a device number of its own, so the source goes first. */
        const dev_t source = block_number(mnt_fs_get_srcpath(entry));
        add_use(&by_kernel, source ? source : mnt_fs_get_devno(entry), true,
                mnt_fs_is_swaparea(entry) ? xstrdup("active swap")
                                          : text_format("mounted on %s", mnt_fs_get_target(entry)));
    }
    mnt_free_iter(iterator);
    mnt_unref_table(table);
}

static void read_kernel_uses(void)
{
    AUTO(strings_clear) struct strings loops = {0};

    read_table(mnt_table_parse_mtab);
    read_table(mnt_table_parse_swaps);
    /* A loop device does not open its backing device exclusively. */
    sysfs_find("/sys/block", "loop*", &loops);
    for (size_t i = 0; i < loops.count; i++) {
        AUTO_FREE char *backing = sysfs_text(loops.items[i], "loop/backing_file");
        if (block_number(backing))
            add_use(&by_kernel, block_number(backing), true,
                    text_format("held by %s", basename(loops.items[i])));
    }
}

static void read_process(const char *directory)
{
    AUTO(strings_clear) struct strings descriptors = {0};
    AUTO_FREE char *name = sysfs_text(directory, "comm");

    sysfs_find(directory, "fd/*", &descriptors);
    for (size_t i = 0; name && i < descriptors.count; i++) {
        char target[sizeof "/dev/"] = "";
        struct stat node;

        if (readlink(descriptors.items[i], target, sizeof target - 1) > 0 &&
            strcmp(target, "/dev/") == 0 && stat(descriptors.items[i], &node) == 0)
            add_use(&by_processes, node.st_rdev, S_ISBLK(node.st_mode),
                    text_format("open in process %s (%s)", basename(directory), name));
    }
}

static void read_process_uses(void)
{
    AUTO(strings_clear) struct strings processes = {0};
    AUTO_FREE char *self = text_format("/proc/%d", (int)getpid());

    sysfs_find("/proc", "[0-9]*", &processes);
    for (size_t i = 0; i < processes.count; i++)
        if (strcmp(processes.items[i], self) != 0)
            read_process(processes.items[i]);
}

static void add_matches(const struct uses *uses, dev_t number, bool is_block, const char *name,
                        struct strings *users)
{
    const char *last = NULL;

    for (const struct use *use = uses->items; use && use < uses->items + uses->count; use++) {
        if (number == 0 || use->number != number || use->is_block != is_block ||
            text_equal(last, use->phrase))
            continue;
        last = use->phrase;
        strings_add(users, "%s is %s", name, use->phrase);
    }
}

static char *holder_words(const char *holder)
{
    static const struct {
        const char *uuid_prefix, *what;
    } targets[] = {{"LVM-", "LVM volume"},
                   {"CRYPT-", "encrypted volume"},
                   {"mpath-", "multipath device"},
                   {"", "device-mapper device"}};
    AUTO_FREE char *name = sysfs_text(holder, "dm/name");
    AUTO_FREE char *uuid = sysfs_text(holder, "dm/uuid");

    for (size_t i = 0; name && i < ARRAY_SIZE(targets); i++)
        if (text_starts_with(uuid ? uuid : "", targets[i].uuid_prefix))
            return text_format("%s %s (%s)", targets[i].what, name, basename(holder));
    return text_format("%s%s", text_starts_with(basename(holder), "md") ? "RAID array " : "",
                       basename(holder));
}

static void users_of_block(const char *directory, struct strings *users)
{
    AUTO(strings_clear) struct strings holders = {0};

    add_matches(&by_kernel, sysfs_devnum(directory), true, basename(directory), users);
    sysfs_find(directory, "holders/*", &holders);
    for (size_t i = 0; i < holders.count; i++) {
        AUTO_FREE char *words = holder_words(holders.items[i]);
        strings_add(users, "%s is held by %s", basename(directory), words);
    }
}

void users_of_drive(const char *syspath, struct strings *users)
{
    AUTO(strings_clear) struct strings blocks = {0};

    pthread_once(&kernel_once, read_kernel_uses);
    sysfs_find(syspath, "block/*", &blocks);
    sysfs_find(syspath, "block/*/sd*", &blocks);
    for (size_t i = 0; i < blocks.count; i++)
        users_of_block(blocks.items[i], users);
}

void users_of_node(const char *node, struct strings *users)
{
    struct stat status;

    pthread_once(&processes_once, read_process_uses);
    if (stat(node, &status) == 0)
        add_matches(&by_processes, status.st_rdev, S_ISBLK(status.st_mode), basename(node), users);
}

void users_of_family(const char *syspath, struct strings *users)
{
    static const char *const patterns[] = {"block/*", "block/*/sd*", "scsi_generic/*",
                                           "scsi_tape/*"};
    AUTO(strings_clear) struct strings members = {0};

    for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
        sysfs_find(syspath, patterns[i], &members);
    for (size_t i = 0; i < members.count; i++) {
        AUTO_FREE char *node = text_format("/dev/%s", basename(members.items[i]));
        users_of_node(node, users);
    }
}
