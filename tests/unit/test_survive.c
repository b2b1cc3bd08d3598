/* Single failures: what is lost, and what it takes to place it again. */
#include <stdlib.h>
#include <string.h>

#include "core/plan/survive.h"
#include "core/problem/replay.h"
#include "tests/unit/random_rules.h"
#include "tests/unit/support.h"

static const char FLEET[] =
    "version: 1\nmodel: A30\n"
    "nodes:\n"
    "- {name: a, gpus: 1, zone: east}\n"
    "- {name: b, gpus: 1, zone: east}\n"
    "- {name: c, gpus: 1, zone: west}\n"
    "- {name: d, gpus: 1, zone: west}\n"
    "services: [{name: web}, {name: solo, only_on: [d]}]\n"
    "workloads:\n"
    "- {name: web-1, service: web, profile: 1g.6gb, gpu: a/0, start: 0}\n"
    "- {name: web-2, service: web, profile: 1g.6gb, gpu: b/0, start: 0}\n"
    "- {name: large, profile: 4g.24gb, gpu: c/0, start: 0, pinned: true}\n"
    "- {name: solo-1, service: solo, profile: 2g.12gb, gpu: d/0, start: 0}\n"
    "- {name: queued, profile: 2g.12gb}\n";

static void count_reports(void *context, int done, int total)
{
    int *last = context;
    assert_int_equal(done, *last + 1);
    assert_true(done <= total);
    *last = done;
}

static Survival *survive(const Cluster *cluster, Level level)
{
    const PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    Error error = {0};
    int done = -1;
    Survival *made =
        survive_make(cluster, level, &options, (SurviveProgress){count_reports, &done}, &error);
    if (!made) {
        fail_msg("%s", error.message);
        abort();
    }
    assert_int_equal(done, made->count);
    /* As if through a pipe. */
    Survival *copy = alloc_copy(made, 1, made->bytes);
    free(made);
    return copy;
}

static void the_worst_failure_comes_first(void **state)
{
    (void)state;
    Cluster *cluster = support_parse(FLEET, strlen(FLEET));
    Survival *survival = survive(cluster, LEVEL_NODE);
    Text rows = {0};
    for (const Failure *row = survival->failures;
         row != END_OF(survival->failures, survival->count); row++) {
        area_add_name(cluster, row->area, &rows);
        text_addf(&rows, " %d ", row->lost_size);
        survive_add_verdict(row, &rows);
        for (int i = 0; i < row->services_down; i++)
            text_addf(&rows, ", %s",
                      cluster->services[survive_services_down(survival, row)[i]].name);
        text_add(&rows, "\n");
    }
    assert_string_equal(rows.bytes, "d 2 2 slices stay pending, solo\n"
                                    "c 4 fits after 1 move\n"
                                    "a 1 fits as things stand\n"
                                    "b 1 fits as things stand\n");
    assert_int_equal(survival->short_count, 1);
    text_free(&rows);
    free(survival);

    survival = survive(cluster, LEVEL_ZONE);
    assert_int_equal(survival->count, 2);
    assert_int_equal(survival->failures[0].lost_size, 6);
    assert_int_equal(survive_services_down(survival, &survival->failures[1])[0], 0);
    free(survival);
    cluster_free(cluster);
}

static void a_recovery_places_only_what_was_lost(void **state)
{
    (void)state;
    Cluster *cluster = support_parse(FLEET, strlen(FLEET));
    const Area area = {AREA_NODE, 0};
    const PlanOptions options = plan_options(GOAL_COMPACT);
    Plan plan;
    Error error = {0};
    assert_true(survive_recover(cluster, area, &options, &plan, &error));
    Cluster *failed = survive_failed_cluster(cluster, area);
    Slot *at = replay_all(failed, &plan.schedule, &error);
    assert_non_null(at);
    assert_int_equal(plan.schedule.count, 1);
    assert_true(at[0].gpu > 0 && slot_waiting(at[4]));
    free(at);
    plan_free(&plan);
    cluster_free(failed);
    cluster_free(cluster);
}

static void zones_are_needed_and_time_is_short(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A30", 1);
    support_running(cluster, "2g.12gb", 0, 0);
    PlanOptions options = plan_options(GOAL_MAKE_ROOM);
    Error error = {0};
    assert_null(survive_make(cluster, LEVEL_ZONE, &options, (SurviveProgress){0}, &error));
    support_expect_text(error.message, "no node is in a zone");

    options.limits.time_limit = 0;
    Survival *survival = survive_make(cluster, LEVEL_GPU, &options, (SurviveProgress){0}, &error);
    assert_int_equal(survival->failures[0].pending_size, 2);
    assert_int_equal(survival->unproved_count, 1);
    free(survival);
    cluster_free(cluster);
}

/* The best fit and the reuse of equal failures must change no answer. */
static void every_row_agrees_with_its_own_recovery(void **state)
{
    (void)state;
    static const char *const models[] = {"A30", NULL};
    int seen[RECOVERY_SHORT + 1] = {0};
    for (int seed = 1; seed <= 48; seed++) {
        Cluster *cluster = support_random(
            &(RandomCluster){models, 6, 1 + seed % 2, 6 + seed % 12, 2, seed % 3 == 0}, seed);
        random_rules_add(cluster, (unsigned)seed & RULES_ALL, seed);
        Survival *survival = survive(cluster, seed % 5 ? LEVEL_NODE : LEVEL_GPU);
        for (const Failure *row = survival->failures;
             row != END_OF(survival->failures, survival->count); row++) {
            const PlanOptions options = plan_options(GOAL_MAKE_ROOM);
            Plan plan;
            Error error = {0};
            assert_true(survive_recover(cluster, row->area, &options, &plan, &error));
            const int queued = metrics_measure(cluster, cluster->at).pending_size;
            if (row->proved && plan.status == STATUS_OPTIMAL &&
                (row->pending_size != plan.after.pending_size - queued ||
                 row->moved_size != plan.cost.moved_size))
                fail_msg("seed %d: failure %d differs from its recovery", seed, row->area.index);
            seen[row->recovery] += row->proved;
            plan_free(&plan);
        }
        free(survival);
        cluster_free(cluster);
    }
    for (int i = 0; i < COUNT_OF(seen); i++)
        assert_true(seen[i] > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_worst_failure_comes_first),
        cmocka_unit_test(a_recovery_places_only_what_was_lost),
        cmocka_unit_test(zones_are_needed_and_time_is_short),
        cmocka_unit_test(every_row_agrees_with_its_own_recovery),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
