/* The replay must refuse every kind of bad plan, and the packing must give the earliest waves. */
#include <stdlib.h>

#include "core/migrate/waves.h"
#include "core/problem/replay.h"
#include "tests/unit/support.h"

#define MOVE(in_wave, who, ...)                                                  \
    {                                                                            \
        .wave = (in_wave), .action = ACTION_MOVE, .workload = (who), __VA_ARGS__ \
    }

static int set_up(void **state)
{
    Cluster *cluster = support_cluster("A100-80GB", 3);
    support_running(cluster, "3g.40gb", 0, 0);
    support_running(cluster, "3g.40gb", 1, 4);
    support_running(cluster, "1g.10gb+me", 0, 6);
    support_pending(cluster, "1g.10gb");
    *state = cluster;
    return 0;
}

static int tear_down(void **state)
{
    cluster_free(*state);
    return 0;
}

static void expect_refused(const Cluster *cluster, Step *steps, int count, const char *why)
{
    Error error = {0};
    Slot *at = replay_all(cluster, &(Schedule){steps, .count = count}, &error);
    const bool refused = !at;
    free(at);
    assert_true(refused);
    support_expect_text(error.message, why);
}

static void a_slot_is_freed_only_when_its_wave_ends(void **state)
{
    Step steps[] = {MOVE(1, 1, .from = slot_at(1, 4), .to = slot_at(2, 4)),
                    MOVE(1, 0, .from = slot_at(0, 0), .to = slot_at(1, 4))};
    expect_refused(*state, steps, 2, "overlap w2");
    steps[1].wave = 3;
    expect_refused(*state, steps, 2, "gaps");
    steps[1].wave = 2;
    Error error = {0};
    Slot *at = replay_all(*state, &(Schedule){steps, .count = 2}, &error);
    assert_true(at && slot_equal(at[0], slot_at(1, 4)));
    free(at);
}

static void both_copies_count_for_the_media_limit(void **state)
{
    Step step = MOVE(1, 2, .from = slot_at(0, 6), .to = slot_at(0, 4));
    expect_refused(*state, &step, 1, "only one +me");
}

static void refuses_steps_that_break_a_constraint(void **state)
{
    Cluster *cluster = *state;
    Step step = MOVE(1, 0, .from = slot_at(0, 4), .to = slot_at(2, 0));
    expect_refused(cluster, &step, 1, "not where");
    step.from.start = 0;
    cluster->gpus[2].cordoned = true;
    expect_refused(cluster, &step, 1, "cordoned");
    cluster->workloads[0].pinned = true;
    expect_refused(cluster, &step, 1, "pinned");
}

static void refuses_a_stop_without_its_start(void **state)
{
    Step stop = {1, ACTION_STOP, 0, slot_at(0, 0), .to = SLOT_PENDING};
    expect_refused(*state, &stop, 1, "never starts again");
    Step start = {1, ACTION_START, 3, SLOT_PENDING, .to = slot_at(2, 0)};
    expect_refused(*state, &start, 1, "must follow a stop");
}

static void packs_steps_into_their_earliest_waves(void **state)
{
    const Step steps[] = {MOVE(0, 1, .from = slot_at(1, 4), .to = slot_at(2, 4)),
                          MOVE(0, 0, .from = slot_at(0, 0), .to = slot_at(1, 4)),
                          MOVE(0, 2, .from = slot_at(0, 6), .to = slot_at(2, 0))};
    Schedule schedule = {alloc_copy(steps, 3, sizeof *steps), .count = 3};
    waves_pack(&schedule, *state);
    assert_int_equal(schedule_waves(&schedule), 2);
    assert_int_equal(schedule.steps[2].workload, 0);
    assert_int_equal(schedule.steps[schedule.steps[2].waits_for].workload, 1);
    AUTO(problem_free) Problem problem = support_problem(*state, GOAL_COMPACT);
    problem.limits.max_parallel = 1;
    waves_fit(&schedule, &problem, false);
    assert_int_equal(schedule_waves(&schedule), 3);
    schedule_free(&schedule);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_slot_is_freed_only_when_its_wave_ends, set_up, tear_down),
        cmocka_unit_test_setup_teardown(both_copies_count_for_the_media_limit, set_up, tear_down),
        cmocka_unit_test_setup_teardown(refuses_steps_that_break_a_constraint, set_up, tear_down),
        cmocka_unit_test_setup_teardown(refuses_a_stop_without_its_start, set_up, tear_down),
        cmocka_unit_test_setup_teardown(packs_steps_into_their_earliest_waves, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
