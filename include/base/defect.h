/* Defect lists, as files, drives and scans all hold them. */
#ifndef BASE_DEFECT_H
#define BASE_DEFECT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The values are the codes of the DEFECT LIST FORMAT field. */
enum defect_format {
    DEFECT_BLOCK = 0,
    DEFECT_EXT_BYTES_FROM_INDEX = 1,
    DEFECT_EXT_PHYSICAL_SECTOR = 2,
    DEFECT_LONG_BLOCK = 3,
    DEFECT_BYTES_FROM_INDEX = 4,
    DEFECT_PHYSICAL_SECTOR = 5,
    DEFECT_FORMAT_COUNT,
};

/* Indexed by format and NULL-terminated. */
extern const char *const defect_format_names[DEFECT_FORMAT_COUNT + 1];

#define DEFECT_WHOLE_TRACK UINT64_MAX
enum {
    DEFECTS_MAX = 1000000
};

struct defect {
    uint64_t place; /* the LBA, sector or byte offset; DEFECT_WHOLE_TRACK for all of a track */
    uint32_t cylinder;
    uint32_t line; /* in the file that it came from, or 0 */
    uint8_t head;
    bool opens_range; /* extended formats: the next entry is the end of the range */
};

/* Zero is an empty list in block format. */
struct defect_list {
    enum defect_format format;
    struct defect *entries;
    size_t count;
    uint32_t numbered_title; /* a line of its file that has a number, yet was read as a title */
};

bool defect_format_is_block(enum defect_format format);
bool defect_format_is_extended(enum defect_format format);

void defect_list_add(struct defect_list *list, struct defect defect);
void defect_list_clear(struct defect_list *list);

#endif
