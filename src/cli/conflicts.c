/* Options that contradict each other, or need another, whatever the drive. */
#include "cli.h"

#define OPTIONS(...) ((const enum option_id[]){__VA_ARGS__, OPT_NONE})

struct relation {
    enum option_id option;
    const enum option_id *others;
    bool only_after_verb; /* sg_format passes over it */
};

static const struct relation exclusions[] = {
    {OPT_EARLY, OPTIONS(OPT_WAIT), false},
    {OPT_IP_DEF, OPTIONS(OPT_SECURITY, OPT_PATTERN), false},
    {OPT_FAST, OPTIONS(OPT_FFMT, OPT_INTERLEAVE), false},
    {OPT_FFMT, OPTIONS(OPT_INTERLEAVE), false},
    {OPT_PROTECTION, OPTIONS(OPT_FMTPINFO, OPT_PINFO, OPT_RTO_REQ, OPT_PFU), false},
    {OPT_FMTPINFO, OPTIONS(OPT_PINFO, OPT_RTO_REQ), false},
    {OPT_SIX, OPTIONS(OPT_LONG, OPT_CAPPID), true},
    {OPT_PRESET,
     OPTIONS(OPT_PROTECTION, OPT_FAST, OPT_IF_NEEDED, OPT_PATTERN, OPT_PATTERN_HEADER, OPT_DEFECTS,
             OPT_DPRY, OPT_STPF, OPT_DSP, OPT_INTERLEAVE, OPT_TAPE),
     false},
    {OPT_PRESET,
     OPTIONS(OPT_BLOCK_SIZE, OPT_COUNT, OPT_CMPLST, OPT_DCRT, OPT_FFMT, OPT_FMTPINFO, OPT_IP_DEF,
             OPT_PFU, OPT_PIE, OPT_PINFO, OPT_RTO_REQ, OPT_SECURITY),
     false},
    {OPT_LEGACY, OPTIONS(OPT_TYPE, OPT_SUBTYPE, OPT_SPARE, OPT_BACKGROUND), false},
    {OPT_COUNT, OPTIONS(OPT_SPARE, OPT_CAPACITY), false},
    {OPT_APPEND, OPTIONS(OPT_SIZES, OPT_DELETE_AFTER, OPT_TAPE_MODE), false},
    {OPT_DELETE_AFTER, OPTIONS(OPT_SIZES, OPT_TAPE_MODE), false},
};

static const struct {
    enum option_id option, needed;
    const char *needed_name;
} needs[] = {
    {OPT_FMTMAXLBA, OPT_PRESET, "preset"},
    {OPT_SESSION, OPT_LEGACY, "legacy"},
    {OPT_GROW, OPT_LEGACY, "legacy"},
};

static bool check_tables(const struct request *request, struct problem *problem)
{
    for (const struct relation *row = exclusions; row < exclusions + ARRAY_SIZE(exclusions);
         row++) {
        const char *other = request_first_given(request, row->others);
        if (given(request, row->option) && other &&
            !(row->only_after_verb && request->as_sg_format))
            return fail(problem, STATUS_CONTRADICTION, "--%s and --%s cannot be used together",
                        request->option[row->option].name, other);
    }
    for (size_t i = 0; i < ARRAY_SIZE(needs); i++)
        if (given(request, needs[i].option) && !given(request, needs[i].needed))
            return fail(problem, STATUS_CONTRADICTION, "--%s needs --%s",
                        request->option[needs[i].option].name, needs[i].needed_name);
    return true;
}

static bool check_verb(const struct request *request, struct problem *problem)
{
    const enum verb verb = request->verb;

    if (verb == VERB_RESIZE && number_of(request, OPT_COUNT) == 0)
        return fail(problem, STATUS_SYNTAX, "'resize' needs --count=N, from 1, or --count=max");
    if (verb == VERB_PARTITION &&
        !request_first_given(request,
                             OPTIONS(OPT_APPEND, OPT_SIZES, OPT_DELETE_AFTER, OPT_TAPE_MODE)))
        return fail(problem, STATUS_SYNTAX,
                    "'partition' needs --sizes, --append, --delete-after or --tape-mode");
    if (verb == VERB_FORMAT && given(request, OPT_DEFECT_FORMAT) && !given(request, OPT_DEFECTS))
        return fail(problem, STATUS_CONTRADICTION, "--defect-format needs --defects");
    return true;
}

/* Options that would do nothing. sg_format lets them pass. */
static bool check_idle_options(const struct request *request, struct problem *problem)
{
    const char *overwriting =
        request_first_given(request, OPTIONS(OPT_PATTERN, OPT_PATTERN_HEADER, OPT_SECURITY));

    if (overwriting && (given(request, OPT_FAST) || number_of(request, OPT_FFMT) > 0))
        return fail(problem, STATUS_CONTRADICTION,
                    "a fast format overwrites nothing, so --%s cannot be used with it",
                    overwriting);
    if (given(request, OPT_CAPPID) &&
        !request_first_given(request, OPTIONS(OPT_COUNT, OPT_BLOCK_SIZE)))
        return fail(problem, STATUS_CONTRADICTION, "--cappid needs --count or --block-size");
    return true;
}

bool check_conflicts(const struct request *request, struct problem *problem)
{
    if (given(request, OPT_IF_NEEDED) && number_of(request, OPT_COUNT) == COUNT_MAX)
        return fail(problem, STATUS_CONTRADICTION,
                    "--if-needed cannot judge --count=max: a drive does not tell its maximum");
    if (request->option[OPT_FORMAT].times >= FORMAT_ONLY_TIMES &&
        (given(request, OPT_BLOCK_SIZE) || number_of(request, OPT_COUNT) > 0))
        return fail(problem, STATUS_CONTRADICTION,
                    "-FFF sends no MODE SELECT, so it cannot set a block size or count");
    if (!request->as_sg_format && !check_idle_options(request, problem))
        return false;
    return check_tables(request, problem) && check_verb(request, problem);
}
