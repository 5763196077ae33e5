/* --help, built from the option table. */
#include "cli.h"

enum {
    WIDTH = 79,
    HELP_COLUMN = 30
};

static const struct {
    const char *arguments, *summary, *details, *examples;
} verbs[VERB_COUNT] = {
    [VERB_LIST] = {"[DEVICE...]", "show the drives, their state and what uses them",
                   "Shows every drive, or those named. A disk that Linux cannot use as it is has "
                   "a '!', and the command that fixes it.",
                   "  scsifmt list\n"
                   "  scsifmt list --json\n"},
    [VERB_INFO] = {"DEVICE...", "show a drive's format, and what it can be formatted to",
                   "Shows the drive's identity, its present format and what it can be formatted "
                   "to. It changes nothing, and moves no tape.",
                   "  scsifmt info /dev/sdb\n"
                   "  scsifmt info --json /dev/sr0 /dev/nst0\n"},
    [VERB_FORMAT] = {"DEVICE...", "format disks, discs, floppies or tapes",
                     "Shows the plan, asks, formats, and checks the result. Data is destroyed.",
                     "  scsifmt format --block-size=512 /dev/sdb\n"
                     "  scsifmt format --yes --if-needed --block-size=4096 /dev/sd[b-m]\n"
                     "  scsifmt format /dev/sr0\n"},
    [VERB_RESIZE] = {"--count=N|max DEVICE...", "change a disk's number of blocks",
                     "Changes how many blocks a disk shows. No data is erased, and --count=max "
                     "brings all of it back.",
                     "  scsifmt resize --count=0x10000 /dev/sdb\n"
                     "  scsifmt resize --count=max /dev/sdb\n"},
    [VERB_STATUS] = {"[DEVICE...]", "show state and progress, whoever began the format",
                     "Shows the state of every drive, or of those named, and changes nothing. "
                     "Exits 0 if ready, 16 if in progress, 3 if format-corrupt, 2 if not ready.",
                     "  scsifmt status /dev/sdb\n"
                     "  scsifmt status --watch\n"},
    [VERB_CHECK] = {"DEVICE...", "say whether the medium is usable",
                    "Says whether the medium is usable, by its first and last blocks. --full scans "
                    "all of it, and prints the bad blocks as a defect file.",
                    "  scsifmt check /dev/sdb\n"
                    "  scsifmt check --full /dev/sdb > bad.txt\n"},
    [VERB_DEFECTS] = {"DEVICE...", "print a disk's defect lists",
                      "Prints a disk's defect lists, both by default, in the form that 'format "
                      "--defects' reads.",
                      "  scsifmt defects /dev/sdb\n"
                      "  scsifmt defects --grown /dev/sdb > grown.txt\n"},
    [VERB_BLANK] = {"DEVICE...", "blank a CD-RW or DVD-RW",
                    "Blanks a CD-RW or DVD-RW. Without --full only the table of contents is "
                    "erased, and old data may stay readable.",
                    "  scsifmt blank /dev/sr0\n"
                    "  scsifmt blank --full /dev/sr0\n"},
    [VERB_PARTITION] = {"DEVICE...", "lay out, append or delete tape partitions",
                        "Changes a tape's partitions. Sizes take MB and GB (decimal), or MiB and "
                        "GiB (binary).",
                        "  scsifmt partition --sizes=40GB,rest /dev/nst0\n"
                        "  scsifmt partition --append=1GB /dev/nst0\n"},
};

static void print_overview(void)
{
    puts("Usage: scsifmt VERB [OPTION...] [DEVICE...]\n"
         "       scsifmt [sg_format's options] DEVICE\n\n"
         "Low-level formats SCSI disks, rewritable discs, USB floppies and tapes.\n\n"
         "Verbs:");
    for (enum verb verb = 0; verb < VERB_COUNT; verb++)
        printf("  %-11s%s\n", verb_names[verb], verbs[verb].summary);
    puts("\nDEVICE is any node or link of a drive, or a simulated one such as sim:sas-520.\n"
         "'scsifmt VERB --help' has a verb's options, and scsifmt(8) has everything.\n\n"
         "Examples:\n"
         "  scsifmt list\n"
         "  scsifmt format --block-size=512 sim:sas-520");
}

static void print_option(const struct option_spec *spec)
{
    const char letter[] = {'-', spec->letter, ',', '\0'};
    AUTO_FREE char *usage =
        text_format("  %-3s --%s%s%s", spec->letter ? letter : "", spec->name,
                    spec->value_name ? "=" : "", spec->value_name ? spec->value_name : "");

    printf("%-*s %s\n", HELP_COLUMN, usage, spec->help);
}

static void print_group(enum verb verb, enum option_group group)
{
    static const char *const headings[GROUP_END] = {
        "Options:", "Disks:", "Discs and floppies:", "Tapes:", "As in sg_format:"};
    AUTO_FREE char *others = NULL;
    bool is_started = false;
    bool has_lines = false;

    for (const struct option_spec *spec = option_table; spec->name; spec++) {
        if (spec->group != group || !(spec->verbs & VERB_BIT(verb)) || spec->id == OPT_HELP ||
            spec->id == OPT_VERSION)
            continue;
        if (!is_started)
            puts(headings[group]);
        is_started = true;
        has_lines |= spec->help != NULL;
        if (spec->help)
            print_option(spec);
        else
            text_join(&others, " ", "--%s", spec->name);
    }
    if (others) {
        AUTO_FREE char *line = text_format("%s%s", has_lines ? "and in scsifmt(8): " : "", others);
        print_to_width(stdout, WIDTH, 6, 6, line);
    }
}

static void print_sg_format_help(void)
{
    puts("Usage: sg_format [OPTION...] DEVICE\n"
         "       scsifmt [OPTION...] DEVICE\n\n"
         "This is scsifmt, with sg_format's options. It shows a disk's block size and\n"
         "count. --format, --preset and --tape destroy all data on DEVICE.\n");
    for (const struct option_spec *spec = option_table; spec->name; spec++) {
        struct option_spec shown = *spec;

        if (!spec->letter)
            continue;
        shown.help = sg_format_help(spec);
        print_option(&shown);
    }
    puts("\nscsifmt(8) lists the differences from sg_format.");
}

void print_help(const struct command_line *line)
{
    const enum verb verb = line->request.verb;

    if (!line->has_verb) {
        if (line->is_link || given(&line->request, OPT_FORMAT))
            print_sg_format_help();
        else
            print_overview();
        return;
    }
    printf("Usage: scsifmt %s [OPTION...] %s\n", verb_names[verb], verbs[verb].arguments);
    print_to_width(stdout, WIDTH, 0, 0, verbs[verb].details);
    putchar('\n');
    for (enum option_group group = 0; group < GROUP_END; group++)
        print_group(verb, group);
    printf("\nExamples:\n%s", verbs[verb].examples);
}
