/* The format types of code 001b: what each accepts, and what it leaves on the disc. */
#include "optical.h"

enum {
    BLOCKS_AT = 4,
    TYPE_AT = 8,
    PARAMETER_AT = 9,
    RESTART = 1,
    MRW_EXTRA_SPARE_SHARE = 8, /* the extra spares take one part in so many */
};

#define ALL_BLOCKS UINT32_C(0xffffffff)
#define MRW_EXTRA_SPARES UINT32_C(0xffff0000)

/* What the drive offers of the type that was asked for. */
struct offered {
    uint32_t least, most, parameter;
    bool any, has_blocks;
};

static struct offered find_offered(const struct sim_unit *unit, const struct disc_offer *asked)
{
    const struct disc_offers offers = sim_disc_offers_of(unit);
    struct offered found = {.least = UINT32_MAX};

    for (const struct disc_offer *offer = offers.items; offer < offers.items + offers.count;
         offer++) {
        if (offer->type != asked->type)
            continue;
        found.any = true;
        found.least = MIN(found.least, offer->blocks);
        found.most = MAX(found.most, offer->blocks);
        found.parameter = offer->parameter;
        found.has_blocks |= offer->blocks == asked->blocks;
    }
    return found;
}

static bool check_field(struct sim_task *task, size_t at, bool valid)
{
    return valid || sim_bad_parameter(task, at, SIM_WHOLE_BYTE);
}

static bool has_subtype(const struct sim_unit *unit, const struct disc_request *request)
{
    const struct optical *drive = unit->state;
    const bool *faults = unit->family_faults;
    const uint8_t type = request->descriptor.type;

    if (drive->medium == BD_R)
        return request->subtype <= (faults[DISC_NO_RRM] ? BD_R_SRM : BD_R_RRM);
    if (type != TYPE_BD_RE_SPARE && type != TYPE_BD_RE_PLAIN)
        return request->subtype == 0;
    return !(request->subtype == BD_RE_QUICK_CERTIFICATION &&
             faults[DISC_NO_QUICK_CERTIFICATION]) &&
           !(request->subtype == BD_RE_FULL_CERTIFICATION && faults[DISC_NO_FULL_CERTIFICATION]);
}

/* Types 00h and 10h-15h on CD-RW and DVD-RW. */
static bool plan_rewritable(struct sim_task *task, const struct disc_offer *asked,
                            const struct offered *offered, struct disc_change *change)
{
    const struct optical *drive = task->unit->state;
    const bool quick = asked->type >= TYPE_QUICK_GROW;
    const bool adds = asked->type == TYPE_ADD || asked->type == TYPE_QUICK_ADD;
    const uint64_t packet = drive->medium == CD_RW ? CD_PACKET : DVD_ECC_BLOCK;
    const bool whole_only = drive->is_pioneer && asked->type == TYPE_FULL;

    if (!check_field(task, BLOCKS_AT,
                     whole_only ? offered->has_blocks
                                : asked->blocks <= offered->most && (quick || asked->blocks)) ||
        !check_field(task, PARAMETER_AT, asked->parameter == offered->parameter))
        return false;
    change->layout.state = quick ? DISC_INTERMEDIATE : DISC_FORMATTED;
    change->layout.blocks = sim_round_up(asked->blocks, packet);
    change->keeps_data = adds || asked->type == TYPE_GROW || asked->type == TYPE_QUICK_GROW;
    if (change->keeps_data) {
        change->layout.blocks += drive->disc.blocks;
        change->layout.sessions = drive->disc.sessions + adds;
    }
    return true;
}

/* Types 24h and 26h. */
static bool plan_background(struct sim_task *task, const struct disc_offer *asked,
                            const struct offered *offered, struct disc_change *change)
{
    const struct optical *drive = task->unit->state;
    const bool mrw = asked->type == TYPE_MRW;
    const bool extra_spares = mrw && asked->blocks == MRW_EXTRA_SPARES;
    const bool restarts = asked->parameter == RESTART;
    const bool plus_rw_blocks =
        drive->is_pioneer || offered->has_blocks || (restarts && asked->blocks == 0);

    if (!check_field(task, BLOCKS_AT,
                     asked->blocks == ALL_BLOCKS || (mrw ? extra_spares : plus_rw_blocks)) ||
        !check_field(task, PARAMETER_AT, asked->parameter <= RESTART))
        return false;
    if (restarts) {
        *change = (struct disc_change){drive->disc, .keeps_data = true, .restarts = true};
        return (drive->disc.background == BACKGROUND_SUSPENDED && drive->disc.mrw == mrw) ||
               sim_fail(task, SENSE_SEQUENCE_ERROR);
    }
    change->layout.mrw = mrw;
    change->layout.background = BACKGROUND_RUNNING;
    change->layout.blocks = offered->most;
    if (extra_spares)
        change->layout.blocks -= sim_round_up(offered->most / MRW_EXTRA_SPARE_SHARE, CD_PACKET);
    return true;
}

