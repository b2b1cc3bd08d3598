/* The placement rules, the metrics and what still fits. */
#include <stdlib.h>
#include <string.h>

#include "core/model/headroom.h"
#include "core/model/misfit.h"
#include "tests/unit/support.h"

static void expect_refusal(Cluster *cluster, const char *profile, Slot slot, RefusalKind kind,
                           const char *words)
{
    const int workload = support_pending(cluster, profile);
    Board board = board_new(cluster, cluster->at);
    const Refusal refusal = board_admit(&board, workload, slot);
    assert_int_equal(refusal.kind, kind);
    Text why = {0};
    board_explain(&board, workload, slot, refusal, &why);
    support_expect_text(text_string(&why), words);
    text_free(&why);
    board_free(&board);
}

static void explains_each_refusal(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 4);
    support_running(cluster, "1g.10gb+me", 0, 5);
    cluster->gpus[1].cordoned = cluster->gpus[2].drained = cluster->gpus[3].whole = true;
    expect_refusal(cluster, "3g.40gb", slot_at(0, 2), REFUSAL_START, "only at slice 0 or 4");
    expect_refusal(cluster, "1g.10gb", slot_at(0, 7), REFUSAL_START, "5 or 6");
    expect_refusal(cluster, "3g.40gb", slot_at(0, 4), REFUSAL_OVERLAP,
                   "w1 (1g.10gb+me) at slice 5");
    expect_refusal(cluster, "1g.10gb+me", slot_at(0, 0), REFUSAL_MEDIA_LIMIT, "w1 is one");
    expect_refusal(cluster, "1g.6gb", slot_at(0, 0), REFUSAL_NO_PROFILE, "has no 1g.6gb");
    expect_refusal(cluster, "1g.10gb", slot_at(1, 0), REFUSAL_CORDONED, "n/1 is cordoned");
    expect_refusal(cluster, "1g.10gb", slot_at(2, 0), REFUSAL_DRAINED, "n/2 is being drained");
    expect_refusal(cluster, "1g.10gb", slot_at(3, 0), REFUSAL_WHOLE, "MIG off");
    expect_refusal(cluster, "4g.40gb", slot_at(0, 0), REFUSAL_NONE, "fits");
    cluster_free(cluster);
}

static void knows_the_starts_and_media_rules_of_the_rtx_pro(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("RTX-PRO-6000", 2);
    support_running(cluster, "1g.24gb+me.all", 0, 3);
    support_running(cluster, "1g.24gb", 1, 9);
    expect_refusal(cluster, "1g.24gb-me", slot_at(0, 1), REFUSAL_START, "0, 3, 6 or 9");
    expect_refusal(cluster, "2g.48gb-me", slot_at(0, 0), REFUSAL_OVERLAP, "at 3");
    expect_refusal(cluster, "2g.48gb-me", slot_at(0, 6), REFUSAL_NONE, "fits");
    expect_refusal(cluster, "1g.24gb+gfx", slot_at(0, 0), REFUSAL_MEDIA_ALL, "w1 is a");
    expect_refusal(cluster, "1g.24gb+me.all", slot_at(1, 0), REFUSAL_MEDIA_ALL, "w2 is a");
    cluster_free(cluster);
}

static void measures_a_cluster(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 4);
    support_running(cluster, "3g.40gb", 0, 0); /* covers a compute slice that it cannot use */
    support_running(cluster, "1g.10gb", 0, 6); /* strands slice 7 */
    support_running(cluster, "1g.20gb", 1, 2); /* as the first */
    support_running(cluster, "3g.40gb", 2, 4);
    support_pending(cluster, "7g.80gb");
    cluster->gpus[2].drained = true;
    const Metrics metrics = metrics_measure(cluster, cluster->at);
    assert_int_equal(metrics.gpus_used, 3);
    assert_int_equal(metrics.nodes_used, 1);
    assert_int_equal(metrics.compute_wastage, 2);
    assert_int_equal(metrics.memory_wastage, 1);
    assert_int_equal(metrics.availability, 2 + 5 + 7 - 7);
    assert_int_equal(metrics.pending_size, 8);
    assert_int_equal(metrics.stranded_size, 4);
    assert_float_equal(metrics.compute_utilization, 100.0 * 8 / 21, 1e-4);
    assert_float_equal(metrics.memory_utilization, 100.0 * 11 / 24, 1e-4);

    const Slot at[] = {slot_at(1, 4), slot_at(0, 6), slot_at(1, 0), slot_at(0, 0), slot_at(3, 0)};
    const Cost cost = metrics_cost(cluster, at);
    assert_int_equal(cost.moves, 3);
    assert_int_equal(cost.moved_size, 10);
    assert_int_equal(cost.migration_size, 8);
    assert_int_equal(cost.sequential_migrations, 1);
    cluster_free(cluster);
}

