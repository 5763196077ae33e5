/* The defect file: each row is read as one thing only, or refused with its line and the cause. */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "private.h"

#define PADDING BLANKS DELIMITERS QUOTES
#define RANGE_MARK ".."
#define COMMENT_ADVICE "If it is not a defect, put # before it."

enum {
    CYLINDER_MAX = 0xffffff,
    EXTENDED_WHOLE_TRACK = 0xfffffff,
};

static const char *const column_names[] = {
    [COLUMN_CYLINDER] = "cylinder",  [COLUMN_HEAD] = "head", [COLUMN_SECTOR] = "sector",
    [COLUMN_OFFSET] = "byte offset", [COLUMN_LBA] = "LBA",
};

struct reader {
    const char *name;
    struct problem *problem;
    struct defect_list list;
    uint32_t line;
    const enum defect_format *option;
    bool is_declared;       /* the option or a "# format:" line has set list.format */
    struct heading header;  /* the latest; its count is 0 if there is none */
    uint32_t title_line;    /* the first title, or 0 */
    uint32_t doubtful_line; /* a title that may be a header, or 0 */
    bool says_hex;
};

PRINTF_LIKE(2) static bool refuse(const struct reader *reader, const char *format, ...)
{
    AUTO_FREE char *cause = TEXT_OF_ARGUMENTS(format);

    return fail(reader->problem, STATUS_SYNTAX, "%s, line %" PRIu32 ": %s", reader->name,
                reader->line, cause);
}

static const char *format_name(const struct reader *reader)
{
    return defect_format_names[reader->list.format];
}

/* What the last field of a defect is. */
static enum column place_column(enum defect_format format)
{
    if (defect_format_is_block(format))
        return COLUMN_LBA;
    return format == DEFECT_PHYSICAL_SECTOR || format == DEFECT_EXT_PHYSICAL_SECTOR ? COLUMN_SECTOR
                                                                                    : COLUMN_OFFSET;
}

static bool set_format(struct reader *reader, enum defect_format format)
{
    if (format != reader->list.format && (reader->is_declared || reader->list.count > 0)) {
        refuse(reader, "this is format %s, but %s %s", defect_format_names[format],
               reader->option ? "--defect-format is" : "the lines above are", format_name(reader));
        if (!reader->option)
            return advise(reader->problem, "A file holds defects of one format.");
        reader->problem->status = STATUS_CONTRADICTION;
        return advise(reader->problem, "Leave --defect-format out, or correct the file.");
    }
    reader->list.format = format;
    return true;
}

/* Makes the format agree with the header, which cannot tell the plain formats from the wide. */
static bool follow_header(struct reader *reader)
{
    enum column place = COLUMN_LBA;

    for (size_t i = 0; i < reader->header.count; i++)
        if (reader->header.columns[i] > COLUMN_HEAD)
            place = reader->header.columns[i];
    if (reader->header.count == 0 || place == place_column(reader->list.format))
        return true;
    if (place == COLUMN_LBA)
        return set_format(reader, DEFECT_BLOCK);
    return set_format(reader,
                      place == COLUMN_SECTOR ? DEFECT_PHYSICAL_SECTOR : DEFECT_BYTES_FROM_INDEX);
}

static bool declare_format(struct reader *reader, char *name)
{
    for (char *at = name; *at; at++)
        *at = (char)(*at == '_' || *at == ' ' ? '-' : tolower((unsigned char)*at));
    for (enum defect_format format = 0; format < DEFECT_FORMAT_COUNT; format++) {
        if (strcmp(name, defect_format_names[format]) == 0) {
            reader->is_declared = set_format(reader, format);
            return reader->is_declared && follow_header(reader);
        }
    }
    AUTO_FREE char *shown = excerpt(name);
    AUTO_FREE char *all = NULL;
    const char *nearest = text_nearest(shown, defect_format_names);

    refuse(reader, "'%s' is not a defect format", shown);
    if (nearest)
        return advise(reader->problem, "Did you mean %s?", nearest);
    for (size_t i = 0; i < DEFECT_FORMAT_COUNT; i++)
        text_enumerate(&all, i, DEFECT_FORMAT_COUNT, "%s", defect_format_names[i]);
    return advise(reader->problem, "The formats are %s.", all);
}

