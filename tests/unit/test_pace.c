/* The polling schedule, run against drives that exist only as a formula. */
#include "unit.h"

#include "job/pace.h"

enum {
    HOUR_MS = 3600000,
    POLLS_MAX = 1700,
    MINUTE_MS = 60000
};

/* The indication at a share of the run; negative for none. */
typedef double curve(double share);

static double steady(double share)
{
    return share;
}

/* A disk is half as fast at its inner tracks. */
static double slowing(double share)
{
    return (4 * share - share * share) / 3;
}

static double absent(double share)
{
    return share - 2;
}

static double early(double share)
{
    return MIN(share * 2, 0.99999);
}

static double stuck(double share)
{
    return MIN(share, 0.4);
}

static double backwards(double share)
{
    return share < 0.5 ? share : share - 0.5;
}

struct followed {
    int64_t late_ms;
    int polls;
};

static struct followed follow(curve *indication, int64_t length_ms)
{
    struct pace pace = pace_start(0);
    int64_t now = 0;
    int polls = 1;

    for (; now < length_ms; polls++) {
        const double fraction = indication((double)now / (double)length_ms);
        if (fraction >= 0)
            pace_note(&pace, now, (double)(int)(fraction * PROGRESS_SCALE) / PROGRESS_SCALE);
        now += pace_next_poll_ms(&pace, now);
    }
    return (struct followed){now - length_ms, polls};
}

TEST(steady_progress_is_seen_to_end_within_a_second)
{
    for (int64_t length = 700; length < 200LL * HOUR_MS; length += length / 7) {
        ck_assert_int_lt(follow(steady, length).late_ms, MS_PER_SECOND);
        ck_assert_int_lt(follow(slowing, length).late_ms, MS_PER_SECOND);
    }
}

TEST(absent_or_false_progress_is_seen_to_end_within_one_percent)
{
    curve *const curves[] = {absent, early, stuck, backwards};

    for (size_t i = 0; i < ARRAY_SIZE(curves); i++)
        for (int64_t length = 700; length < 200LL * HOUR_MS; length += length / 7)
            ck_assert_int_lt(follow(curves[i], length).late_ms,
                             MIN(MAX(length / 100, MS_PER_SECOND), MINUTE_MS));
}

TEST(twenty_hours_take_at_most_1700_polls)
{
    curve *const curves[] = {steady, slowing, absent, early, stuck, backwards};

    for (size_t i = 0; i < ARRAY_SIZE(curves); i++)
        ck_assert_int_le(follow(curves[i], 20LL * HOUR_MS).polls, POLLS_MAX);
}

TEST(the_eta_counts_down_and_gives_way_to_a_stall)
{
    struct pace pace = pace_start(0);

    pace_note(&pace, 1000, 0.25);
    ck_assert_int_eq(pace_progress(&pace, 1000, "").eta_ms, UNKNOWN_TIME);
    pace_note(&pace, 101000, 0.5);
    ck_assert_int_eq(pace_progress(&pace, 111000, "").eta_ms, 190000);
    pace_note(&pace, 251000, 0.5);
    ck_assert_int_eq(pace_progress(&pace, 251000, "").eta_ms, UNKNOWN_TIME);
    ck_assert_int_eq(pace_progress(&pace, 251000, "").stalled_ms, 150000);
}
