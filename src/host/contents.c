/* What a format would destroy: partitions and file systems, as libblkid finds them. */
#include <blkid.h>
#include <string.h>

#include "linux.h"

enum {
    BLKID_SECTOR = 512
};

static void free_probe(blkid_probe *probe)
{
    blkid_free_probe(*probe);
}

/* "ext4 "backup"", or NULL. A size of 0 is the whole device. */
static char *file_system_at(int fd, blkid_loff_t offset, blkid_loff_t size)
{
    AUTO(free_probe) blkid_probe probe = must_have(blkid_new_probe());
    const char *type = NULL;
    const char *label = NULL;

    if (blkid_probe_set_device(probe, fd, offset, size) != 0 || blkid_do_fullprobe(probe) != 0 ||
        blkid_probe_lookup_value(probe, "TYPE", &type, NULL) != 0)
        return NULL;
    if (blkid_probe_lookup_value(probe, "LABEL", &label, NULL) != 0)
        return xstrdup(type);
    return text_format("%s \"%s\"", type, label);
}

static void list_partitions(int fd, const char *name, struct strings *contents)
{
    AUTO(free_probe) blkid_probe probe = must_have(blkid_new_probe());
    blkid_partlist list =
        blkid_probe_set_device(probe, fd, 0, 0) == 0 ? blkid_probe_get_partitions(probe) : NULL;
    blkid_parttable table = list ? blkid_partlist_get_table(list) : NULL;

    if (!table)
        return;
    strings_add(contents, "%s: %s partition table", name, blkid_parttable_get_type(table));
    for (int i = 0; i < blkid_partlist_numof_partitions(list); i++) {
        blkid_partition partition = blkid_partlist_get_partition(list, i);
        const blkid_loff_t size = blkid_partition_get_size(partition) * BLKID_SECTOR;
        AUTO_FREE char *found =
            file_system_at(fd, blkid_partition_get_start(partition) * BLKID_SECTOR, size);

        strings_add(contents, "%s%d: %s, %s", name, blkid_partition_get_partno(partition),
                    text_size((uint64_t)size).text, found ? found : "no known file system");
    }
}

static void list_unit(const struct linux_device *device, const char *syspath,
                      struct strings *contents)
{
    AUTO_FREE char *node = sysfs_node(syspath, "block/*");
    const int fd = node ? held_fd(device, node) : -1;
    const size_t before = contents->count;

    if (fd < 0)
        return;
    const char *name = basename(node);
    if (blkid_get_dev_size(fd) <= 0) {
        strings_add(contents, "%s: unknown, because Linux cannot read it as it is", name);
        return;
    }
    AUTO_FREE char *whole = file_system_at(fd, 0, 0);
    if (whole)
        strings_add(contents, "%s: %s", name, whole);
    list_partitions(fd, name, contents);
    if (contents->count == before)
        strings_add(contents, "%s: no partition table or file system was found", name);
}

/* Left to itself, libblkid does this in whichever thread comes first, without a lock. */
static void start_blkid(void)
{
    blkid_init_debug(0);
}

void list_contents(struct device *generic, struct strings *contents)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const struct linux_device *device = (const struct linux_device *)generic;
    AUTO(strings_clear) struct strings kin = {0};

    pthread_once(&once, start_blkid);
    kin_find(device->syspath, &kin);
    for (size_t i = 0; i < (generic->site.chassis ? kin.count : 1); i++)
        list_unit(device, kin.items[i], contents);
}
