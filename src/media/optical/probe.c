/* What an optical drive is doing, and what disc it holds. */
#include "optical.h"

enum {
    ASCQ_NOT_FORMATTED = 0x10, /* of ASC_INCOMPATIBLE_MEDIUM */
    FEATURE_REPLY_MAX = 252,
    VOLUME_DESCRIPTOR_LBA = 16, /* where ISO 9660 and UDF both have one */
};

static struct answer read_fixed(struct drive *drive, struct cdb cdb, uint8_t *reply, size_t length)
{
    return drive_read(drive, cdb, reply, length, (struct shape){.minimum = length});
}

static struct answer read_information(struct drive *drive, struct disc_information *information)
{
    uint8_t reply[DISC_INFORMATION_LENGTH];
    struct answer answer = read_fixed(drive, cdb_read_disc_information(), reply, sizeof reply);

    if (answer.kind == ANSWER_GOOD && !disc_information_parse(reply, answer.received, information))
        answer.kind = ANSWER_SHORT;
    return answer;
}

static void name_trouble(struct condition *condition)
{
    const struct sense *sense = &condition->answer.sense;

    removable_admit_damage(condition);
    if (condition->state == STATE_NOT_READY && sense->asc == ASC_INCOMPATIBLE_MEDIUM)
        condition->activity = "holding a disc that it cannot read";
}

static void note_background(struct condition *condition, enum background_status status)
{
    /* A format that has stopped can leave its progress in the sense data. */
    if (status != BG_NONE && condition->answer.sense.key == KEY_NO_SENSE && status != BG_RUNNING)
        *condition = condition_from_answer(&(struct answer){.cdb = condition->answer.cdb});
    if (status == BG_SUSPENDED && condition->state == STATE_READY)
        condition->activity = "background format suspended";
    if (status != BG_RUNNING)
        return;
    condition->state = STATE_FORMATTING;
    condition->activity = "formatting in the background";
    condition->in_background = condition->can_plan = true;
}

/* TEST UNIT READY passes during a background format, and on Pioneer drives while they close or
 * settle. READ DISC INFORMATION tells the truth about both. */
void optical_refine(struct drive *drive, struct condition *condition)
{
    const bool passed =
        condition->state == STATE_READY ||
        (condition_is_working(condition) && condition->answer.kind == ANSWER_CHECK &&
         condition->answer.cdb.bytes[0] == OP_REQUEST_SENSE);
    struct disc_information information;

    if (sense_is(&condition->answer.sense, ASC_INCOMPATIBLE_MEDIUM, ASCQ_NOT_FORMATTED)) {
        condition->state = STATE_READY;
        condition->can_plan = true;
    }
    if (passed) {
        const struct answer answer = read_information(drive, &information);
        const struct condition told = condition_from_answer(&answer);

        if (answer.kind == ANSWER_GOOD)
            note_background(condition, information.background);
        else if (!answer_is_rejection(&answer) &&
                 !(condition_is_working(condition) && condition_is_working(&told)))
            *condition = told;
    }
    name_trouble(condition);
}

struct probe {
    struct drive *drive;
    struct optical_facts *facts;
    struct problem *problem;
    bool failed;
};

/* Whether the reply came. A drive may lack the command, and a blank or damaged disc the answer;
 * any other failure would leave facts that mislead, so it fails the probe. */
static bool came(struct probe *probe, struct answer answer)
{
    const struct condition *condition = &probe->drive->condition;
    const bool excused = answer_is_rejection(&answer) || !condition->can_plan ||
                         (condition->state == STATE_CORRUPT && answer.kind == ANSWER_CHECK);

    if (answer.kind != ANSWER_GOOD && !excused && !probe->failed) {
        probe->failed = true;
        fail_answer(probe->problem, probe->drive, &answer, "the drive does not describe the disc");
    }
    return answer.kind == ANSWER_GOOD;
}

static struct feature read_feature(struct probe *probe, enum feature_code code)
{
    uint8_t reply[FEATURE_REPLY_MAX];
    struct answer answer = read_fixed(probe->drive, cdb_get_feature(code, CONFIGURATION_HEADER),
                                      reply, CONFIGURATION_HEADER);
    const size_t length = MIN(configuration_length(reply, answer.received), sizeof reply);

