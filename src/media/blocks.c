#include "media/blocks.h"

#include <inttypes.h>

#include "base/interrupt.h"

enum {
    LINUX_BLOCK_MIN = 512,
    LINUX_BLOCK_MAX = 4096,
    READ_BYTES = 64 * 1024, /* every adapter and bridge carries this much */
    READ_BYTES_MAX = 1024 * 1024,
    VERIFY_BLOCKS = 32768,
    BAD_BLOCKS_MAX = 100000, /* each can take the drive seconds */
};

struct answer blocks_read_capacity(struct drive *drive, bool is_long, struct capacity *capacity)
{
    uint8_t reply[CAPACITY_16_LENGTH];
    const struct answer answer =
        drive_read(drive, cdb_read_capacity(is_long), reply,
                   is_long ? CAPACITY_16_LENGTH : CAPACITY_10_LENGTH, capacity_shape(is_long));

    capacity_parse(reply, answer.kind == ANSWER_GOOD ? answer.received : 0, is_long, capacity);
    return answer;
}

bool block_size_suits_linux(uint32_t block_size)
{
    return block_size >= LINUX_BLOCK_MIN && block_size <= LINUX_BLOCK_MAX && powerof2(block_size);
}

void blocks_describe(struct geometry geometry, json_object *values)
{
    values_number(values, "block_size", geometry.block_size);
    values_number(values, "blocks", geometry.blocks);
    values_number(values, "capacity_bytes", geometry.blocks * geometry.block_size);
}

static struct answer read_blocks(struct drive *drive, uint64_t lba, uint16_t count, uint32_t size)
{
    const size_t length = (size_t)count * size;
    AUTO_FREE uint8_t *data = xcalloc(length, 1);

    return drive_read(drive, cdb_read(lba, count), data, length, (struct shape){.minimum = length});
}

static bool is_readable(struct geometry geometry, struct problem *problem)
{
    if (geometry.blocks > 0 && geometry.block_size > 0 && geometry.block_size <= READ_BYTES_MAX)
        return true;
    return fail(problem, STATUS_MALFORMED,
                "the drive reports %" PRIu64 " blocks of %" PRIu32 " bytes", geometry.blocks,
                geometry.block_size);
}

bool blocks_read_ends(struct drive *drive, struct geometry geometry, struct problem *problem)
{
    if (!is_readable(geometry, problem))
        return false;
    for (int last = 0; last <= 1; last++) {
        const struct answer answer =
            read_blocks(drive, last ? geometry.blocks - 1 : 0, 1, geometry.block_size);
        if (answer.kind != ANSWER_GOOD)
            return fail_answer(problem, drive, &answer, "the %s block cannot be read",
                               last ? "last" : "first");
    }
    return true;
}

struct scan {
    struct drive *drive;
    struct geometry geometry;
    enum scan_method method;
    uint64_t next;    /* every block before this one has been judged */
    uint64_t careful; /* blocks before this one are read one at a time */
    struct defect_list bad;
};

static uint16_t scan_count(const struct scan *scan)
{
    const uint32_t most = scan->method == SCAN_BY_VERIFY
                              ? VERIFY_BLOCKS
                              : MIN(READ_BYTES / scan->geometry.block_size, VERIFY_BLOCKS);

    if (scan->next < scan->careful || most == 0)
        return 1;
    return (uint16_t)MIN(most, scan->geometry.blocks - scan->next);
}

/* The drive names the first bad block of a run, or the run is gone through block by block. */
static void locate_bad_block(struct scan *scan, const struct sense *sense, uint16_t count)
{
    const bool named = sense->has_information && sense->information >= scan->next &&
                       sense->information - scan->next < count;

    if (!named && count > 1) {
        scan->careful = scan->next + count;
        return;
    }
    if (named)
        scan->next = sense->information;
    defect_list_add(&scan->bad, (struct defect){.place = scan->next++});
}

static bool scan_some(struct scan *scan, struct problem *problem)
{
    const uint16_t count = scan_count(scan);
    const bool verify = scan->method == SCAN_BY_VERIFY;
    const struct answer answer =
        verify ? drive_do(scan->drive, cdb_verify(scan->next, count))
               : read_blocks(scan->drive, scan->next, count, scan->geometry.block_size);

    if (answer.kind == ANSWER_GOOD)
        scan->next += count;
    else if (verify && answer_is_rejection(&answer))
        scan->method = SCAN_BY_READ;
    else if (answer_has_key(&answer, KEY_MEDIUM_ERROR) && answer.sense.asc != ASC_FORMAT_CORRUPT)
        locate_bad_block(scan, &answer.sense, count);
    else
        return fail_answer(problem, scan->drive, &answer, "the scan failed at block %" PRIu64,
                           scan->next);
    return true;
}

static bool scan_all(struct scan *scan, struct problem *problem)
{
    while (scan->next < scan->geometry.blocks) {
        if (interrupt_requested())
            return fail(problem, STATUS_INTERRUPTED, "the scan was interrupted at block %" PRIu64,
                        scan->next);
        if (scan->bad.count >= BAD_BLOCKS_MAX)
            return fail(problem, STATUS_MEDIUM,
                        "the scan stopped at block %" PRIu64 ", after %zu bad blocks", scan->next,
                        scan->bad.count);
        scan->drive->owner->progress(scan->drive, "scanning", scan->next, scan->geometry.blocks);
        if (!scan_some(scan, problem))
            return false;
    }
    if (scan->bad.count == 0)
        return true;
    return fail(problem, STATUS_MEDIUM, "%zu block%s cannot be read, from block %" PRIu64 " on",
                scan->bad.count, scan->bad.count == 1 ? "" : "s", scan->bad.entries[0].place);
}

bool blocks_scan(struct drive *drive, struct geometry geometry, enum scan_method method,
                 struct findings *findings, struct problem *problem)
{
    struct scan scan = {
        .drive = drive,
        .geometry = geometry,
        .method = method,
        .bad.format = geometry.blocks > UINT32_MAX ? DEFECT_LONG_BLOCK : DEFECT_BLOCK,
    };
    const bool sound = is_readable(geometry, problem) && scan_all(&scan, problem);

    if (findings)
        findings->items[findings->count++] = (struct finding){"bad_blocks", scan.bad};
    else
        defect_list_clear(&scan.bad);
    return sound;
}

void blocks_rescan(struct drive *drive, struct geometry geometry)
{
    const uint64_t bytes = geometry.blocks * geometry.block_size;
    uint64_t shown = 0;

    if (!drive->device->ops->rescan(drive->device, &shown))
        return;
    if (!block_size_suits_linux(geometry.block_size))
        strings_add(&drive->notes, "Linux cannot use %" PRIu32 "-byte blocks.",
                    geometry.block_size);
    else if (shown != bytes)
        strings_add(&drive->notes,
                    "After a rescan the kernel still shows %" PRIu64 " bytes, not %" PRIu64
                    ". Reattach the drive or reboot before you use it.",
                    shown, bytes);
}
