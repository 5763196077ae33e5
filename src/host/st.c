/* Keeping the st driver's record of the tape's position true. SG_IO goes past that record. */
#include <sys/ioctl.h>
#include <sys/mtio.h>

#include "linux.h"

static bool operate(int fd, short operation, int count)
{
    return ioctl(fd, MTIOCTOP, &(struct mtop){.mt_op = operation, .mt_count = count}) == 0;
}

/* st learns only from moves of its own, so it is asked to go where the tape already is. */
static bool go_to_start(int fd, unsigned partition)
{
    operate(fd, MTSETPART, (int)partition); /* refused unless st has can-partitions */
    /* A change of partition first seeks the block that st last saw there. That fails if the block
     * is gone, but st then asks the drive for the partition. */
    for (int tries = 0; tries < 2; tries++)
        if (operate(fd, MTREW, 1))
            return true;
    return false;
}

bool st_tell_position(struct device *device, unsigned partition, bool at_start)
{
    const int fd = held_fd((const struct linux_device *)device, device->site.tape_node);
    struct mtget status;

    if (fd < 0)
        return true; /* st has not taken this drive */
    if (at_start && !go_to_start(fd, partition))
        return false;
    /* st gives its partition in place of a residue. */
    return ioctl(fd, MTIOCGET, &status) == 0 && status.mt_resid == (long)partition;
}