    if (answer.kind == ANSWER_GOOD && length > CONFIGURATION_HEADER)
        answer = read_fixed(probe->drive, cdb_get_feature(code, (uint16_t)length), reply, length);
    return feature_parse(reply, came(probe, answer) ? answer.received : 0, code);
}

static void read_kind(struct probe *probe)
{
    struct optical_facts *facts = probe->facts;
    uint8_t reply[CONFIGURATION_HEADER];
    const struct answer answer = read_fixed(
        probe->drive, cdb_get_feature(FEATURE_PROFILES, sizeof reply), reply, sizeof reply);
    uint16_t code = came(probe, answer) ? configuration_profile(reply, answer.received) : 0;

    if (probe->drive->condition.can_plan)
        facts->has_information = came(probe, read_information(probe->drive, &facts->information));
    /* Writers older than GET CONFIGURATION know only one erasable disc. */
    if (answer_status(&answer) == STATUS_UNSUPPORTED && facts->information.erasable &&
        facts->information.cd_packet_blocks > 0)
        code = PROFILE_CD_RW;
    facts->disc.profile = code ? profile_of(code) : NULL;
}

static bool is_formatted(const struct optical_facts *facts)
{
    const struct capacities *capacities = &facts->capacities;
    const struct disc_information *information = &facts->information;

    switch (disc_family(&facts->disc)) {
    case FAMILY_CD_RW:
        return information->background != BG_NONE || facts->first_track.fixed_packets;
    case FAMILY_DVD_RW:
        return facts->disc.profile->code == PROFILE_DVD_RW_OVERWRITE;
    case FAMILY_PLUS_RW:
        return information->background != BG_NONE;
    case FAMILY_DVD_RAM:
    case FAMILY_BD_RE:
        return capacities->kind == CAPACITY_FORMATTED;
    case FAMILY_BD_R: /* one that was recorded without a format has no spare clusters */
        return capacities->kind == CAPACITY_FORMATTED && capacities->parameter > 0 &&
               information->status != DISC_STATUS_FINALIZED;
    default:
        return false;
    }
}

static enum disc_state judge_state(const struct drive *drive, const struct optical_facts *facts)
{
    static const enum disc_state by_status[] = {
        [DISC_STATUS_BLANK] = DISC_BLANK,
        [DISC_STATUS_APPENDABLE] = DISC_APPENDABLE,
        [DISC_STATUS_FINALIZED] = DISC_FINALIZED,
        [DISC_STATUS_OTHER] = DISC_FORMATTED,
    };
    const bool is_open =
        facts->capacities.kind == CAPACITY_UNKNOWN || facts->information.last_session_incomplete;

    if (drive->condition.state == STATE_CORRUPT)
        return DISC_DAMAGED;
    if (!facts->has_information)
        return DISC_UNKNOWN;
    if (is_formatted(facts))
        return disc_family(&facts->disc) == FAMILY_DVD_RW && is_open ? DISC_INTERMEDIATE
                                                                     : DISC_FORMATTED;
    if (facts->capacities.kind == CAPACITY_UNFORMATTED &&
        facts->information.status == DISC_STATUS_OTHER)
        return DISC_BLANK;
    return by_status[facts->information.status];
}

/* The DVR-108 gives every DVD+RW that is not blank one size, so READ CAPACITY comes second. */
static uint32_t read_blocks(struct probe *probe)
{
    const struct optical_facts *facts = probe->facts;
    const enum disc_state state = facts->disc.state;
    struct capacity capacity;

    if (state == DISC_BLANK || state == DISC_INTERMEDIATE || state == DISC_DAMAGED)
        return 0;
    if (state == DISC_FORMATTED && facts->capacities.kind == CAPACITY_FORMATTED && !facts->disc.mrw)
        return facts->capacities.blocks;
    return came(probe, blocks_read_capacity(probe->drive, false, &capacity))
               ? (uint32_t)capacity.blocks
               : 0;
}

