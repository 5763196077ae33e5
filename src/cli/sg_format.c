/* With no verb, the command line is sg_format's. docs/migrating.md lists where we differ. */
#include "cli.h"

enum action {
    REPORT = 1 << 0,
    RESIZE = 1 << 1,
    UNIT = 1 << 2,
    PRESET = 1 << 3,
    TAPE = 1 << 4,
    MODAL = REPORT | RESIZE | UNIT,
    FORMATS = UNIT | PRESET | TAPE,
    ANY = MODAL | FORMATS,
};

/* By letter. `help` is for an option that has none in the option table. */
static const struct usage {
    unsigned actions; /* the others pass it over */
    const char *help;
} usages[] = {
    ['6'] = {MODAL, "use the 6-byte MODE commands"},
    ['a'] = {RESIZE | UNIT, "set CAPPID if the drive has it; twice, always"},
    ['b'] = {PRESET, "with --preset: take the full capacity"},
    ['c'] = {RESIZE | UNIT, "number of blocks; -1 is all of them"},
    ['C'] = {UNIT, "1 drops the grown list (default, unless fast)"},
    ['d'] = {RESIZE | FORMATS, NULL},
    ['D'] = {UNIT, "skip certification; twice, insist on it"},
    ['e'] = {FORMATS, "return once the format has started"},
    ['E'] = {PRESET, "format a disk by one of its presets"},
    ['f'] = {UNIT, "protection: 2 is type 1, 3 is type 2 or 3"},
    ['F'] = {UNIT, "format a disk; thrice, with no MODE commands"},
    ['h'] = {ANY, "show this help"},
    ['I'] = {UNIT, "ask for the drive's default pattern"},
    ['l'] = {MODAL, "use 64-bit block counts"},
    ['m'] = {ANY, "the least time that a command is given"},
    ['M'] = {MODAL, "the mode page to read and send back (1)"},
    ['p'] = {UNIT, "add 2 to FMTPINFO"},
    ['P'] = {UNIT, "1, with --fmtpinfo=3, is protection type 3"},
    ['q'] = {UNIT, "2^PIE protection intervals in a block"},
    ['Q'] = {ANY, "skip the 15-second countdown"},
    ['r'] = {RESIZE, "set a disk's --count, and erase nothing"},
    ['R'] = {UNIT, "add 1 to FMTPINFO"},
    ['s'] = {UNIT, "bytes in a block"},
    ['S'] = {UNIT, "ask for a security erase (the SI bit)"},
    ['t'] = {UNIT, "1 or 2: fast format"},
    ['T'] = {TAPE, "format a tape: 0 default, 1 partition, 2 both"},
    ['v'] = {ANY, NULL},
    ['V'] = {ANY, "show the version"},
    ['w'] = {FORMATS, NULL},
    ['x'] = {ANY, "1 takes progress from REQUEST SENSE"},
    ['y'] = {TAPE, "with --tape: have the drive verify it"},
};

static const struct usage *usage_of(const struct option_spec *spec)
{
    return &usages[(unsigned char)spec->letter];
}

const char *sg_format_help(const struct option_spec *spec)
{
    return usage_of(spec)->help ? usage_of(spec)->help : spec->help;
}

static void forget(struct request *request, enum option_id id)
{
    request->option[id] = (struct setting){0};
}

bool sg_format_store_option(const struct option_spec *spec, const char *text,
                            struct request *request, struct problem *problem)
{
    struct option_spec lenient = *spec;

    if (spec->id == OPT_TAPE && text_equal(text, "-1")) {
        forget(request, OPT_TAPE);
        return true;
    }
    if (spec->id == OPT_POLL)
        lenient.maximum = INT32_MAX; /* whatever is not 0 counts as 1 */
    return store_option(&lenient, text, request, problem);
}

static bool contradict(struct problem *problem, const char *one, const char *other)
{
    return fail(problem, STATUS_CONTRADICTION, "--%s and --%s cannot be used together", one, other);
}

/* sg_format lets --tape and --preset win over --resize; we never erase when asked to resize. */
static bool choose_action(const struct request *request, enum action *action,
                          struct problem *problem)
{
    static const struct {
        enum option_id id;
        enum action action;
    } choices[] = {
        {OPT_FORMAT, UNIT}, {OPT_PRESET, PRESET}, {OPT_TAPE, TAPE}, {OPT_RESIZE, RESIZE}};
    const char *chosen = NULL;

    for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
        if (!given(request, choices[i].id))
            continue;
        if (chosen)
            return contradict(problem, chosen, request->option[choices[i].id].name);
        chosen = request->option[choices[i].id].name;
        *action = choices[i].action;
    }
    return true;
}

/* These hold even for options that the action would pass over. */
static bool check_contradictions(const struct request *request, struct problem *problem)
{
    static const enum option_id old_spellings[] = {OPT_PINFO, OPT_RTO_REQ, OPT_NONE};
    const char *old_spelling = request_first_given(request, old_spellings);

    if (given(request, OPT_IP_DEF) && given(request, OPT_SECURITY))
        return contradict(problem, "ip-def", "security");
    if (old_spelling && number_of(request, OPT_FMTPINFO) > 0)
        return contradict(problem, "fmtpinfo", old_spelling);
    if (given(request, OPT_RESIZE) && given(request, OPT_BLOCK_SIZE))
        return contradict(problem, "resize", request->option[OPT_BLOCK_SIZE].name);
    if (given(request, OPT_RESIZE) && number_of(request, OPT_COUNT) == 0)
        return fail(problem, STATUS_CONTRADICTION,
                    "--resize needs --count=N, from 1, or --count=-1");
    return true;
}

/* Our own spellings, such as --block-size, are never passed over. */
static void pass_over(struct request *request, enum action action)
{
    for (const struct option_spec *spec = option_table; spec->name; spec++)
        if (spec->letter && !(usage_of(spec)->actions & action) &&
            text_equal(request->option[spec->id].name, spec->name))
            forget(request, spec->id);
    if (given(request, OPT_WAIT))
        forget(request, OPT_EARLY);
    if (given(request, OPT_PINFO) || given(request, OPT_RTO_REQ))
        forget(request, OPT_FMTPINFO); /* it is 0 */
}

bool sg_format_interpret(struct request *request, struct problem *problem)
{
    enum action action = REPORT;

    if (!choose_action(request, &action, problem) || !check_contradictions(request, problem))
        return false;
    request->verb = action == REPORT ? VERB_INFO : action == RESIZE ? VERB_RESIZE : VERB_FORMAT;
    pass_over(request, action);
    if ((action == PRESET || action == TAPE) && !given(request, OPT_POLL))
        request->option[OPT_POLL].number = 1;
    return true;
}
