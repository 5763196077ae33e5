/* GET CONFIGURATION. */
#include "optical.h"

enum {
    CONFIGURATION_MAX = 512,
    HEADER_SIZE = 8,
    FEATURE_HEADER = 4,
    FEATURE_CURRENT = 0x01,
    FEATURE_PERSISTENT = 0x02,
    RETURN_CURRENT = 1,
    RETURN_ONE = 2,
    FULL_CERTIFICATION = 0x01,
    QUICK_CERTIFICATION = 0x02,
    EXPAND = 0x04,
    WITHOUT_SPARES = 0x08,
    RANDOM_RECORDING = 0x01,
};

enum feature {
    PROFILE_LIST = 0x0000,
    CORE = 0x0001,
    MORPHING = 0x0002,
    REMOVABLE_MEDIUM = 0x0003,
    WRITE_PROTECT = 0x0004,
    RANDOM_READABLE = 0x0010,
    CD_READ = 0x001e,
    DVD_READ = 0x001f,
    RANDOM_WRITABLE = 0x0020,
    INCREMENTAL_WRITABLE = 0x0021,
    FORMATTABLE = 0x0023,
    DEFECT_MANAGEMENT = 0x0024,
    RESTRICTED_OVERWRITE = 0x0026,
    MRW = 0x0028,
    PLUS_RW = 0x002a,
    RIGID_OVERWRITE = 0x002c,
    PSEUDO_OVERWRITE = 0x0038,
    SERIAL_NUMBER = 0x0108,
};

struct listing {
    const struct sim_task *task;
    uint8_t data[CONFIGURATION_MAX];
    size_t length;
};

/* Adds a feature if the CDB asks for it. `flags` is 0, FEATURE_CURRENT, or that and persistent. */
static void add_feature(struct listing *listing, enum feature code, uint8_t flags,
                        const uint8_t *body, size_t length)
{
    const unsigned mode = listing->task->cdb[1];
    const unsigned first = sg_get_unaligned_be16(listing->task->cdb + 2);
    uint8_t *to = listing->data + listing->length;

    if (code < first || (mode == RETURN_ONE && code != first) || (mode == RETURN_CURRENT && !flags))
        return;
    sg_put_unaligned_be16((uint16_t)code, to);
    to[2] = flags;
    to[3] = (uint8_t)length;
    memcpy(to + FEATURE_HEADER, body, length);
    listing->length += FEATURE_HEADER + length;
}

#define ADD(listing, code, flags, ...)                                                             \
    add_feature(listing, code, flags, (const uint8_t[]){__VA_ARGS__},                              \
                sizeof((const uint8_t[]){__VA_ARGS__}))

static void add_drive_features(struct listing *listing, const struct sim_unit *unit)
{
    /* The DVR-108 lacks the first four, which are BD. */
    static const uint8_t profiles[] = {0x43, 0x42, 0x41, 0x40, 0x12, 0x1b, 0x1a,
                                       0x14, 0x13, 0x11, 0x10, 0x0a, 0x09, 0x08};
    const struct optical *drive = unit->state;
    const uint8_t always = FEATURE_CURRENT | FEATURE_PERSISTENT;
    uint8_t body[sizeof profiles * 4] = {0};
    size_t length = 0;

    for (size_t i = drive->is_pioneer ? 4 : 0; i < sizeof profiles; i++, length += 4) {
        body[length + 1] = profiles[i];
        body[length + 2] = profiles[i] == sim_disc_profile(unit);
    }
    add_feature(listing, PROFILE_LIST, always, body, length);
    ADD(listing, CORE, always, 0, 0, 0, 0x02);             /* ATAPI */
    ADD(listing, MORPHING, always, 0, 0, 0, 0);            /* events are polled */
    ADD(listing, REMOVABLE_MEDIUM, always, 0x29, 0, 0, 0); /* a tray that ejects and locks */
    ADD(listing, WRITE_PROTECT, unit->faults[FAULT_WRITE_PROTECTED], 0, 0, 0, 0);
}