static bool names_an_address(const struct heading *header)
{
    unsigned seen = 0;

    if (header->count != ADDRESS_FIELDS)
        return false;
    for (size_t i = 0; i < ADDRESS_FIELDS; i++)
        seen |= 1U << (header->columns[i] == COLUMN_OFFSET ? COLUMN_SECTOR : header->columns[i]);
    return seen == (1U << COLUMN_CYLINDER | 1U << COLUMN_HEAD | 1U << COLUMN_SECTOR);
}

static bool read_header(struct reader *reader, struct heading header)
{
    /* On its own, "sector" is the everyday word for a logical block. */
    if (header.count == 1 && header.columns[0] == COLUMN_SECTOR)
        header.columns[0] = COLUMN_LBA;
    if (!names_an_address(&header) && (header.count != 1 || header.columns[0] != COLUMN_LBA)) {
        refuse(reader, "these columns are not those of a defect list");
        return advise(reader->problem, "Give LBA alone, or cylinder, head and sector or offset.");
    }
    reader->header = header;
    reader->doubtful_line = 0;
    reader->says_hex |= header.says_hex;
    return follow_header(reader);
}

static bool is_spreadsheet_error(const char *comment)
{
    static const char *const errors[] = {"N/A",  "REF!",  "VALUE!", "DIV/0!",
                                         "NUM!", "NAME?", "NULL!"};

    for (size_t i = 0; i < ARRAY_SIZE(errors); i++)
        if (text_starts_with(comment, errors[i]))
            return true;
    return false;
}

/* The NAME of "format: NAME", or NULL. */
static char *declared_name(char *text)
{
    if (strncasecmp(text, "format", strlen("format")) != 0)
        return NULL;
    char *rest = text + strlen("format");
    rest += strspn(rest, BLANKS);
    if (*rest != ':' && *rest != '=')
        return NULL;
    rest[strcspn(rest, "#")] = '\0';
    return trim(rest + 1, PADDING);
}

/* A comment on a line of its own may name the format or the columns. */
static bool read_comment(struct reader *reader, char *comment)
{
    if (is_spreadsheet_error(comment)) {
        refuse(reader, "a spreadsheet's error stands in place of a defect");
        return advise(reader->problem, "Correct the cell, or remove the row.");
    }
    comment = trim(comment, PADDING "#");
    char *name = declared_name(comment);
    if (name)
        return declare_format(reader, name);
    const struct heading header = heading_read(comment);
    reader->says_hex |= header.kind == HEADING_COLUMNS && header.says_hex;
    return header.kind != HEADING_COLUMNS || !names_an_address(&header) ||
           read_header(reader, header);
}

static uint64_t column_limit(const struct reader *reader, enum column column)
{
    if (column == COLUMN_CYLINDER)
        return CYLINDER_MAX;
    if (column == COLUMN_HEAD)
        return UINT8_MAX;
    if (column == COLUMN_LBA)
        return reader->is_declared && reader->list.format == DEFECT_BLOCK ? UINT32_MAX
                                                                          : DEFECT_WHOLE_TRACK - 1;
    return (defect_format_is_extended(reader->list.format) ? EXTENDED_WHOLE_TRACK : UINT32_MAX) - 1;
}

static bool refuse_value(const struct reader *reader, const char *text, enum column column)
{
    AUTO_FREE char *shown = excerpt(text);
    const struct literal literal = literal_scan(text);
    const uint64_t limit = column_limit(reader, column);

    if (!literal.end || *literal.end) {
        refuse(reader, "'%s' is not a valid %s", shown, column_names[column]);
        advise(reader->problem, "Write a whole number without separators, as in 4660 or 0x1234.");
        return advise(reader->problem, COMMENT_ADVICE);
    }
    if (!literal.overflows && literal.value <= limit) {
        refuse(reader, "the heading says hex, but %s is written as decimal", shown);
        return advise(reader->problem, "Put 0x before each number, or correct the heading.");
    }
    refuse(reader, "%s %s is out of range: the largest is %" PRIu64, column_names[column], shown,
           limit);
    if (column == COLUMN_LBA && limit == UINT32_MAX)
        advise(reader->problem, "Format long-block holds larger ones.");
    if (column == COLUMN_SECTOR || column == COLUMN_OFFSET)
        advise(reader->problem, "For a whole track, write *.");
    return false;
}

static bool read_value(const struct reader *reader, const char *text, enum column column,
                       struct defect *defect)
{
    const struct literal literal = literal_scan(text);

