/* The one table of options. The parser, --help, and the tests of the man page and the completions
 * all read it. */
#include "cli.h"
#include "wire/block.h"

enum {
    FORMAT = VERB_BIT(VERB_FORMAT),
    RESIZE = VERB_BIT(VERB_RESIZE),
    BLANK = VERB_BIT(VERB_BLANK),
    PARTITION = VERB_BIT(VERB_PARTITION),
    DEFECTS = VERB_BIT(VERB_DEFECTS),
    CHANGING = VERBS_CHANGING,
    ALL = VERB_BIT(VERB_COUNT) - 1,
    MODAL = FORMAT | RESIZE | VERB_BIT(VERB_INFO),
    POLLING = CHANGING | VERB_BIT(VERB_STATUS),
    MODE_PAGE_LAST = 0x3e,
    NIBBLE_MAX = 15,
    JOBS_MAX = 100000,
};

/* In the order of the enums in media/request.h. */
static const char *const progress_words[] = {"auto", "bar", "lines", "json", "none", NULL};
static const char *const header_words[] = {"logical", "physical", NULL};
static const char *const spare_words[] = {"none", "min", "default", "max", NULL};
static const char *const background_words[] = {"finish", "stop", "resume", NULL};
static const char *const legacy_words[] = {"12", "16", NULL};
static const char *const tape_mode_words[] = {"dds", "ait", NULL};

#define FLAG .kind = VALUE_NONE
#define NUMBER(name, least, most) VALUE_NUMBER, name, least, most
#define WORD(name, list) VALUE_WORD, name, .words = (list)
#define TEXT(name) VALUE_TEXT, .value_name = (name)
#define NO_LETTER .letter = 0

