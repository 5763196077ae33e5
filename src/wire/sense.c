#include "wire/sense.h"

#include <scsi/sg_lib.h>

#include "wire/scsi.h"

enum {
    CODE_FIXED_DEFERRED = 0x71,
    CODE_DESCRIPTOR = 0x72,
    CODE_DESCRIPTOR_DEFERRED = 0x73,
    KEY_MASK = 0x0f,
    HEADER_LENGTH = 8,
    FIXED_SPECIFIC_AT = 15,
    FIXED_INFORMATION_AT = 3,
    INFORMATION_VALID = 0x80,
    SPECIFIC_VALID = 0x80,
    SPECIFIC_IN_CDB = 0x40,
    DESCRIPTOR_INFORMATION = 0x00,
    DESCRIPTOR_INFORMATION_LENGTH = 12,
    DESCRIPTOR_SPECIFIC = 0x02,
    DESCRIPTOR_OTHER_PROGRESS = 0x0a,
    DESCRIPTOR_PROGRESS_LENGTH = 8,
};

static const struct shape sense_shape = {.length_at = 7, .length_width = 1};

static void parse_specific(const uint8_t *specific, struct sense *sense)
{
    if (!(specific[0] & SPECIFIC_VALID))
        return;
    if (sense->key == KEY_NO_SENSE || sense->key == KEY_NOT_READY) {
        sense->has_progress = true;
        sense->progress = sg_get_unaligned_be16(specific + 1);
    } else if (sense->key == KEY_ILLEGAL_REQUEST) {
        sense->has_field = true;
        sense->field_in_cdb = specific[0] & SPECIFIC_IN_CDB;
        sense->field = sg_get_unaligned_be16(specific + 1);
    }
}

/* libsgutils2 takes this descriptor's number whoever's it is, so a self-test would pass for the
 * format. It counts only if it is about the operation that the sense names, or that names none. */
static void parse_other_progress(const uint8_t *descriptor, struct sense *sense)
{
    const bool silent = sense->key == KEY_NO_SENSE && sense_is(sense, ASC_NONE, 0);

    if (sense->has_progress || !(silent || sense_is(sense, descriptor[3], descriptor[4])))
        return;
    if (silent)
        sense->key = descriptor[2] & KEY_MASK;
    sense->asc = descriptor[3];
    sense->ascq = descriptor[4];
    sense->has_progress = true;
    sense->progress = sg_get_unaligned_be16(descriptor + 6);
}

static void parse_descriptors(const uint8_t *bytes, size_t end, struct sense *sense)
{
    for (size_t at = HEADER_LENGTH; at + 2 <= end && at + 2 + bytes[at + 1] <= end;) {
        const uint8_t *descriptor = bytes + at;
        const size_t length = 2 + (size_t)descriptor[1];

        if (descriptor[0] == DESCRIPTOR_INFORMATION && length >= DESCRIPTOR_INFORMATION_LENGTH) {
            sense->has_information = descriptor[2] & INFORMATION_VALID;
            sense->information = sg_get_unaligned_be64(descriptor + 4);
        }
        if (descriptor[0] == DESCRIPTOR_SPECIFIC && length >= DESCRIPTOR_PROGRESS_LENGTH)
            parse_specific(descriptor + 4, sense);
        if (descriptor[0] == DESCRIPTOR_OTHER_PROGRESS && length >= DESCRIPTOR_PROGRESS_LENGTH)
            parse_other_progress(descriptor, sense);
        at += length;
    }
}

struct sense sense_parse(const uint8_t *bytes, size_t length)
{
    struct sg_scsi_sense_hdr header;

    length = MIN(length, UINT8_MAX);
    if (length < HEADER_LENGTH || !sg_scsi_normalize_sense(bytes, (int)length, &header) ||
        header.response_code > CODE_DESCRIPTOR_DEFERRED)
        return (struct sense){0};

    const size_t end = shape_valid(sense_shape, bytes, length);
    struct sense sense = {
        .valid = true,
        .deferred = header.response_code == CODE_FIXED_DEFERRED ||
                    header.response_code == CODE_DESCRIPTOR_DEFERRED,
        .is_descriptor = header.response_code >= CODE_DESCRIPTOR,
        .key = header.sense_key,
        .asc = header.asc,
        .ascq = header.ascq,
    };

    if (sense.is_descriptor) {
        parse_descriptors(bytes, end, &sense);
        return sense;
    }
    sense.has_information = bytes[0] & INFORMATION_VALID;
    sense.information = sg_get_unaligned_be32(bytes + FIXED_INFORMATION_AT);
    if (end >= SENSE_FIXED_LENGTH)
        parse_specific(bytes + FIXED_SPECIFIC_AT, &sense);
    return sense;
}