static void read_layout(struct probe *probe)
{
    struct optical_facts *facts = probe->facts;
    struct disc *disc = &facts->disc;
    const enum disc_family family = disc_family(disc);
    uint8_t reply[TRACK_INFORMATION_LENGTH];

    if (family != FAMILY_PRESSED && family != FAMILY_WRITE_ONCE)
        came(probe, removable_read_capacities(probe->drive, &facts->capacities));
    if (disc_is_cd(disc) && facts->information.status != DISC_STATUS_BLANK &&
        came(probe, read_fixed(probe->drive, cdb_read_first_track(), reply, sizeof reply)))
        facts->first_track = track_information_parse(reply, sizeof reply);
    disc->background = facts->information.background;
    disc->sessions = facts->information.sessions;
    disc->state = judge_state(probe->drive, facts);
    if (disc->background != BG_NONE)
        disc->mrw = family == FAMILY_CD_RW || read_feature(probe, FEATURE_MRW).current;
    if (family == FAMILY_BD_R && disc->state == DISC_FORMATTED)
        disc->pseudo_overwrite = read_feature(probe, FEATURE_PSEUDO_OVERWRITE).current;
    disc->blocks = read_blocks(probe);
}

static void read_abilities(struct probe *probe)
{
    struct optical_facts *facts = probe->facts;
    const enum disc_family family = disc_family(&facts->disc);
    uint8_t reply[DISC_PROTECTION_LENGTH];

    if (family == FAMILY_BD_RE || family == FAMILY_BD_R)
        facts->formattable = read_feature(probe, FEATURE_FORMATTABLE);
    /* The drive enforces the protection itself, so a failure here does no harm. */
    if (family > FAMILY_CD_RW &&
        read_fixed(probe->drive, cdb_read_disc_protection(), reply, sizeof reply).kind ==
            ANSWER_GOOD)
        facts->write_protected = disc_protection_parse(reply, sizeof reply);
}

static void read_for_format(struct drive *drive, struct optical_facts *facts)
{
    const struct exact_read how = {cdb_sense_write_page, WRITE_PAGE_HEADER, write_page_length};
    const struct answer *answer = &facts->write_page_answer;
    uint8_t reply[MODE_REPLY_LENGTH];

    if (disc_can_be_blanked(&facts->disc)) {
        facts->write_page_answer = removable_read(drive, how, reply, sizeof reply);
        facts->has_write_page = answer->kind == ANSWER_GOOD &&
                                write_page_parse(reply, answer->received, &facts->write_page);
    }
    if (facts->disc.blocks > VOLUME_DESCRIPTOR_LBA && drive->condition.state == STATE_READY)
        removable_sample(drive, VOLUME_DESCRIPTOR_LBA, DISC_BLOCK, &facts->volume_descriptor);
}

static bool read_facts(struct drive *drive, const struct request *request, struct problem *problem)
{
    const struct condition *condition = &drive->condition;
    struct probe probe = {drive, drive->facts, problem, false};

    if (!condition->can_plan &&
        !(condition_is_working(condition) && condition->answer.kind == ANSWER_CHECK))
        return true;
    read_kind(&probe);
    if (!condition->can_plan || probe.failed)
        return !probe.failed;
    read_layout(&probe);
    if (probe.failed) {
        probe.facts->disc = (struct disc){.profile = probe.facts->disc.profile};
        return false;
    }
    if (request->verb == VERB_INFO || request_changes(request))
        read_abilities(&probe);
    if (request->verb == VERB_FORMAT && disc_family(&probe.facts->disc) >= FAMILY_CD_RW)
        read_for_format(drive, probe.facts);
    return !probe.failed;
}

/* Some drives report a new disc only to a later command, so the earlier facts may be the old one's.
 */
bool optical_probe(struct drive *drive, const struct request *request, struct problem *problem)
{
    const unsigned changes = drive->medium_changes;
    struct optical_facts *facts = drive->facts;
    const bool read = read_facts(drive, request, problem);

    if (!read || drive->medium_changes == changes)
        return read;
    *facts = (struct optical_facts){0};
    drive_poll(drive);
    return read_facts(drive, request, problem);
}
