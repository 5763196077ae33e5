/* From argv to a request. Not getopt_long(3): abbreviations must resolve among sg_format's options
 * alone, so that "--fo" stays --format although we have --force. */
#include <string.h>
#include <unistd.h>

#include "cli.h"
#include "sim/sim.h"

/* An option as it was found, before the verb is known. */
struct token {
    const struct option_spec *spec;
    const char *text;
    bool abbreviated;
};

struct scanner {
    char **next, **end;
    struct token *tokens;
    size_t token_count;
    struct problem problem; /* the first; scanning goes on, to find --json */
};

static void add_token(struct scanner *scanner, struct token token)
{
    scanner->tokens = xgrow(scanner->tokens, scanner->token_count, sizeof token);
    scanner->tokens[scanner->token_count++] = token;
}

static void fail_unknown(struct problem *problem, const char *name)
{
    size_t count = 0;

    while (option_table[count].name)
        count++;
    AUTO_FREE const char **names = xcalloc(count + 1, sizeof *names);
    const char *longer = NULL;
    for (size_t i = 0; i < count; i++) {
        names[i] = option_table[i].name;
        longer = !longer && text_starts_with(names[i], name) ? names[i] : longer;
    }
    const char *nearest = longer ? longer : text_nearest(name, names);

    fail(problem, STATUS_SYNTAX, "unknown option --%s", name);
    if (nearest)
        advise(problem, "Did you mean --%s?", nearest);
    else
        advise(problem, "'scsifmt --help' shows the usage.");
}

static bool find_long(const char *name, struct token *token, struct problem *problem)
{
    AUTO_FREE char *candidates = NULL;
    size_t matches = 0;

    for (const struct option_spec *spec = option_table; spec->name; spec++) {
        if (strcmp(spec->name, name) == 0) {
            *token = (struct token){.spec = spec};
            return true;
        }
        if (spec->letter && text_starts_with(spec->name, name)) {
            *token = (struct token){.spec = spec, .abbreviated = true};
            text_join(&candidates, ", ", "--%s", spec->name);
            matches++;
        }
    }
    if (matches > 1)
        return fail(problem, STATUS_SYNTAX, "--%s could be any of %s", name, candidates);
    if (matches == 0)
        fail_unknown(problem, name);
    return matches == 1;
}

/* `attached` is what followed "=" or the letter, or NULL. */
static bool take_value(struct scanner *scanner, struct token *token, const char *attached,
                       struct problem *problem)
{
    const struct option_spec *spec = token->spec;

    token->text = attached;
    if (spec->kind == VALUE_NONE && attached)
        return fail(problem, STATUS_SYNTAX, "--%s takes no value", spec->name);
    if (spec->kind == VALUE_NONE || spec->kind == VALUE_OPTIONAL_WORD || attached)
        return true;
    if (scanner->next == scanner->end)
        return fail(problem, STATUS_SYNTAX, "--%s needs a value, as in --%s=%s", spec->name,
                    spec->name, spec->value_name);
    token->text = *scanner->next++;
    return true;
}

static bool scan_long(struct scanner *scanner, const char *argument, struct problem *problem)
{
    const size_t length = strcspn(argument, "=");
    AUTO_FREE char *name = text_format("%.*s", (int)length, argument);
    struct token token = {0};

    for (char *at = name; *at; at++)
        if (*at == '_')
            *at = '-';
    /* sg_format's second name for it. */
    const bool is_tmo = text_equal(name, "tmo") || text_equal(name, "tm");
    if (!find_long(is_tmo ? "timeout" : name, &token, problem) ||
        !take_value(scanner, &token, argument[length] ? argument + length + 1 : NULL, problem))
        return false;
    add_token(scanner, token);
    return true;
}

static bool scan_cluster(struct scanner *scanner, const char *letters, struct problem *problem)
{
    for (const char *at = letters; *at; at++) {
        struct token token = {.spec = option_table};

        while (token.spec->name && token.spec->letter != *at)
            token.spec++;
        if (!token.spec->name) {
            fail(problem, STATUS_SYNTAX, "unknown option -%c", *at);
            return advise(problem,
                          "Long options take two dashes; 'scsifmt --help' shows the usage.");
        }
        const bool has_value = token.spec->kind != VALUE_NONE;
        if (!take_value(scanner, &token, has_value && at[1] ? at + 1 : NULL, problem))
            return false;
        add_token(scanner, token);
        if (has_value)
            break;
    }
    return true;
}

