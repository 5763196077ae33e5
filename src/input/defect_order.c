/* Putting a defect list in the ascending order that drives demand. */
#include <inttypes.h>

#include "private.h"

/* A single defect is a span whose ends are equal. */
struct span {
    struct defect first, last;
};

#define COMPARE(left, right) (((left) > (right)) - ((left) < (right)))

static int compare_tracks(const struct defect *left, const struct defect *right)
{
    const int order = COMPARE(left->cylinder, right->cylinder);

    return order ? order : COMPARE(left->head, right->head);
}

int defect_compare(const struct defect *left, const struct defect *right)
{
    const int order = compare_tracks(left, right);

    return order ? order : COMPARE(left->place, right->place);
}

/* Of spans that begin together the longest comes first, then the earliest in the file. */
static int compare_spans(const void *left_span, const void *right_span)
{
    const struct span *left = left_span;
    const struct span *right = right_span;
    int order = defect_compare(&left->first, &right->first);

    if (order == 0)
        order = defect_compare(&right->last, &left->last);
    return order ? order : COMPARE(left->first.line, right->first.line);
}

/* Makes `kept` cover `next`, which begins inside it. What a range over several tracks covers is
 * the drive's to say, so such a range takes in nothing but its own repeat. */
static bool absorb(struct span *kept, const struct span *next)
{
    const int ends = defect_compare(&next->last, &kept->last);

    if (ends == 0 && defect_compare(&next->first, &kept->first) == 0)
        return true;
    if (compare_tracks(&kept->first, &kept->last) || compare_tracks(&next->first, &next->last) ||
        kept->last.place == DEFECT_WHOLE_TRACK || next->last.place == DEFECT_WHOLE_TRACK)
        return false;
    if (ends > 0)
        kept->last = next->last;
    return true;
}

static size_t collect(const struct defect_list *list, struct span *spans)
{
    size_t count = 0;

    for (size_t i = 0; i < list->count; i++, count++) {
        spans[count].first = list->entries[i];
        i += list->entries[i].opens_range;
        spans[count].last = list->entries[i];
    }
    return count;
}

bool defects_order(const char *name, struct defect_list *list, struct problem *problem)
{
    AUTO_FREE struct span *spans = xcalloc(list->count, sizeof *spans);
    const size_t count = collect(list, spans);

    qsort(spans, count, sizeof *spans, compare_spans);
    list->count = 0;
    for (size_t i = 0; i < count;) {
        struct span kept = spans[i++];
        for (; i < count && defect_compare(&spans[i].first, &kept.last) <= 0; i++) {
            if (!absorb(&kept, &spans[i])) {
                fail(problem, STATUS_SYNTAX,
                     "%s, line %" PRIu32 ": this overlaps the range on line %" PRIu32, name,
                     spans[i].first.line, kept.first.line);
                return advise(problem, "Split the range, or remove one of the two.");
            }
        }
        kept.first.opens_range = defect_compare(&kept.first, &kept.last) != 0;
        list->entries[list->count++] = kept.first;
        if (kept.first.opens_range)
            list->entries[list->count++] = kept.last;
    }
    return true;
}
