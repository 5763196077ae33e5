/* Terminals, and the wrapping that all prose goes through. */
#include <langinfo.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "printer.h"

enum {
    COLUMNS_DEFAULT = 80,
    ROWS_DEFAULT = 24,
    PROSE_WIDTH_MAX = 100,
    PROSE_WIDTH_MIN = 30
};

struct terminal terminal_of(FILE *stream)
{
    struct winsize size;

    if (ioctl(fileno(stream), TIOCGWINSZ, &size) != 0)
        return (struct terminal){0};
    return (struct terminal){size.ws_col ? size.ws_col : COLUMNS_DEFAULT,
                             size.ws_row ? size.ws_row : ROWS_DEFAULT};
}

bool terminal_has_colour(FILE *stream)
{
    const char *refusal = getenv("NO_COLOR");
    const char *name = getenv("TERM");

    return isatty(fileno(stream)) && !(refusal && *refusal) && name && !text_equal(name, "dumb");
}

bool locale_is_utf8(void)
{
    return text_equal(nl_langinfo(CODESET), "UTF-8");
}

/* A quoted command counts as one word, so that it can be copied from one line. */
static size_t word_length(const char *word)
{
    const char *closing = word[0] == '\'' ? strchr(word + 1, '\'') : NULL;
    const size_t quoted = closing ? (size_t)(closing - word) : 0;

    return quoted + strcspn(word + quoted, " ");
}

void print_to_width(FILE *stream, int width, int first, int rest, const char *text)
{
    AUTO_FREE char *clean = text_clean(text);
    AUTO_FREE char *lines = NULL;
    size_t size = 0;
    FILE *out = must_have(open_memstream(&lines, &size)); /* one write, even to standard error */
    int column = fprintf(out, "%*s", first, "");

    for (const char *at = clean; *at;) {
        int gap = (int)strspn(at, " ");
        const int length = (int)word_length(at + gap);
        const char *word = at + gap;

        if (width > 0 && at > clean && column + gap + length > width) {
            column = fprintf(out, "\n%*s", rest, "") - 1;
            gap = 0;
        }
        column += fprintf(out, "%*s%.*s", gap, "", length, word);
        at = word + length;
    }
    fputc('\n', out);
    fclose(out);
    fputs(lines, stream);
}

void print_wrapped(FILE *stream, int first, int rest, const char *format, ...)
{
    AUTO_FREE char *text = TEXT_OF_ARGUMENTS(format);
    const int columns = terminal_of(stream).columns;

    /* Elsewhere a message stays on one line, for grep. */
    print_to_width(stream, columns < PROSE_WIDTH_MIN ? 0 : MIN(columns - 1, PROSE_WIDTH_MAX), first,
                   rest, text);
}
