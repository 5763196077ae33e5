/* What the files of cli/ share. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "report/report.h"

enum value_kind {
    VALUE_NONE,
    VALUE_NUMBER,        /* from `minimum` to `maximum` */
    VALUE_COUNT,         /* a number, or "max" or "-1" */
    VALUE_WORD,          /* one of `words` */
    VALUE_OPTIONAL_WORD, /* the same, and only after "=" */
    VALUE_SIZE,          /* a size with its unit, or one of `words` if there are any */
    VALUE_SIZES,         /* sizes and "rest", with commas */
    VALUE_TEXT,
};

enum option_group {
    GROUP_GENERAL,
    GROUP_DISK,
    GROUP_DISC,
    GROUP_TAPE,
    GROUP_SG_FORMAT,
    GROUP_END
};

struct option_spec {
    const char *name;
    enum option_id id;
    unsigned verbs; /* VERB_BITs */
    enum option_group group;
    const char *help; /* NULL: `--help` only names it */
    enum value_kind kind;
    const char *value_name;
    uint64_t minimum, maximum;
    const char *const *words;
    char letter; /* those with one are sg_format's, and may be abbreviated when there is no verb */
};

/* Ends with a NULL name. */
extern const struct option_spec option_table[];

struct command_line {
    struct request request;
    bool has_verb;
    bool is_link; /* the program was called as sg_format */
    const char **devices;
    size_t device_count;
};

/* parse.c. Even on failure the request says whether JSON was asked for. */
bool parse_command_line(int argc, char **argv, struct command_line *line, struct problem *problem);
void command_line_clear(struct command_line *line);

/* values.c */
bool store_option(const struct option_spec *spec, const char *text, struct request *request,
                  struct problem *problem);
/* Reads the pattern and the defect file. */
bool load_files(struct request *request, struct problem *problem);

/* conflicts.c */
bool check_conflicts(const struct request *request, struct problem *problem);

/* sg_format.c */
/* store_option(), with the further values that sg_format takes. */
bool sg_format_store_option(const struct option_spec *spec, const char *text,
                            struct request *request, struct problem *problem);
/* Chooses the verb, and drops the options that sg_format would pass over. */
bool sg_format_interpret(struct request *request, struct problem *problem);
/* For an option with a letter. */
const char *sg_format_help(const struct option_spec *spec);

/* confirm.c */
bool can_confirm(const struct request *request);
bool confirm(const struct request *request, struct report *report,
             const struct outcome *const *outcomes, struct problem *problem);

/* help.c */
void print_help(const struct command_line *line);

#endif