static void counts_a_pending_profile_where_it_is_smallest(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-40GB", 1);
    support_pending(cluster, "1g.10gb");
    assert_int_equal(metrics_measure(cluster, cluster->at).pending_size, 2);
    cluster_add_gpu(cluster, registry_find_model(cluster->registry, "A100-80GB"));
    assert_int_equal(metrics_measure(cluster, cluster->at).pending_size, 1);
    cluster_free(cluster);
}

static MisfitKind misfit_of(Cluster *cluster, const char *profile)
{
    const int workload = support_pending(cluster, profile);
    Board board = board_new(cluster, cluster->at);
    Misfit *misfits = misfit_find_all(&board, cluster->at);
    const MisfitKind kind = misfits[workload].kind;
    free(misfits);
    board_free(&board);
    return kind;
}

static void says_why_a_workload_does_not_fit(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 1);
    support_running(cluster, "1g.10gb+me", 0, 0);
    support_running(cluster, "1g.10gb", 0, 5);
    assert_int_equal(misfit_of(cluster, "7g.80gb"), MISFIT_NO_ROOM);
    assert_int_equal(misfit_of(cluster, "3g.40gb"), MISFIT_NO_START);
    assert_int_equal(misfit_of(cluster, "1g.10gb+me"), MISFIT_MEDIA);
    assert_int_equal(misfit_of(cluster, "1g.6gb"), MISFIT_NO_PROFILE);
    assert_int_equal(misfit_of(cluster, "2g.20gb"), MISFIT_NONE);
    cluster->gpus[0].cordoned = true;
    assert_int_equal(misfit_of(cluster, "2g.20gb"), MISFIT_CLOSED);
    cluster_free(cluster);
}

static void counts_headroom_on_open_gpus(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A100-80GB", 3);
    support_running(cluster, "1g.10gb+me", 0, 0);
    cluster->gpus[2].cordoned = true;
    Board board = board_new(cluster, cluster->at);
    Headroom *entries;
    const int expected[] = {1, 1, 3, 5, 7, 13, 1};
    assert_int_equal(headroom_measure(&board, &entries), COUNT_OF(expected));
    for (int i = 0; i < COUNT_OF(expected); i++)
        assert_int_equal(entries[i].count, expected[i]);
    assert_string_equal(entries[2].profile, "3g.40gb");
    free(entries);
    board_free(&board);
    cluster_free(cluster);
}

static void removing_a_node_leaves_its_workloads_pending(void **state)
{
    (void)state;
    Cluster *cluster = support_cluster("A30", 2);
    cluster_add_node(cluster, "m");
    cluster_add_gpu(cluster, 0);
    support_running(cluster, "1g.6gb", 1, 0);
    support_running(cluster, "1g.6gb", 2, 3);
    Cluster *copy = cluster_copy(cluster);
    assert_true(cluster_equal(cluster, copy));
    cluster_remove_node(copy, 0);
    assert_false(cluster_equal(cluster, copy));
    assert_true(slot_pending(copy->at[0]));
    assert_true(slot_equal(copy->at[1], slot_at(0, 3)));
    assert_int_equal(cluster->gpu_count, 3);
    cluster_free(cluster);
    assert_string_equal(copy->nodes[0].name, "m");
    cluster_free(copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(explains_each_refusal),
        cmocka_unit_test(knows_the_starts_and_media_rules_of_the_rtx_pro),
        cmocka_unit_test(measures_a_cluster),
        cmocka_unit_test(counts_a_pending_profile_where_it_is_smallest),
        cmocka_unit_test(says_why_a_workload_does_not_fit),
        cmocka_unit_test(counts_headroom_on_open_gpus),
        cmocka_unit_test(removing_a_node_leaves_its_workloads_pending),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