    if ((column == COLUMN_SECTOR || column == COLUMN_OFFSET) && strcmp(text, "*") == 0) {
        defect->place = DEFECT_WHOLE_TRACK;
        return true;
    }
    if (!literal.end || *literal.end || literal.overflows ||
        literal.value > column_limit(reader, column) ||
        (reader->says_hex && !literal.is_hex && literal.value >= DECIMAL))
        return refuse_value(reader, text, column);
    if (column == COLUMN_CYLINDER)
        defect->cylinder = (uint32_t)literal.value;
    else if (column == COLUMN_HEAD)
        defect->head = (uint8_t)literal.value;
    else
        defect->place = literal.value;
    return true;
}

static bool refuse_fields(const struct reader *reader, size_t count, size_t expected)
{
    if (count == ADDRESS_FIELDS && !reader->is_declared && !reader->header.count &&
        !reader->list.count) {
        refuse(reader, "three numbers could end in a sector or a byte offset, or be one LBA");
        return advise(reader->problem, "Give --defect-format=physical-sector or bytes-from-index, "
                                       "or write LBAs without separators.");
    }
    refuse(reader, "%zu field%s, but a defect in format %s has %zu", count, count == 1 ? "" : "s",
           format_name(reader), expected);
    return advise(reader->problem, "Write one defect a line, numbers without separators, and # "
                                   "before a title or comment.");
}

/* A note must begin with a letter, or "1,234" would be LBA 1 with a note. */
static bool fields_fit(const struct reader *reader, const struct fields *fields, size_t expected)
{
    if (fields->count <= expected || !reader->header.has_notes)
        return fields->count == expected;
    const unsigned char first = (unsigned char)fields->items[expected][0];
    return isalpha(first) || !isascii(first);
}

static bool read_defect(struct reader *reader, char *text, struct defect *defect)
{
    const enum column place = place_column(reader->list.format);
    const size_t expected = place == COLUMN_LBA ? 1 : ADDRESS_FIELDS;
    const enum column usual[] = {place == COLUMN_LBA ? place : COLUMN_CYLINDER, COLUMN_HEAD, place};
    const enum column *columns = reader->header.count ? reader->header.columns : usual;
    const bool has_gap = fields_have_gap(text);
    const struct fields fields = fields_split(text);

    /* A note that is a number would move up into the empty cell. */
    if (has_gap && reader->header.has_notes && fields.count == expected) {
        refuse(reader, "a cell is empty");
        return advise(reader->problem, "Fill it in, or remove the row.");
    }
    if (!fields_fit(reader, &fields, expected))
        return refuse_fields(reader, fields.count, expected);
    if (expected > 1 && fields.is_mixed) {
        refuse(reader, "the fields are separated in two ways");
        return advise(reader->problem, "Use one separator, and none inside a number.");
    }
    if (expected > 1 && reader->doubtful_line) {
        reader->line = reader->doubtful_line;
        refuse(reader, "cannot tell which column is which");
        return advise(reader->problem, "Name them cylinder, head and sector or offset, or put # "
                                       "before a title.");
    }
    *defect = (struct defect){.line = reader->line};
    for (size_t i = 0; i < expected; i++)
        if (!read_value(reader, fields.items[i], columns[i], defect))
            return false;
    return true;
}

static bool add(struct reader *reader, struct defect defect)
{
    if (reader->list.count == DEFECTS_MAX)
        return refuse(reader, "a list holds at most %d defects", DEFECTS_MAX);
    if (reader->list.format == DEFECT_BLOCK && defect.place > UINT32_MAX)
        reader->list.format = DEFECT_LONG_BLOCK;
    defect_list_add(&reader->list, defect);
    return true;
}

static bool read_defects(struct reader *reader, char *row)
{
    char *mark = strstr(row, RANGE_MARK);
    struct defect first = {0};
    struct defect last = {0};

    if (!mark)
        return read_defect(reader, row, &first) && add(reader, first);
    if (!defect_format_is_extended(reader->list.format)) {
        refuse(reader, "a range needs format ext-physical-sector or ext-bytes-from-index");
        return advise(reader->problem, "In other formats, write each defect on its own line.");
    }
    char *second = mark + strlen(RANGE_MARK);
    if (mark > row && mark[-1] == '"' && *second == '"') {
        mark--;
        second++;
    }
    *mark = '\0';
    if (!read_defect(reader, row, &first) || !read_defect(reader, second, &last))
        return false;
    if (defect_compare(&first, &last) > 0) {
        refuse(reader, "the range ends before it begins");
        return advise(reader->problem, "Put the lower address first.");
    }
    first.opens_range = true;
    return add(reader, first) && add(reader, last);
}

