/* The generator of clusters, and the evaluation that runs on them. */
#include "core/model/board.h"
#include "core/model/catalog.h"
#include "core/plan/evaluation.h"
#include "tests/unit/support.h"

static Cluster *generate(const Recipe *recipe)
{
    Error error;
    Cluster *cluster = generate_cluster(recipe, &error);
    assert_non_null(cluster);
    return cluster;
}

static int count_media(const Cluster *cluster)
{
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        count += cluster_pending_profile(cluster, w, NULL)->media != MEDIA_PLAIN;
    return count;
}

static void it_follows_the_recipe(void **state)
{
    (void)state;
    const Recipe recipe = generate_recipe(80, 7);
    Cluster *cluster = generate(&recipe);
    assert_int_equal(cluster->node_count, 10);
    assert_int_equal(metrics_measure(cluster, cluster->at).gpus_used, 48);
    int pending = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(cluster->at[w]))
            pending += min_int(7, cluster_pending_profile(cluster, w, NULL)->memory);
    }
    assert_int_equal(pending, 80 * 7 * 60 / 100);
    cluster_free(cluster);
}

static void a_seed_gives_one_cluster(void **state)
{
    (void)state;
    Recipe recipe = generate_recipe(20, 1);
    Cluster *first = generate(&recipe);
    Cluster *again = generate(&recipe);
    recipe.seed++;
    Cluster *other = generate(&recipe);
    assert_true(cluster_equal(first, again));
    assert_false(cluster_equal(first, other));
    assert_int_equal(first->nodes[2].gpu_count, 4);
    cluster_free(first);
    cluster_free(again);
    cluster_free(other);
}

static void every_model_gives_a_legal_cluster_with_and_without_media(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * catalog_count(); i++) {
        Recipe recipe = generate_recipe(64, (uint64_t)i);
        recipe.model = catalog_model(i / 2);
        recipe.media = i % 2;
        Cluster *cluster = generate(&recipe);
        assert_int_equal(count_media(cluster) > 0, recipe.media);
        Board board = board_new(cluster, NULL);
        for (int w = 0; w < cluster->workload_count && !slot_pending(cluster->at[w]); w++) {
            assert_int_equal(board_check(&board, w, cluster->at[w]).kind, REFUSAL_NONE);
            board_add(&board, w, cluster->at[w]);
        }
        board_free(&board);
        cluster_free(cluster);
    }
}

static void every_kind_is_legal_on_every_model(void **state)
{
    (void)state;
    for (int i = 0; i < RECIPE_KIND_COUNT * catalog_count(); i++) {
        Recipe recipe =
            generate_recipe_of((RecipeKind)(i % RECIPE_KIND_COUNT), 1 + i % 23, (uint64_t)i);
        recipe.model = catalog_model(i / RECIPE_KIND_COUNT);
        recipe.groups = true;
        Cluster *cluster = generate(&recipe);
        assert_int_equal(cluster->gpu_count, recipe.gpus);
        Board board = board_new(cluster, NULL);
        for (int w = 0; w < cluster->workload_count; w++) {
            if (slot_pending(cluster->at[w]))
                continue;
            assert_int_equal(board_check(&board, w, cluster->at[w]).kind, REFUSAL_NONE);
            board_add(&board, w, cluster->at[w]);
        }
        board_free(&board);
        cluster_free(cluster);
    }
}

