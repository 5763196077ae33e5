/* A disk's FORMAT UNIT and FORMAT WITH PRESET, and the pages that say what they may ask for. */
#ifndef WIRE_DISK_FORMAT_H
#define WIRE_DISK_FORMAT_H

#include "base/defect.h"
#include "wire/scsi.h"

enum fast_format {
    FFMT_FULL,
    FFMT_READABLE,
    FFMT_UNREADABLE
};
enum pattern_modifier {
    PATTERN_PLAIN,
    PATTERN_LOGICAL_HEADER,
    PATTERN_PHYSICAL_HEADER
};

struct format_unit {
    uint8_t fmtpinfo;
    bool fmtdata, cmplst;
    uint8_t ffmt;
    uint16_t interleave; /* shares its field with ffmt */

    /* The rest is sent only with fmtdata. */
    uint8_t pfu, interval_exponent;
    bool dpry, dcrt, stpf, dsp, immed;
    bool insist_fov; /* set FOV although no bit needs it */
    bool ip, security;
    enum pattern_modifier modifier;
    const uint8_t *pattern; /* none: the drive's default */
    size_t pattern_length;
    const struct defect_list *defects; /* never NULL */
};

bool format_unit_sets_fov(const struct format_unit *format);
bool format_unit_is_long(const struct format_unit *format);
struct message format_unit_encode(const struct format_unit *format);
/* Whether the usage mask of FORMAT UNIT has the FFMT field. */
bool format_unit_usage_has_ffmt(const struct opcode_support *support);

/* FMTPINFO and PFU for a protection type, and the reverse; -1 for a reserved pair. */
void protection_encode(uint8_t type, uint8_t *fmtpinfo, uint8_t *pfu);
int protection_decode(uint8_t fmtpinfo, uint8_t pfu);

struct cdb cdb_format_with_preset(uint32_t id, bool immed, bool max_lba);

/* Sets of protection types have bit N set for type N. */

/* VPD 86h. 0 if it defers to VPD B4h, or is malformed. */
uint8_t vpd_parse_protection_types(const uint8_t *reply, size_t received);

struct block_length {
    uint32_t size;
    uint8_t protection_types;
};

/* VPD B4h. Returns how many were stored. */
size_t vpd_parse_block_lengths(const uint8_t *reply, size_t received, struct block_length *lengths,
                               size_t capacity);

enum preset_schema {
    SCHEMA_PLAIN = 1,
    SCHEMA_HOST_AWARE,
    SCHEMA_HOST_MANAGED,
    SCHEMA_DOMAINS
};

struct preset {
    uint32_t id, block_size;
    uint64_t blocks; /* 0 if not given */
    uint8_t schema;
    int8_t protection;
};

enum {
    PRESET_LENGTH = 64
};

/* VPD B8h. Returns how many were stored. */
size_t vpd_parse_presets(const uint8_t *reply, size_t received, struct preset *presets,
                         size_t capacity);

enum {
    LOG_FORMAT_STATUS = 0x08
};
enum format_status_parameter {
    LOG_GROWN_IN_CERTIFICATION = 1,
    LOG_REASSIGNED_IN_FORMAT,
    LOG_REASSIGNED_SINCE,
    LOG_MINUTES_SINCE,
};

#endif