/* Type 00h on DVD-RAM. */
static bool plan_ram(struct sim_task *task, const struct disc_request *request,
                     const struct offered *offered, struct disc_change *change)
{
    const struct optical *drive = task->unit->state;
    const bool ignores_count = request->no_certification && !request->complete_list;
    const bool keeps_size = ignores_count || (request->no_certification &&
                                              task->unit->family_faults[DISC_SIZE_IGNORED]);

    if (keeps_size)
        change->layout.blocks = drive->disc.state == DISC_FORMATTED
                                    ? drive->disc.blocks
                                    : sim_disc_kinds[DVD_RAM].formatted_blocks;
    change->layout.certified = !request->no_certification;
    change->keeps_data = request->no_certification;
    return check_field(task, BLOCKS_AT, ignores_count || offered->has_blocks) &&
           check_field(task, PARAMETER_AT, request->descriptor.parameter == DISC_BLOCK);
}

/* Types 00h and 30h-32h on BD. */
static bool plan_blu_ray(struct sim_task *task, const struct disc_request *request,
                         const struct offered *offered, struct disc_change *change)
{
    const struct optical *drive = task->unit->state;
    const struct disc_offer *asked = &request->descriptor;

    change->layout.blocks = sim_round_up(asked->blocks, BD_CLUSTER);
    if (drive->medium == BD_RE) {
        change->layout.certified = request->subtype >= BD_RE_FULL_CERTIFICATION;
        change->keeps_data = request->subtype != BD_RE_FULL_CERTIFICATION;
    }
    return check_field(task, BLOCKS_AT,
                       asked->blocks >= offered->least && asked->blocks <= offered->most) &&
           check_field(task, PARAMETER_AT,
                       asked->type == TYPE_BD_RE_SPARE || asked->parameter == offered->parameter ||
                           (asked->type == TYPE_FULL && asked->parameter == DISC_BLOCK));
}

/* A type whose descriptor must come back as it was offered. */
static bool plan_as_offered(struct sim_task *task, const struct disc_offer *asked,
                            const struct offered *offered, struct disc_change *change)
{
    const struct optical *drive = task->unit->state;
    const bool is_zone = asked->type == TYPE_ZONE_REFORMAT || asked->type == TYPE_ZONE;

    if (is_zone)
        change->layout.blocks = drive->disc.blocks;
    change->keeps_data = asked->type == TYPE_EXPAND_SPARE;
    return check_field(task, BLOCKS_AT, offered->has_blocks) &&
           check_field(task, PARAMETER_AT, asked->parameter == offered->parameter);
}

bool sim_disc_plan_format(struct sim_task *task, const struct disc_request *request,
                          struct disc_change *change)
{
    const struct optical *drive = task->unit->state;
    const struct disc_offer *asked = &request->descriptor;
    const struct offered offered = find_offered(task->unit, asked);
    const bool full = asked->type == TYPE_FULL;

    if (!offered.any)
        return sim_bad_parameter(task, TYPE_AT, 7);
    if (!has_subtype(task->unit, request))
        return sim_bad_parameter(task, TYPE_AT, 1);
    change->layout = (struct disc_layout){
        .state = DISC_FORMATTED,
        .blocks = asked->blocks,
        .type = asked->type,
        .subtype = request->subtype,
        .sessions = 1,
    };
    if (asked->type == TYPE_MRW || asked->type == TYPE_PLUS_RW)
        return plan_background(task, asked, &offered, change);
    if (full && drive->medium == DVD_RAM)
        return plan_ram(task, request, &offered, change);
    if (sim_disc_kinds[drive->medium].class == CLASS_BD &&
        (full || asked->type >= TYPE_BD_RE_SPARE))
        return plan_blu_ray(task, request, &offered, change);
    if (full || (asked->type >= TYPE_RW_FULL && asked->type <= TYPE_QUICK))
        return plan_rewritable(task, asked, &offered, change);
    return plan_as_offered(task, asked, &offered, change);
}
