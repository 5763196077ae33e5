/* Taking a drive for exclusive use. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "linux.h"

enum {
    LOCK_TRIES = 50,
    LOCK_PAUSE_MS = 100
};

struct hold {
    char *node;
    pthread_mutex_t opening; /* an open can block on its drive, and must not hold up others */
    int fd;
    unsigned sharers;
    struct hold *next;
};

static struct hold *all_holds;
static pthread_mutex_t all_holds_lock = PTHREAD_MUTEX_INITIALIZER;

static struct hold *share_hold(struct linux_device *device, const char *node)
{
    pthread_mutex_lock(&all_holds_lock);
    struct hold *hold = all_holds;
    while (hold && strcmp(hold->node, node) != 0)
        hold = hold->next;
    if (!hold) {
        hold = xcalloc(1, sizeof *hold);
        *hold =
            (struct hold){xstrdup(node), PTHREAD_MUTEX_INITIALIZER, .fd = -1, .next = all_holds};
        all_holds = hold;
    }
    hold->sharers++;
    pthread_mutex_unlock(&all_holds_lock);

    device->holds = xgrow(device->holds, device->hold_count, sizeof(struct hold *));
    device->holds[device->hold_count++] = hold;
    return hold;
}

static void drop_hold(struct hold *hold)
{
    struct hold **link = &all_holds;

    if (--hold->sharers > 0)
        return;
    while (*link != hold)
        link = &(*link)->next;
    *link = hold->next;
    if (hold->fd >= 0)
        close(hold->fd);
    free(hold->node);
    free(hold);
}

void release_holds(struct linux_device *device)
{
    pthread_mutex_lock(&all_holds_lock);
    while (device->hold_count > 0)
        drop_hold(device->holds[--device->hold_count]);
    pthread_mutex_unlock(&all_holds_lock);
    free(device->holds);
    device->holds = NULL;
}

int held_fd(const struct linux_device *device, const char *node)
{
    for (size_t i = 0; i < device->hold_count; i++)
        if (text_equal(device->holds[i]->node, node))
            return device->holds[i]->fd;
    return -1;
}

static bool fail_in_use(struct problem *problem, const struct strings *users)
{
    AUTO_FREE char *list = NULL;

    for (size_t i = 0; i < users->count; i++)
        text_join(&list, "; ", "%s", users->items[i]);
    fail(problem, STATUS_IN_USE, "it is in use: %s", list);
    return advise(problem, "Release it first: no option overrides this.");
}

bool fail_open(struct problem *problem, const char *syspath, const char *node, int error)
{
    AUTO(strings_clear) struct strings users = {0};

    if (error == EBUSY || error == EWOULDBLOCK) {
        users_of_family(syspath, &users);
        if (users.count == 0)
            strings_add(&users, "%s is %s by another program or by the kernel", basename(node),
                        error == EBUSY ? "held exclusively" : "locked");
        return fail_in_use(problem, &users);
    }
    fail(problem, status_from_errno(error), "cannot open %s: %s", node, strerror(error));
    if (error == EACCES || error == EPERM)
        advise(problem, "Run it as root.");
    return false;
}

/* udev takes a shared lock while it probes, and keeps away while we hold ours. */
static bool lock_node(int fd)
{
    struct clock real = {0};

    for (int tries = 1; flock(fd, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK || tries == LOCK_TRIES)
            return false;
        clock_sleep_ms(&real, LOCK_PAUSE_MS, NULL);
    }
    return true;
}

/* Returns 0 or an errno value. */
static int open_held(struct hold *hold, const char *syspath, int flags)
{
    const int fd = open(hold->node, flags | O_NONBLOCK | O_CLOEXEC);

    if (fd < 0)
        return errno;
    const int error = !node_belongs_to(fd, syspath) ? ENXIO : lock_node(fd) ? 0 : errno;
    if (error)
        close(fd);
    else
        hold->fd = fd;
    return error;
}

static bool hold_node(struct linux_device *device, const char *syspath, const char *node, int flags,
                      struct problem *problem)
{
    struct hold *hold = share_hold(device, node);

    pthread_mutex_lock(&hold->opening);
    const int error = hold->fd >= 0 ? 0 : open_held(hold, syspath, flags);
    pthread_mutex_unlock(&hold->opening);
    return error == 0 || fail_open(problem, syspath, node, error);
}

/* The sg node first, since opening it sends the drive nothing. The st driver allows one opener,
 * and its no-rewind node does not move the tape on close. */
bool hold_tape(struct linux_device *device, struct problem *problem)
{
    const struct site *site = &device->device.site;
    const char *command_node = site->sg_node ? site->sg_node : site->tape_node;

    if ((site->sg_node &&
         !hold_node(device, device->syspath, site->sg_node, O_RDWR | O_EXCL, problem)) ||
        (site->tape_node &&
         !hold_node(device, device->syspath, site->tape_node, O_RDONLY, problem)))
        return false;
    device->fd = held_fd(device, command_node);
    return true;
}

/* The block node is read-only, because closing it after a write open makes udev read the disk. The
 * sg node is not exclusive, so that `status` can watch; opening it shows if another's open is. */
static bool claim_unit(struct linux_device *device, const char *syspath, struct problem *problem)
{
    AUTO_FREE char *block = sysfs_node(syspath, "block/*");
    AUTO_FREE char *sg = sysfs_node(syspath, "scsi_generic/sg*");

    return (!block || hold_node(device, syspath, block, O_RDONLY | O_EXCL, problem)) &&
           (!sg || hold_node(device, syspath, sg, O_RDONLY, problem));
}

bool claim_drive(struct device *generic, struct problem *problem)
{
    struct linux_device *device = (struct linux_device *)generic;
    AUTO(strings_clear) struct strings kin = {0};
    AUTO(strings_clear) struct strings users = {0};

    generic->ops->users(generic, &users);
    if (users.count > 0)
        return fail_in_use(problem, &users);
    kin_find(device->syspath, &kin);
    for (size_t i = 0; i < kin.count; i++) {
        if (claim_unit(device, kin.items[i], problem))
            continue;
        if (i > 0)
            advise(problem, "That is another path or unit of this drive.");
        if (i > 0 && problem->status != STATUS_IN_USE)
            advise(problem,
                   "If it is dead, remove it with 'echo 1 > /sys/bus/scsi/devices/%s/delete'.",
                   basename(kin.items[i]));
        return false;
    }
    if (!device->partition)
        return true;
    fail(problem, STATUS_SYNTAX, "%s is one partition, and this would change the whole drive",
         device->partition);
    return advise(problem, "Name %s if that is what you mean.", generic->site.block_node);
}