static void each_kind_has_what_it_is_named_for(void **state)
{
    (void)state;
    for (RecipeKind kind = 0; kind < RECIPE_KIND_COUNT; kind++) {
        Recipe recipe = generate_recipe_of(kind, 160, 1);
        recipe.groups = kind % 2;
        Cluster *cluster = generate(&recipe);
        bool jobs = false;
        bool groups = false;
        for (int w = 0; w < cluster->workload_count; w++) {
            jobs |= cluster->workloads[w].has_end;
            groups |= !cluster_leads(cluster, w) && !slot_pending(cluster->at[w]);
        }
        const Metrics metrics = metrics_measure(cluster, cluster->at);
        const bool all = kind == RECIPE_COMBINED;
        assert_int_equal(groups, all || recipe.groups);
        assert_int_equal(jobs, all || kind == RECIPE_JOBS);
        assert_int_equal(metrics.crowding > 0, all || kind == RECIPE_CROWDED);
        assert_int_equal(metrics.pending_size == 0, kind == RECIPE_HALF || kind == RECIPE_PRICED);
        assert_int_equal(cluster->service_count > 0,
                         all || kind == RECIPE_SERVICES || kind == RECIPE_CROWDED);
        assert_int_equal(cluster_gpu_is_static(cluster, 8), all || kind == RECIPE_STATIC);
        assert_int_equal(cluster->nodes[0].has_cost, all || kind == RECIPE_PRICED);
        assert_int_equal(metrics.memory_utilization > (all ? 74 : 85), all || kind == RECIPE_TIGHT);
        cluster_free(cluster);
    }
}

static void a_recipe_out_of_range_is_refused(void **state)
{
    (void)state;
    Recipe recipes[5];
    for (int i = 0; i < COUNT_OF(recipes); i++)
        recipes[i] = generate_recipe(8, 1);
    recipes[0].gpus = 0;
    recipes[1].gpus_per_node = 0;
    recipes[2].used_percent = 101;
    recipes[3].pending_percent = -1;
    recipes[4].model = catalog_non_mig();
    for (int i = 0; i < COUNT_OF(recipes); i++) {
        Error error = {0};
        assert_null(generate_cluster(&recipes[i], &error));
        assert_int_equal(error.kind, ERROR_INPUT);
    }
}

static void the_evaluation_averages_over_consecutive_seeds(void **state)
{
    (void)state;
    const Experiment experiment = {generate_recipe(16, 5), GOAL_COMPACT, 3, 0};
    Evaluation evaluation;
    Error error;
    assert_true(evaluation_run(&experiment, NULL, &evaluation, &error));
    assert_int_equal(evaluation.row_count, METHOD_COUNT - 1);
    for (int r = 0; r < evaluation.row_count; r++) {
        int gpus = 0;
        for (uint64_t seed = 5; seed <= 7; seed++) {
            const Recipe recipe = generate_recipe(16, seed);
            Cluster *cluster = generate(&recipe);
            PlanOptions options = plan_options(GOAL_COMPACT);
            options.method = evaluation.rows[r].method;
            Plan plan = support_plan(cluster, &options);
            gpus += plan.after.gpus_used;
            plan_free(&plan);
            cluster_free(cluster);
        }
        assert_float_equal(evaluation.rows[r].mean[METRIC_GPUS], (gpus / 3.0), 1e-5);
        assert_int_equal(evaluation.rows[r].cases_pending, 0);
    }
}

static void means_are_normalised_by_the_largest_in_size(void **state)
{
    (void)state;
    Evaluation evaluation = {.row_count = 2};
    evaluation.rows[0].mean[METRIC_AVAILABILITY] = 2;
    evaluation.rows[1].mean[METRIC_AVAILABILITY] = -8;
    assert_float_equal(evaluation_normalised(&evaluation, 0, METRIC_AVAILABILITY), 0.25, 0);
    assert_float_equal(evaluation_normalised(&evaluation, 1, METRIC_AVAILABILITY), -1, 0);
    assert_float_equal(evaluation_normalised(&evaluation, 0, METRIC_PENDING), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_follows_the_recipe),
        cmocka_unit_test(a_seed_gives_one_cluster),
        cmocka_unit_test(every_model_gives_a_legal_cluster_with_and_without_media),
        cmocka_unit_test(every_kind_is_legal_on_every_model),
        cmocka_unit_test(each_kind_has_what_it_is_named_for),
        cmocka_unit_test(a_recipe_out_of_range_is_refused),
        cmocka_unit_test(the_evaluation_averages_over_consecutive_seeds),
        cmocka_unit_test(means_are_normalised_by_the_largest_in_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