static bool is_only(const char *text, const char *characters)
{
    return text[strspn(text, characters)] == '\0';
}

/* Excel's "sep=;", or a rule under a heading. */
static bool is_decoration(const char *row)
{
    row += strspn(row, QUOTES);
    if (strncasecmp(row, "sep=", strlen("sep=")) == 0)
        return is_only(row + strlen("sep="), PADDING);
    return is_only(row, PADDING "-=_+");
}

static bool read_row(struct reader *reader, char *row)
{
    const bool at_top = reader->list.count == 0;

    if (isdigit((unsigned char)row[strspn(row, PADDING)]))
        return read_defects(reader, row);
    if (at_top && is_decoration(row))
        return true;
    char *name = declared_name(row);
    if (name)
        return declare_format(reader, name);
    const struct heading heading = heading_read(row);
    if (heading.kind == HEADING_COLUMNS || (at_top && heading.kind == HEADING_TITLE &&
                                            !heading.has_number && names_an_address(&heading)))
        return read_header(reader, heading);
    /* Below a header or a defect, words stand where a defect should. */
    if (heading.kind == HEADING_NONE || !at_top || reader->header.count > 0)
        return read_defects(reader, row);
    if (heading.has_number)
        reader->list.numbered_title = reader->line;
    reader->says_hex |= heading.says_hex;
    if (!reader->title_line)
        reader->title_line = reader->line;
    if (heading.kind == HEADING_DOUBTFUL)
        reader->doubtful_line = reader->line;
    return true;
}

static bool read_line(struct reader *reader, char *line)
{
    char *comment = strchr(line, '#');

    if (comment && comment > line && isdigit((unsigned char)comment[-1]) &&
        isdigit((unsigned char)comment[1])) {
        refuse(reader, "a # stands inside a number");
        return advise(reader->problem, "Put a space before a comment.");
    }
    if (comment) {
        /* The quote of a cell that holds the comment goes with it. */
        if (comment > line + 1 && comment[-1] == '"' && strchr(BLANKS DELIMITERS, comment[-2]))
            comment[-1] = '\0';
        *comment++ = '\0';
    }
    if (is_only(line, PADDING))
        return !comment || read_comment(reader, comment);
    return read_row(reader, trim(line, BLANKS));
}

static bool read_lines(struct reader *reader, char *text)
{
    struct defect_list *list = &reader->list;

    for (char *line; (line = strsep(&text, "\n"));) {
        reader->line++;
        if (*line && !read_line(reader, line))
            return false;
    }
    if (list->count == 0 && reader->title_line && !reader->header.count) {
        reader->line = reader->title_line;
        refuse(reader, "this is not a defect, and none follows");
        return advise(reader->problem, "An empty list has only lines that begin with #.");
    }
    return defects_order(reader->name, list, reader->problem);
}

bool input_defect_text(const char *name, const uint8_t *text, size_t length,
                       const enum defect_format *format, struct defect_list *list,
                       struct problem *problem)
{
    AUTO_FREE char *clean_name = text_clean(name);
    struct reader reader = {
        .name = clean_name,
        .problem = problem,
        .list.format = format ? *format : DEFECT_BLOCK,
        .option = format,
        .is_declared = format != NULL,
    };

    if (length > DEFECT_FILE_MAX) {
        fail(problem, STATUS_SYNTAX, "%s is larger than %d MiB, the limit of a defect file",
             clean_name, DEFECT_FILE_MAX_MIB);
        return advise(problem, "Check that it is the file that you meant.");
    }
    AUTO_FREE char *decoded = file_decode(clean_name, text, length, problem);
    if (!decoded || !read_lines(&reader, decoded)) {
        defect_list_clear(&reader.list);
        return false;
    }
    *list = reader.list;
    return true;
}

bool input_defect_file(const char *path, const enum defect_format *format, struct defect_list *list,
                       struct problem *problem)
{
    AUTO_FREE uint8_t *text = NULL;
    size_t length = 0;

    return file_read(path, DEFECT_FILE_MAX, &text, &length, problem) &&
           input_defect_text(strcmp(path, "-") == 0 ? "standard input" : path, text, length, format,
                             list, problem);
}
