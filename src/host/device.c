/* The device interface on Linux: opening, rescanning and closing. */
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "linux.h"
#include "wire/scsi.h"

static int open_node(const char *node, int flags)
{
    return node ? open(node, flags | O_NONBLOCK | O_CLOEXEC) : -1;
}

/* The sg node, because nothing reacts when it is closed; the block node only without it. */
static bool open_for_commands(struct linux_device *device, bool will_change,
                              struct problem *problem)
{
    const struct site *site = &device->device.site;
    const char *node = site->sg_node ? site->sg_node : site->block_node;
    int fd = open_node(node, site->sg_node ? O_RDWR : O_RDONLY);

    if (fd < 0 && errno == EACCES && !will_change)
        fd = open_node(node, O_RDONLY);
    if (fd < 0)
        return fail_open(problem, device->syspath, node, errno);
    device->fd = device->own_fd = fd;
    /* Names are reused after a hot-plug, and a container's /dev need not match the kernel's. */
    return !will_change || node_belongs_to(fd, device->syspath) ||
           fail(problem, STATUS_NO_DEVICE, "%s is not a node of this drive any more", node);
}

static bool open_drive(struct linux_device *device, bool will_change, struct problem *problem)
{
    const struct site *site = &device->device.site;

    if (!site->sg_node && !site->block_node && !site->tape_node) {
        fail(problem, STATUS_NO_DEVICE, "it has no node that takes SCSI commands");
        return advise(problem, "Load the sg module with 'modprobe sg'.");
    }
    if (site->device_type == DEVICE_TAPE ? !hold_tape(device, problem)
                                         : !open_for_commands(device, will_change, problem))
        return false;
    return sgio_bind(device) || fail(problem, STATUS_NO_DEVICE, "its node takes no SCSI commands");
}

static bool open_device(struct device *generic, bool will_change, struct problem *problem)
{
    struct linux_device *device = (struct linux_device *)generic;

    if (open_drive(device, will_change, problem))
        return true;
    release_holds(device);
    site_read_details(device); /* all that can be said of it now */
    return false;
}

static void list_users(struct device *generic, struct strings *users)
{
    const struct linux_device *device = (const struct linux_device *)generic;
    AUTO(strings_clear) struct strings kin = {0};

    if (!device->syspath)
        return;
    if (generic->site.device_type == DEVICE_TAPE && !device->pass_through)
        users_of_family(device->syspath, users);
    kin_find(device->syspath, &kin);
    for (size_t i = 0; i < kin.count; i++) {
        const size_t before = users->count;
        users_of_drive(kin.items[i], users);
        for (size_t k = before; i > 0 && k < users->count; k++)
            text_append(&users->items[k], " (another path or unit of this drive)");
    }
}

static bool claim(struct device *device, struct problem *problem)
{
    /* A tape is claimed when it is opened. */
    return device->site.device_type == DEVICE_TAPE || claim_drive(device, problem);
}

static bool rescan_unit(const struct linux_device *device, const char *syspath)
{
    AUTO_FREE char *trigger = text_format("%s/rescan", syspath);
    AUTO_FREE char *node = sysfs_node(syspath, "block/*");
    const int fd = open(trigger, O_WRONLY | O_CLOEXEC);

    if (fd < 0)
        return false;
    if (write(fd, "1", 1) == 1 && held_fd(device, node) >= 0)
        ioctl(held_fd(device, node), BLKRRPART); /* drops the partitions that are gone */
    close(fd);
    return true;
}

static bool rescan(struct device *generic, uint64_t *kernel_bytes)
{
    const struct linux_device *device = (const struct linux_device *)generic;
    AUTO_FREE char *block = sysfs_first(device->syspath, "block/*");
    AUTO(strings_clear) struct strings kin = {0};

    if (!block || !device_type_is_disk(generic->site.device_type))
        return false;
    kin_find(device->syspath, &kin);
    bool could = true;
    for (size_t i = 0; i < kin.count; i++)
        could &= rescan_unit(device, kin.items[i]);
    *kernel_bytes = sysfs_size_bytes(block);
    /* Other failures show in the size, which the caller of a format compares. */
    return could || device->hold_count > 0;
}

static void close_device(struct device *generic)
{
    struct linux_device *device = (struct linux_device *)generic;

    if (device->pass_through)
        destruct_scsi_pt_obj(device->pass_through);
    if (device->own_fd >= 0)
        close(device->own_fd);
    release_holds(device);
    site_clear(&generic->site);
    free(device->syspath);
    free(device->partition);
    free(device);
}

const struct device_ops linux_ops = {
    .open = open_device,
    .send = sgio_send,
    .claim = claim,
    .users = list_users,
    .contents = list_contents,
    .rescan = rescan,
    .tell_position = st_tell_position,
    .close = close_device,
};
