#include "media/medium.h"

#include <scsi/sg_lib.h>

enum {
    TYPE_NAME_MAX = 64
};

/* The first that takes a drive has it. */
static const struct medium *const media[] = {
    &floppy_medium, /* before disks, whose device type it has */
    &optical_medium,
    &disk_medium,
    &tape_medium,
};

static const struct medium *find(const struct drive *drive)
{
    for (size_t i = 0; i < ARRAY_SIZE(media); i++)
        if (media[i]->takes(drive))
            return media[i];
    return NULL;
}

static bool fail_foreign(struct problem *problem, uint8_t type)
{
    static const struct {
        uint8_t type;
        const char *what, *tool;
    } foreign[] = {
        {DEVICE_ENCLOSURE, "an enclosure", "sg_ses manages enclosures."},
        {DEVICE_RAID_CONTROLLER, "a RAID controller",
         "Use its own tool, such as storcli or ssacli."},
        {DEVICE_CHANGER, "a medium changer", "mtx moves its media."},
    };
    char name[TYPE_NAME_MAX];

    fail(problem, STATUS_UNSUPPORTED, "it is a device of type %02Xh (%s), not a drive", type,
         sg_get_pdt_str(type, sizeof name, name));
    for (size_t i = 0; i < ARRAY_SIZE(foreign); i++) {
        if (foreign[i].type != type)
            continue;
        fail(problem, STATUS_UNSUPPORTED, "it is %s, not a drive", foreign[i].what);
        advise(problem, "%s", foreign[i].tool);
    }
    return advise(problem, "'scsifmt list' shows the drives.");
}

bool medium_choose(struct drive *drive, struct problem *problem)
{
    drive->medium = find(drive);
    return drive->medium || fail_foreign(problem, drive->identity.device_type);
}

const struct medium *medium_guess(struct device *device)
{
    const struct drive drive = {.device = device, .identity.device_type = device->site.device_type};

    return device->site.attachment == ATTACHED_NVME ? NULL : find(&drive);
}

static bool lists_option(const struct medium *medium, enum option_id id)
{
    const enum option_id *option = medium->options;

    while (*option != OPT_NONE && *option != id)
        option++;
    return *option == id;
}

/* A script that means to format a disk must not erase a disc, a floppy or a tape in its place.
 * The statuses are those that sg_format ends with. */
static bool suits_sg_format(const struct drive *drive, const struct request *request,
                            struct problem *problem)
{
    const bool wants_tape = given(request, OPT_TAPE);

    if (wants_tape ? drive->identity.device_type == DEVICE_TAPE : drive->medium == &disk_medium)
        return true;
    fail(problem, given(request, OPT_PRESET) ? STATUS_UNSUPPORTED : STATUS_MALFORMED,
         "it is %s, and these options format only %s", drive->medium->noun,
         wants_tape ? "tapes" : "disks");
    return advise(problem, "'scsifmt format %s' formats it.", drive->shell_name);
}

bool medium_accepts(const struct drive *drive, const struct request *request,
                    struct problem *problem)
{
    const struct medium *medium = drive->medium;

    if (request->as_sg_format && request->verb == VERB_INFO)
        return true;
    if (request->as_sg_format && request->verb == VERB_FORMAT &&
        !suits_sg_format(drive, request, problem))
        return false;
    if (!(medium->verbs & VERB_BIT(request->verb)))
        return fail(problem, STATUS_UNSUPPORTED, "'%s' does not apply to %s",
                    verb_names[request->verb], medium->noun);
    for (enum option_id id = OPT_FIRST_SPECIFIC; id < OPT_END; id++) {
        if (!given(request, id) || lists_option(medium, id))
            continue;
        fail(problem, STATUS_CONTRADICTION, "--%s does not apply to %s", request->option[id].name,
             medium->noun);
        if (id == OPT_VERIFY)
            advise(problem, "-y is short for --verify; to go ahead without asking, give --yes.");
        return false;
    }
    return true;
}

bool medium_probe(struct drive *drive, const struct request *request, struct problem *problem)
{
    free(drive->facts);
    drive->facts = xcalloc(1, drive->medium->facts_size);
    return drive->medium->probe(drive, request, problem);
}
