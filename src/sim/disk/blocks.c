/* READ, WRITE and VERIFY. Only the blocks that were written take memory. */
#include <search.h>

#include "disk.h"

enum {
    LBA_6_MASK = 0x1fffff,
    COUNT_6_ZERO = 256,
    PROTECT_BITS = 0xe0,
    CONVENTIONAL_SHARE = 100, /* of a zoned disk, at its start */
    SENSE_INVALID_DATA = 0x052106,
};

struct block {
    uint64_t lba;
    uint8_t data[];
};

struct extent {
    uint64_t first, count;
};

static int compare_blocks(const void *left, const void *right)
{
    const struct block *a = left;
    const struct block *b = right;

    return (a->lba > b->lba) - (a->lba < b->lba);
}

static struct block *find_block(const struct disk *disk, uint64_t lba)
{
    struct block **node = tfind(&(struct block){lba}, &disk->written, compare_blocks);

    return node ? *node : NULL;
}

void sim_disk_wipe(struct disk *disk)
{
    tdestroy(disk->written, free);
    disk->written = NULL;
}

static bool read_extent(struct sim_task *task, struct extent *extent)
{
    const struct disk_layout *layout = &disk_of(task->unit)->layout;
    const uint8_t *cdb = task->cdb;

    if (task->command->cdb_length == 6)
        *extent = (struct extent){sg_get_unaligned_be24(cdb + 1) & LBA_6_MASK,
                                  cdb[4] ? cdb[4] : COUNT_6_ZERO};
    else if (task->command->cdb_length == 10)
        *extent = (struct extent){sg_get_unaligned_be32(cdb + 2), sg_get_unaligned_be16(cdb + 7)};
    else
        *extent = (struct extent){sg_get_unaligned_be64(cdb + 2), sg_get_unaligned_be32(cdb + 10)};
    if ((cdb[1] & PROTECT_BITS) && !layout->protection)
        return sim_bad_cdb(task, 1, 7);
    if (extent->first >= layout->blocks || extent->count > layout->blocks - extent->first)
        return sim_fail(task, SENSE_LBA_RANGE);
    return true;
}

static uint64_t first_unwritten(const struct disk *disk, uint64_t lba, uint64_t end)
{
    while (lba < end && find_block(disk, lba))
        lba++;
    return lba;
}

/* The first block of the extent that gives a medium error, or one that is past the extent. */
static uint64_t first_bad(const struct sim_unit *unit, struct extent extent)
{
    const struct disk *disk = disk_of(unit);
    uint64_t bad = extent.first + extent.count;

    if (unit->formats_completed && unit->family_faults[DISK_FIRST_UNREADABLE] && !extent.first)
        return 0;
    if (unit->formats_completed && unit->family_faults[DISK_LAST_UNREADABLE])
        bad = MIN(bad, disk->layout.blocks - 1);
    for (size_t i = 0; i < disk->bad.count; i++) {
        if (disk->bad.items[i] >= extent.first)
            bad = MIN(bad, disk->bad.items[i]);
    }
    return disk->format.ffmt == FFMT_MAY_FAIL ? first_unwritten(disk, extent.first, bad) : bad;
}

static bool is_readable(struct sim_task *task, struct extent extent)
{
    const struct disk *disk = disk_of(task->unit);
    const uint64_t end = extent.first + extent.count;
    const uint64_t bad = first_bad(task->unit, extent);
    const uint64_t sequential = MAX(extent.first, disk->layout.blocks / CONVENTIONAL_SHARE);

    if (bad < end)
        return sim_fail_at(task, SENSE_READ_ERROR, bad);
    if (task->unit->model->device_type == PDT_ZBC && first_unwritten(disk, sequential, end) < end)
        return sim_fail(task, SENSE_INVALID_DATA);
    return true;
}

static void fill_block(const struct disk *disk, uint64_t lba, uint8_t *to)
{
    const struct disk_format *format = &disk->format;
    const struct block *block = find_block(disk, lba);
    const size_t size = disk->layout.block_size;

    if (block) {
        memcpy(to, block->data, size);
        return;
    }
    memset(to, 0, size);
    if (format->ffmt != FFMT_NONE)
        return;
    for (size_t i = 0; format->pattern_length && i < size; i++)
        to[i] = format->pattern[i % format->pattern_length];
    if (format->modifier)
        sg_put_unaligned_be32((uint32_t)lba, to);
}

bool sim_disk_read(struct sim_task *task)
{
    const struct disk *disk = disk_of(task->unit);
    const size_t size = disk->layout.block_size;
    struct extent extent;

    if (!read_extent(task, &extent) || !is_readable(task, extent))
        return false;

    const size_t count = (size_t)MIN(extent.count, (task->command->in_length + size - 1) / size);
    AUTO_FREE uint8_t *data = xcalloc(count, size);

    for (size_t i = 0; i < count; i++)
        fill_block(disk, extent.first + i, data + i * size);
    return sim_data_in(task, data, count * size, SIZE_MAX);
}

bool sim_disk_verify(struct sim_task *task)
{
    struct extent extent;

    return read_extent(task, &extent) && is_readable(task, extent);
}

bool sim_disk_write(struct sim_task *task)
{
    struct disk *disk = disk_of(task->unit);
    const size_t size = disk->layout.block_size;
    struct extent extent;

    if (!read_extent(task, &extent))
        return false;
    if (extent.count * size != task->command->out_length)
        return sim_fail(task, SENSE_LIST_LENGTH);
    for (size_t i = 0; i < extent.count; i++) {
        struct block *block = find_block(disk, extent.first + i);

        if (!block) {
            block = xcalloc(1, sizeof *block + size);
            block->lba = extent.first + i;
            must_have(tsearch(block, &disk->written, compare_blocks));
        }
        memcpy(block->data, task->command->out + i * size, size);
        task->unit->data_destroyed = true;
    }
    return true;
}