static void scan(struct scanner *scanner, struct command_line *line)
{
    AUTO(problem_clear) struct problem later = {0};
    bool options_ended = false;

    while (scanner->next < scanner->end) {
        const char *argument = *scanner->next++;
        struct problem *problem = scanner->problem.cause ? &later : &scanner->problem;

        if (options_ended || argument[0] != '-' || argument[1] == '\0')
            line->devices[line->device_count++] = argument;
        else if (strcmp(argument, "--") == 0)
            options_ended = true;
        else if (argument[1] == '-')
            scan_long(scanner, argument + 2, problem);
        else
            scan_cluster(scanner, argument + 1, problem);
    }
}

static bool take_verb(struct command_line *line, struct problem *problem)
{
    const char *word = line->devices[0];

    for (enum verb verb = 0; word && verb < VERB_COUNT; verb++) {
        if (strcmp(word, verb_names[verb]) != 0)
            continue;
        line->has_verb = true;
        line->request.verb = verb;
        memmove(line->devices, line->devices + 1, line->device_count-- * sizeof *line->devices);
        return true;
    }
    if (!word || strchr(word, '/') || text_starts_with(word, SIM_PREFIX) || access(word, F_OK) == 0)
        return true;
    fail(problem, STATUS_SYNTAX, "'%s' is neither a verb nor a device", word);
    if (text_nearest(word, verb_names))
        return advise(problem, "Did you mean '%s'?", text_nearest(word, verb_names));
    return advise(problem, "'scsifmt --help' lists the verbs.");
}

/* sg_format has no verbs, and passes over an option that its action does not use. */
static bool fits_verb(const struct token *token, const struct command_line *line,
                      struct problem *problem)
{
    const struct option_spec *spec = token->spec;
    const char *verb = verb_names[line->request.verb];

    if (line->has_verb && token->abbreviated) {
        fail(problem, STATUS_SYNTAX, "options are not abbreviated after a verb");
        return advise(problem, "Did you mean --%s?", spec->name);
    }
    if ((spec->verbs & VERB_BIT(line->request.verb)) || (!line->has_verb && spec->letter))
        return true;
    if (!line->has_verb) {
        fail(problem, STATUS_CONTRADICTION, "--%s needs a verb", spec->name);
        return advise(problem, "'scsifmt --help' lists them.");
    }
    fail(problem, STATUS_CONTRADICTION, "--%s does not apply to '%s'", spec->name, verb);
    return advise(problem, "'scsifmt %s --help' lists its options.", verb);
}

static bool check_devices(const struct command_line *line, struct problem *problem)
{
    const enum verb verb = line->request.verb;

    if (line->device_count == 0 &&
        !(line->has_verb && (verb == VERB_LIST || verb == VERB_STATUS))) {
        fail(problem, STATUS_SYNTAX, "no device was named");
        return advise(problem, "'scsifmt list' shows the drives, and 'scsifmt --help' the usage.");
    }
    if (line->device_count <= 1 || line->has_verb)
        return true;
    fail(problem, STATUS_SYNTAX, "without a verb there is one device, not %zu", line->device_count);
    return advise(problem, "'scsifmt format' takes many.");
}

static bool interpret(const struct scanner *scanner, struct command_line *line,
                      struct problem *problem)
{
    struct request *request = &line->request;

    if (given(request, OPT_HELP) || given(request, OPT_VERSION))
        return true;
    /* To sg_format a missing device is a syntax error before anything contradicts. */
    if (!line->has_verb && !(check_devices(line, problem) && sg_format_interpret(request, problem)))
        return false;
    for (size_t i = 0; i < scanner->token_count; i++)
        if (!fits_verb(&scanner->tokens[i], line, problem))
            return false;
    return check_conflicts(request, problem) && check_devices(line, problem) &&
           load_files(request, problem);
}

bool parse_command_line(int argc, char **argv, struct command_line *line, struct problem *problem)
{
    struct scanner scanner = {.next = argv + MIN(argc, 1),
                              .end = argv + argc,
                              .tokens = xcalloc(1, sizeof *scanner.tokens)};
    AUTO(problem_clear) struct problem later = {0};

    *line = (struct command_line){.devices = xcalloc((size_t)argc + 1, sizeof *line->devices)};
    scan(&scanner, line);
    *problem = scanner.problem;
    line->is_link = argc > 0 && strcmp(basename(argv[0]), "sg_format") == 0;
    if (!line->is_link)
        take_verb(line, problem->cause ? &later : problem);
    line->request.as_sg_format = !line->has_verb;
    for (const struct token *at = scanner.tokens; at < scanner.tokens + scanner.token_count; at++)
        (line->has_verb ? store_option : sg_format_store_option)(at->spec, at->text, &line->request,
                                                                 problem->cause ? &later : problem);

    const bool valid = !problem->cause && interpret(&scanner, line, problem);
    free(scanner.tokens);
    return valid;
}

void command_line_clear(struct command_line *line)
{
    request_clear(&line->request);
    free(line->devices);
}