static void add_formattable(struct listing *listing, const struct sim_unit *unit)
{
    const struct optical *drive = unit->state;
    const bool *faults = unit->family_faults;
    const uint8_t current = sim_disc_offers_of(unit).count > 0;
    const uint8_t options = WITHOUT_SPARES | EXPAND |
                            (faults[DISC_NO_QUICK_CERTIFICATION] ? 0 : QUICK_CERTIFICATION) |
                            (faults[DISC_NO_FULL_CERTIFICATION] ? 0 : FULL_CERTIFICATION);
    const uint8_t body[8] = {options, [4] = faults[DISC_NO_RRM] ? 0 : RANDOM_RECORDING};

    add_feature(listing, FORMATTABLE, current, body, drive->is_pioneer ? 0 : sizeof body);
}

static void add_medium_features(struct listing *listing, const struct sim_unit *unit)
{
    const struct optical *drive = unit->state;
    const struct disc_layout *disc = &drive->disc;
    const struct disc_kind *kind = sim_disc_kind_of(unit);
    const int medium = kind->class ? drive->medium : NO_DISC;
    const bool overwritable = kind->class && sim_disc_is_overwritable(drive);
    const bool managed = (medium == DVD_RAM && !drive->is_pioneer) || kind->class == CLASS_BD;
    const bool sequential = kind->class && !kind->pressed && !overwritable &&
                            disc->state != DISC_WRITTEN && !sim_disc_needs_format(drive);
    uint8_t writable[12] = {[6] = DISC_BLOCK >> 8, [9] = DVD_ECC_BLOCK};

    sg_put_unaligned_be32((uint32_t)(disc->blocks ? disc->blocks - 1 : 0), writable);
    ADD(listing, RANDOM_READABLE, kind->class && !sim_disc_is_empty(drive), 0, 0, DISC_BLOCK >> 8,
        0, 0, kind->class == CLASS_CD ? 1 : DVD_ECC_BLOCK, 0, 0);
    ADD(listing, CD_READ, kind->class == CLASS_CD, 0, 0, 0, 0);
    ADD(listing, DVD_READ, kind->class == CLASS_DVD, 0, 0, 0, 0);
    add_feature(listing, RANDOM_WRITABLE,
                overwritable && (managed || disc->background != BACKGROUND_NONE), writable,
                sizeof writable);
    ADD(listing, INCREMENTAL_WRITABLE, sequential && !(medium == DVD_RW && disc->minimally_blanked),
        0x05, 0, 0, 1, DVD_ECC_BLOCK, 0, 0, 0);
    add_formattable(listing, unit);
    if (!drive->is_pioneer)
        ADD(listing, DEFECT_MANAGEMENT,
            overwritable && (managed || disc->mrw) && disc->type != TYPE_BD_RE_PLAIN, 0, 0, 0, 0);
    ADD(listing, RESTRICTED_OVERWRITE, medium == CD_RW && overwritable, 0, 0, 0, 0);
    if (!drive->is_pioneer)
        ADD(listing, MRW, overwritable && disc->mrw, 0x07, 0, 0, 0);
    ADD(listing, PLUS_RW, medium == DVD_PLUS_RW, 0x01, 0, 0, 0);
    ADD(listing, RIGID_OVERWRITE, medium == DVD_RW && overwritable, 0x03, 0, 0, 0);
    if (!drive->is_pioneer)
        ADD(listing, PSEUDO_OVERWRITE, medium == BD_R && overwritable && disc->subtype == BD_R_POW,
            0, 0, 0, 0);
}

bool sim_disc_get_configuration(struct sim_task *task)
{
    const struct sim_unit *unit = task->unit;
    struct listing listing = {task, .length = HEADER_SIZE};
    uint8_t serial[SIM_FIELD_MAX];

    if (task->cdb[1] > RETURN_ONE)
        return sim_bad_cdb(task, 1, 1);
    memset(serial, ' ', sizeof serial);
    memcpy(serial, unit->serial.bytes, unit->serial.length);
    add_drive_features(&listing, unit);
    add_medium_features(&listing, unit);
    add_feature(&listing, SERIAL_NUMBER, FEATURE_CURRENT | FEATURE_PERSISTENT, serial,
                (size_t)sim_round_up(unit->serial.length, 4));
    sg_put_unaligned_be32((uint32_t)listing.length - 4, listing.data);
    sg_put_unaligned_be16(sim_disc_profile(unit), listing.data + 6);
    return sim_disc_answer(task, listing.data, listing.length);
}
