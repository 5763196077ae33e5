/* Tape drives: moving the tape, FORMAT MEDIUM, and the mode pages that lay out partitions. */
#ifndef WIRE_TAPE_H
#define WIRE_TAPE_H

#include "wire/mode.h"

struct position {
    bool known;
    uint8_t partition;
    uint32_t block; /* filemarks count too */
};

enum {
    POSITION_LENGTH = 20
};

struct cdb cdb_read_position(void);
struct position position_parse(const uint8_t *reply, size_t received);
/* Without `change_partition`, the tape stays in the partition that it is in. */
struct cdb cdb_locate(struct position to, bool change_partition);
uint32_t cdb_locate_block(const struct cdb *cdb);
struct cdb cdb_space_one_block(void);
/* Reads the next block, whatever its size, and returns at most `capacity` bytes of it. */
struct cdb cdb_read_next_block(uint32_t capacity);

enum tape_format {
    TAPE_FORMAT_DEFAULT,
    TAPE_FORMAT_PARTITION,
    TAPE_FORMAT_DEFAULT_THEN_PARTITION,
};

struct cdb cdb_format_medium(uint8_t format, bool verify, bool immed);

enum tape_page {
    PAGE_MEDIUM_PARTITION = 0x11,
    PAGE_MEDIUM_CONFIGURATION = 0x1d,
    PAGE_AIT_CONFIGURATION = 0x31,
    PAGE_AIT_APPEND = 0x32,
    PAGE_AIT_DELETE = 0x33,
};

enum {
    LOG_AIT_VOLUME = 0x3d,
    LOG_AIT_LAST_PARTITION = 0x0016,
    PARTITIONS_MAX = 256,
    PARTITION_SIZES_MAX = 64,
    PARTITION_SIZE_REST = 0xffff, /* in page 11h */
};

enum psum {
    PSUM_BYTES,
    PSUM_KILOBYTES,
    PSUM_MEGABYTES,
    PSUM_POWER_OF_TEN,
};

enum {
    UNIT_EXPONENT_MAX = 15
};

/* The unit of a partition size: the PSUM and Partition Units fields. */
struct size_unit {
    enum psum psum;
    uint8_t exponent; /* counts only with PSUM_POWER_OF_TEN */
};

unsigned unit_exponent(struct size_unit unit);
uint64_t unit_bytes(struct size_unit unit);
/* Rounds up. The result may be more than a size field holds. */
uint64_t unit_count(struct size_unit unit, uint64_t bytes);

/* Page 11h. */
struct partition_page {
    uint8_t max_additional, additional;
    struct size_unit unit;
    bool on_format; /* POFM: a select changes nothing until FORMAT MEDIUM */
    uint16_t sizes[PARTITION_SIZES_MAX];
    size_t size_count;
};

/* Each parser is false if `mode` holds another page, or too little of it. Each `put` leaves the
 * header and the block descriptor alone. */
bool partition_page_parse(const struct mode_data *mode, struct partition_page *page);
/* Edits the page that was read: sets IDP, and the count, unit and sizes. */
void partition_page_put(struct mode_data *mode, const struct partition_page *page);

/* Page 1Dh. */
bool medium_configuration_is_worm(const struct mode_data *mode);

/* Page 31h. */
struct ait_configuration {
    bool native; /* AIT mode, not DDS mode */
    bool has_mic, worm;
};

bool ait_configuration_parse(const struct mode_data *mode, struct ait_configuration *configuration);
/* Edits the page that was read. */
void ait_configuration_put(struct mode_data *mode, bool native);

/* Page 32h. Its size is no evidence of the layout, so only the unit is read. */
bool ait_append_parse(const struct mode_data *mode, struct size_unit *unit);
void ait_append_put(struct mode_data *mode, struct size_unit unit, uint16_t size);

/* Page 33h. */
void ait_delete_put(struct mode_data *mode, uint8_t last_kept);

#endif
