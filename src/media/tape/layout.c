/* From --sizes to page 11h, in each kind of drive's dialect. */
#include <string.h>

#include "tape.h"

enum {
    DDS_PARTITIONS = 2
};

/* Two partitions at most, of which partition 1 lies first on the tape and is given the size. */
static bool is_dds(const struct drive *drive, bool native)
{
    const struct tape_facts *facts = drive->facts;

    if (tape_is_ait(drive))
        return !native;
    return !facts->page.on_format && facts->page.max_additional == 1;
}

static size_t most_partitions(const struct drive *drive, const struct tape_goal *goal)
{
    const struct tape_facts *facts = drive->facts;
    const struct partition_page *page = &facts->page;

    if (!facts->has_page)
        return 1;
    if (is_dds(drive, goal->native))
        return DDS_PARTITIONS;
    if (!tape_is_ait(drive))
        return MIN(page->max_additional + 1U, PARTITION_SIZES_MAX);
    /* AIT's limit may count only those that are left, and in DDS mode it is that mode's. */
    return goal->was_native ? MIN(page->max_additional + goal->before.count, PARTITION_SIZES_MAX)
                            : PARTITION_SIZES_MAX;
}

static bool guard_count(const struct drive *drive, const struct tape_goal *goal, size_t count,
                        struct problem *problem)
{
    const size_t most = most_partitions(drive, goal);

    if (count <= most)
        return true;
    fail(problem, STATUS_ILLEGAL_REQUEST,
         "too many partitions: %zu were asked for, and this tape takes no more than %zu", count,
         most);
    if (tape_is_ait(drive) && !goal->native)
        advise(problem, "That is the limit of DDS mode; --tape-mode=ait allows more.");
    return false;
}

static bool find_rest(const struct request *request, size_t *rest, struct problem *problem)
{
    size_t times = 0;

    for (size_t i = 0; i < request->size_count; i++) {
        if (request->sizes[i] != SIZE_REST)
            continue;
        *rest = i;
        times++;
    }
    if (times == 1)
        return true;
    fail(problem, STATUS_SYNTAX, "exactly one of --sizes must be 'rest'");
    return advise(problem, "One partition takes what the others leave, as in --sizes=10GB,rest.");
}

/* The drive's own unit; a coarser one where a size needs it and the drive deals in powers of ten.
 */
static struct size_unit choose_unit(const struct drive *drive, const struct request *request)
{
    const struct tape_facts *facts = drive->facts;
    struct size_unit unit = tape_unit_to_send(drive, facts->page.unit);

    for (size_t i = 0; facts->page.on_format && i < request->size_count; i++)
        while (unit.psum == PSUM_POWER_OF_TEN && unit.exponent < UNIT_EXPONENT_MAX &&
               request->sizes[i] != SIZE_REST &&
               unit_count(unit, request->sizes[i]) >= PARTITION_SIZE_REST)
            unit.exponent++;
    return unit;
}

bool tape_resolve_layout(const struct drive *drive, const struct request *request,
                         struct plan *plan, struct problem *problem)
{
    struct tape_goal *goal = plan->goal;
    struct layout *layout = &goal->layout;
    const size_t count = request->size_count;
    size_t rest = 0;

    *layout = (struct layout){1, choose_unit(drive, request), {PARTITION_SIZE_REST}};
    if (count == 0)
        return true;
    if (!find_rest(request, &rest, problem) || !guard_count(drive, goal, count, problem))
        return false;
    if (tape_is_ait(drive) && rest != 0 && rest != count - 1)
        return fail(problem, STATUS_ILLEGAL_REQUEST,
                    "an AIT drive gives the rest only to the first or the last partition");

    const bool swapped = is_dds(drive, goal->native) && rest == 1;
    if (swapped)
        strings_add(&plan->warnings, "In DDS the partition that has a size lies first on the tape, "
                                     "but is number 1. Partition 0 always takes the rest.");
    layout->count = (unsigned)count;
    for (size_t i = 0; i < count; i++) {
        uint16_t *field = &layout->sizes[swapped ? 1 - i : i];

        *field = PARTITION_SIZE_REST;
        if (i != rest && !tape_fit_size(request->sizes[i], layout->unit, PARTITION_SIZE_REST - 1,
                                        field, plan, problem))
            return false;
    }
    return true;
}

static struct partition_page page_for(const struct drive *drive, const struct layout *layout)
{
    const struct partition_page *read = &((const struct tape_facts *)drive->facts)->page;
    struct partition_page page = {
        .additional = (uint8_t)(layout->count - 1),
        .unit = layout->unit,
        .size_count = tape_is_ait(drive) ? layout->count : MAX(layout->count, read->size_count),
    };

    /* Without POFM, a partition that is the whole tape has size 0. */
    if (layout->count > 1 || read->on_format)
        memcpy(page.sizes, layout->sizes, layout->count * sizeof *page.sizes);
    /* HP and Seagate leave partition 0 out, and Seagate takes no size that it does not need. */
    if (!tape_is_ait(drive) && is_dds(drive, false) && read->size_count < DDS_PARTITIONS) {
        page.size_count = page.additional;
        page.sizes[0] = page.sizes[1];
    }
    return page;
}

/* The block descriptor goes back too: a Sony SDT-7000 needs it. */
void tape_add_layout_form(struct forms *forms, const struct drive *drive,
                          const struct layout *layout)
{
    const struct partition_page page = page_for(drive, layout);
    struct mode_data mode = ((const struct tape_facts *)drive->facts)->mode;
    AUTO_FREE char *sizes = NULL;

    for (size_t i = 0; i < page.size_count; i++)
        text_join(&sizes, ", ", page.sizes[i] == PARTITION_SIZE_REST ? "%Xh (the rest)" : "%u",
                  page.sizes[i]);
    partition_page_put(&mode, &page);
    forms_add(forms, mode_select(&mode, 0),
              "page 11h: IDP=1, additional partitions %u, PSUM=%u, partition units %u, sizes: %s",
              page.additional, page.unit.psum, page.unit.exponent, sizes ? sizes : "none");
}