// clang-format off
const struct option_spec option_table[] = {
    {"yes", OPT_YES, CHANGING, GROUP_GENERAL, "do not ask for confirmation", FLAG},
    {"dry-run", OPT_DRY_RUN, CHANGING, GROUP_GENERAL, "show the commands, and change nothing", FLAG, .letter = 'd'},
    {"force", OPT_FORCE, CHANGING, GROUP_GENERAL, "override a drive rule (never a drive in use)", FLAG},
    {"expect-serial", OPT_EXPECT_SERIAL, ALL, GROUP_GENERAL, "refuse any drive with another serial", TEXT("S[,S...]")},
    {"early", OPT_EARLY, FORMAT | BLANK | PARTITION, GROUP_GENERAL, "return once the last drive has started", FLAG, .letter = 'e'},
    {"wait", OPT_WAIT, FORMAT | BLANK | PARTITION, GROUP_GENERAL, "let the command block instead of polling", FLAG, .letter = 'w'},
    {"watch", OPT_WATCH, VERB_BIT(VERB_STATUS), GROUP_GENERAL, "follow the drives until they are idle", FLAG},
    {"full", OPT_FULL, VERB_BIT(VERB_CHECK) | BLANK, GROUP_GENERAL, "go over the whole medium", FLAG},
    {"jobs", OPT_JOBS, ALL, GROUP_GENERAL, "work on at most N drives at once", NUMBER("N", 1, JOBS_MAX), NO_LETTER},
    {"timeout", OPT_TIMEOUT, ALL, GROUP_GENERAL, "how long one command may take", NUMBER("SECS", 0, INT32_MAX), .letter = 'm'},
    {"json", OPT_JSON, ALL, GROUP_GENERAL, "print one JSON document", FLAG},
    {"progress", OPT_PROGRESS, ALL, GROUP_GENERAL, "auto, bar, lines, json or none", WORD("STYLE", progress_words)},
    {"verbose", OPT_VERBOSE, ALL, GROUP_GENERAL, "trace commands; twice, with their data", FLAG, .letter = 'v'},
    {"help", OPT_HELP, ALL, GROUP_GENERAL, NULL, FLAG, .letter = 'h'},
    {"version", OPT_VERSION, ALL, GROUP_GENERAL, NULL, FLAG, .letter = 'V'},

    {"block-size", OPT_BLOCK_SIZE, FORMAT, GROUP_DISK, "bytes in a block, such as 512 or 4096", NUMBER("N", 1, BLOCK_SIZE_LIMIT), NO_LETTER},
    {"count", OPT_COUNT, FORMAT | RESIZE, GROUP_DISK, "number of blocks (discs and floppies too)", VALUE_COUNT, "N|max", .letter = 'c'},
    {"protection", OPT_PROTECTION, FORMAT, GROUP_DISK, "protection type; the default, 0, is none", NUMBER("0..3", 0, PROTECTION_MAX), NO_LETTER},
    {"fast", OPT_FAST, FORMAT, GROUP_DISK, "fast format: old data may stay readable", FLAG},
    {"if-needed", OPT_IF_NEEDED, FORMAT | RESIZE, GROUP_DISK, "skip a drive that is already as asked", FLAG},
    {"pattern", OPT_PATTERN, FORMAT, GROUP_DISK, "fill the blocks with these bytes", TEXT("HEX|@FILE")},
    {"pattern-header", OPT_PATTERN_HEADER, FORMAT, GROUP_DISK, "put the LBA in each logical or physical block", WORD("KIND", header_words)},
    {"defects", OPT_DEFECTS, FORMAT, GROUP_DISK, "add the defects in FILE (- for standard input)", TEXT("FILE")},
    {"defect-format", OPT_DEFECT_FORMAT, FORMAT | DEFECTS, GROUP_DISK, "block, long-block, physical-sector, ...", WORD("NAME", defect_format_names)},
    {"primary", OPT_PRIMARY, DEFECTS, GROUP_DISK, "the factory's list", FLAG},
    {"grown", OPT_GROWN, DEFECTS, GROUP_DISK, "the defects found since", FLAG},
    {"dpry", OPT_DPRY, FORMAT, GROUP_DISK, NULL, FLAG},
    {"stpf", OPT_STPF, FORMAT, GROUP_DISK, NULL, FLAG},
    {"dsp", OPT_DSP, FORMAT, GROUP_DISK, NULL, FLAG},
    {"interleave", OPT_INTERLEAVE, FORMAT, GROUP_DISK, NULL, NUMBER("N", 0, UINT16_MAX), NO_LETTER},

    {"type", OPT_TYPE, FORMAT, GROUP_DISC, "format type, as 'info' lists them", TEXT("NAME|0xNN")},
    {"subtype", OPT_SUBTYPE, FORMAT, GROUP_DISC, "BD-RE certification, or BD-R recording mode", NUMBER("N", 0, 3), NO_LETTER},
    {"spare", OPT_SPARE, FORMAT, GROUP_DISC, "spare area: none, min, default, max or a size", VALUE_SIZE, "AMOUNT", .words = spare_words},
    {"background", OPT_BACKGROUND, FORMAT, GROUP_DISC, "DVD+RW and MRW: finish, stop or resume", WORD("WHAT", background_words)},
    {"capacity", OPT_CAPACITY, FORMAT, GROUP_DISC, "floppy size, such as 1440 or 720", TEXT("KB")},
    {"try-out", OPT_TRY_OUT, FORMAT, GROUP_DISC, NULL, FLAG},
    {"legacy", OPT_LEGACY, FORMAT, GROUP_DISC, NULL, VALUE_OPTIONAL_WORD, "12|16", .words = legacy_words},
    {"session", OPT_SESSION, FORMAT, GROUP_DISC, NULL, FLAG},
    {"grow", OPT_GROW, FORMAT, GROUP_DISC, NULL, FLAG},

    {"sizes", OPT_SIZES, PARTITION, GROUP_TAPE, "erase the tape, and lay out these partitions", VALUE_SIZES, .value_name = "SIZE,...,rest"},
    {"append", OPT_APPEND, PARTITION, GROUP_TAPE, "AIT: add a partition, keeping the data", VALUE_SIZE, .value_name = "SIZE"},
    {"delete-after", OPT_DELETE_AFTER, PARTITION, GROUP_TAPE, "AIT: delete every partition after number N", NUMBER("N", 0, UINT8_MAX), NO_LETTER},
    {"tape-mode", OPT_TAPE_MODE, FORMAT | PARTITION, GROUP_TAPE, "AIT: erase, and convert the cassette", WORD("dds|ait", tape_mode_words)},
    {"tape", OPT_TAPE, FORMAT, GROUP_TAPE, NULL, NUMBER("FM", 0, NIBBLE_MAX), .letter = 'T'},
    {"verify", OPT_VERIFY, FORMAT, GROUP_TAPE, NULL, FLAG, .letter = 'y'},

    {"cappid", OPT_CAPPID, FORMAT | RESIZE, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'a'},
    {"cmplst", OPT_CMPLST, FORMAT, GROUP_SG_FORMAT, NULL, NUMBER("0|1", 0, 1), .letter = 'C'},
    {"dcrt", OPT_DCRT, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'D'},
    {"ffmt", OPT_FFMT, FORMAT, GROUP_SG_FORMAT, NULL, NUMBER("FFMT", 0, 3), .letter = 't'},
    {"fmtmaxlba", OPT_FMTMAXLBA, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'b'},
    {"fmtpinfo", OPT_FMTPINFO, FORMAT, GROUP_SG_FORMAT, NULL, NUMBER("FPI", 0, 3), .letter = 'f'},
    {"format", OPT_FORMAT, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'F'},
    {"ip-def", OPT_IP_DEF, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'I'},
    {"long", OPT_LONG, MODAL, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'l'},
    {"mode", OPT_MODE, MODAL, GROUP_SG_FORMAT, NULL, NUMBER("MP", 0, MODE_PAGE_LAST), .letter = 'M'},
    {"pfu", OPT_PFU, FORMAT, GROUP_SG_FORMAT, NULL, NUMBER("PFU", 0, 7), .letter = 'P'},
    {"pie", OPT_PIE, FORMAT, GROUP_SG_FORMAT, NULL, NUMBER("PIE", 0, NIBBLE_MAX), .letter = 'q'},
    {"pinfo", OPT_PINFO, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'p'},
    {"poll", OPT_POLL, POLLING, GROUP_SG_FORMAT, NULL, NUMBER("PT", 0, 1), .letter = 'x'},
    {"preset", OPT_PRESET, FORMAT, GROUP_SG_FORMAT, NULL, NUMBER("ID", 0, UINT32_MAX), .letter = 'E'},
    {"quick", OPT_YES, CHANGING, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'Q'},
    {"resize", OPT_RESIZE, RESIZE, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'r'},
    {"rto-req", OPT_RTO_REQ, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'R'},
    {"security", OPT_SECURITY, FORMAT, GROUP_SG_FORMAT, NULL, FLAG, .letter = 'S'},
    {"six", OPT_SIX, MODAL, GROUP_SG_FORMAT, NULL, FLAG, .letter = '6'},
    {"size", OPT_BLOCK_SIZE, FORMAT | RESIZE, GROUP_SG_FORMAT, NULL, NUMBER("LB_SZ", 1, BLOCK_SIZE_LIMIT), .letter = 's'},
    {0},
};
// clang-format on
