/* What the user asked for. cli/ fills it in; its option table has the spellings and ranges. */
#ifndef MEDIA_REQUEST_H
#define MEDIA_REQUEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/defect.h"

enum verb {
    VERB_LIST,
    VERB_INFO,
    VERB_FORMAT,
    VERB_RESIZE,
    VERB_STATUS,
    VERB_CHECK,
    VERB_DEFECTS,
    VERB_BLANK,
    VERB_PARTITION,
    VERB_COUNT,
};

/* Indexed by verb and NULL-terminated. */
extern const char *const verb_names[VERB_COUNT + 1];

#define VERB_BIT(verb) (1U << (verb))
enum {
    VERBS_CHANGING = VERB_BIT(VERB_FORMAT) | VERB_BIT(VERB_RESIZE) | VERB_BIT(VERB_BLANK) |
                     VERB_BIT(VERB_PARTITION),
    VERBS_DESCRIBING =
        VERB_BIT(VERB_LIST) | VERB_BIT(VERB_INFO) | VERB_BIT(VERB_STATUS) | VERB_BIT(VERB_CHECK),
};

enum option_id {
    OPT_NONE,
    /* For every medium. */
    OPT_JSON,
    OPT_DRY_RUN,
    OPT_YES,
    OPT_FORCE,
    OPT_EXPECT_SERIAL,
    OPT_EARLY,
    OPT_WAIT,
    OPT_TIMEOUT,
    OPT_PROGRESS,
    OPT_JOBS,
    OPT_VERBOSE,
    OPT_HELP,
    OPT_VERSION,
    OPT_WATCH,
    OPT_FULL,
    OPT_POLL,
    OPT_FORMAT,
    OPT_RESIZE,
    /* For the media that list them. */
    OPT_FIRST_SPECIFIC,
    OPT_BLOCK_SIZE = OPT_FIRST_SPECIFIC,
    OPT_COUNT,
    OPT_PROTECTION,
    OPT_FAST,
    OPT_IF_NEEDED,
    OPT_PATTERN,
    OPT_PATTERN_HEADER,
    OPT_DEFECTS,
    OPT_DEFECT_FORMAT,
    OPT_DPRY,
    OPT_STPF,
    OPT_DSP,
    OPT_INTERLEAVE,
    OPT_PRIMARY,
    OPT_GROWN,
    OPT_CAPPID,
    OPT_CMPLST,
    OPT_DCRT,
    OPT_FFMT,
    OPT_FMTMAXLBA,
    OPT_FMTPINFO,
    OPT_IP_DEF,
    OPT_LONG,
    OPT_MODE,
    OPT_PFU,
    OPT_PIE,
    OPT_PINFO,
    OPT_PRESET,
    OPT_RTO_REQ,
    OPT_SECURITY,
    OPT_SIX,
    OPT_TYPE,
    OPT_SUBTYPE,
    OPT_SPARE,
    OPT_LEGACY,
    OPT_SESSION,
    OPT_GROW,
    OPT_TRY_OUT,
    OPT_BACKGROUND,
    OPT_CAPACITY,
    OPT_APPEND,
    OPT_SIZES,
    OPT_DELETE_AFTER,
    OPT_TAPE_MODE,
    OPT_TAPE,
    OPT_VERIFY,
    OPT_END,
};

/* Options that take one of a few words hold its place in the list. */
enum progress_style {
    PROGRESS_AUTO,
    PROGRESS_BAR,
    PROGRESS_LINES,
    PROGRESS_JSON,
    PROGRESS_NONE
};
enum pattern_header {
    HEADER_LOGICAL,
    HEADER_PHYSICAL
};
enum spare_word {
    SPARE_NONE,
    SPARE_MIN,
    SPARE_DEFAULT,
    SPARE_MAX
};
enum background {
    BACKGROUND_FINISH,
    BACKGROUND_STOP,
    BACKGROUND_RESUME
};
enum legacy_length {
    LEGACY_12,
    LEGACY_16
};
enum tape_mode {
    TAPE_MODE_DDS,
    TAPE_MODE_AIT
};

/* -FFF: sg_format's way round a drive whose mode commands do not work. */
enum {
    FORMAT_ONLY_TIMES = 3
};

#define COUNT_MAX UINT64_MAX /* --count=max */
#define SIZE_REST UINT64_MAX /* "rest" in --sizes */

struct setting {
    unsigned times;   /* how often it was given */
    const char *name; /* its long name, without the dashes */
    const char *text; /* its value as typed, or NULL */
    bool is_word;     /* `number` is a word's place in the list, not a quantity */
    uint64_t number;  /* sizes are in bytes */
};

struct request {
    enum verb verb;
    bool as_sg_format; /* no verb was given */
    bool may_spin_up;  /* the run can be confirmed, so a stopped drive may be started */
    struct setting option[OPT_END];
    struct defect_list defects;
    uint8_t *pattern;
    size_t pattern_length;
    uint64_t *sizes;
    size_t size_count;
};

static inline bool given(const struct request *request, enum option_id id)
{
    return request->option[id].times > 0;
}

/* 0 if the option was not given. */
static inline uint64_t number_of(const struct request *request, enum option_id id)
{
    return request->option[id].number;
}

static inline bool request_changes(const struct request *request)
{
    return VERB_BIT(request->verb) & VERBS_CHANGING;
}

/* The name of the first of these options that was given, or NULL. The list ends with OPT_NONE. */
const char *request_first_given(const struct request *request, const enum option_id *ids);

void request_clear(struct request *request);

#endif
