/* Who uses a drive. The exclusive open in claim.c also stops the users that this cannot see. */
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

/* One reading serves all the drives that ask within a moment of each other. */
enum {
    FRESH_MS = 1000
};
static struct uses refusing, openers;
static int64_t read_at_ms;
static pthread_mutex_t uses_lock = PTHREAD_MUTEX_INITIALIZER;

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
        add_use(&refusing, source ? source : mnt_fs_get_devno(entry), true,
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
            add_use(&refusing, block_number(backing), true,
                    text_format("held by %s", basename(loops.items[i])));
    }
}

static void read_descriptor(const char *link, const char *process, const char *name)
{
    char target[sizeof "/dev/"] = "";
    struct stat node;
    struct stat access;

    if (readlink(link, target, sizeof target - 1) <= 0 || strcmp(target, "/dev/") != 0 ||
        stat(link, &node) != 0 || lstat(link, &access) != 0)
        return;
    add_use(&openers, node.st_rdev, S_ISBLK(node.st_mode),
            text_format("open in process %s (%s)", process, name));
    /* A virtual machine, say, writes to its disk without excluding anyone. */
    if (S_ISBLK(node.st_mode) && (access.st_mode & S_IWUSR))
        add_use(&refusing, node.st_rdev, true,
                text_format("open for writing in process %s (%s)", process, name));
}

static void read_process(const char *directory)
{
    AUTO(strings_clear) struct strings descriptors = {0};
    AUTO_FREE char *name = sysfs_text(directory, "comm");

    sysfs_find(directory, "fd/*", &descriptors);
    for (size_t i = 0; name && i < descriptors.count; i++)
        read_descriptor(descriptors.items[i], basename(directory), name);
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

static void forget(struct uses *uses)
{
    while (uses->count > 0)
        free(uses->items[--uses->count].phrase);
    free(uses->items);
    uses->items = NULL;
}

static void lock_fresh_uses(void)
{
    pthread_mutex_lock(&uses_lock);
    if (read_at_ms != 0 && clock_real_ms() - read_at_ms < FRESH_MS)
        return;
    forget(&refusing);
    forget(&openers);
    read_kernel_uses();
    read_process_uses();
    read_at_ms = clock_real_ms();
}

static void add_matches(const struct uses *uses, dev_t number, bool is_block, const char *name,
                        struct strings *users)
{
    const char *last = NULL;

    lock_fresh_uses();
    for (const struct use *use = uses->items; use && use < uses->items + uses->count; use++) {
        if (number == 0 || use->number != number || use->is_block != is_block ||
            text_equal(last, use->phrase))
            continue;
        last = use->phrase;
        strings_add(users, "%s is %s", name, use->phrase);
    }
    pthread_mutex_unlock(&uses_lock);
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

    add_matches(&refusing, sysfs_devnum(directory), true, basename(directory), users);
    sysfs_find(directory, "holders/*", &holders);
    for (size_t i = 0; i < holders.count; i++) {
        AUTO_FREE char *words = holder_words(holders.items[i]);
        strings_add(users, "%s is held by %s", basename(directory), words);
    }
}

void users_of_drive(const char *syspath, struct strings *users)
{
    AUTO(strings_clear) struct strings blocks = {0};

    sysfs_find(syspath, "block/*", &blocks);
    sysfs_find(syspath, "block/*/sd*", &blocks);
    for (size_t i = 0; i < blocks.count; i++)
        users_of_block(blocks.items[i], users);
}

void users_of_node(const char *node, struct strings *users)
{
    struct stat status;

    if (stat(node, &status) == 0)
        add_matches(&openers, status.st_rdev, S_ISBLK(status.st_mode), basename(node), users);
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
