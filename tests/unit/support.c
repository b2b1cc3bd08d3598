#include "tests/unit/support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/rng.h"
#include "core/io/scenario/read.h"
#include "core/model/board.h"
#include "core/problem/replay.h"

static void add_node(Cluster *cluster, const char *name, const char *model, int gpus)
{
    const int index = registry_find_model(cluster->registry, model);
    assert_true(index >= 0);
    cluster_add_node(cluster, name);
    for (int g = 0; g < gpus; g++)
        cluster_add_gpu(cluster, index);
}

Cluster *support_cluster(const char *model, int gpus)
{
    Cluster *cluster = cluster_new();
    add_node(cluster, "n", model, gpus);
    return cluster;
}

static int add_pending(Cluster *cluster, const Need *need)
{
    char name[16];
    snprintf(name, sizeof name, "w%d", cluster->workload_count + 1);
    return cluster_add_workload(cluster, name, registry_add_need(cluster->registry, need),
                                SLOT_PENDING);
}

int support_pending(Cluster *cluster, const char *profile)
{
    return add_pending(cluster, &(Need){.profile = profile});
}

int support_running(Cluster *cluster, const char *profile, int gpu, int start)
{
    const int workload = support_pending(cluster, profile);
    const Slot slot = slot_at(gpu, start);
    Board board = board_new(cluster, cluster->at);
    assert_int_equal(board_check(&board, workload, slot).kind, REFUSAL_NONE);
    board_free(&board);
    cluster->at[workload] = slot;
    return workload;
}

static int add_random_workload(Cluster *cluster, Rng *rng, int gpu, bool constraints)
{
    const GpuModel *model = cluster_model(cluster, gpu);
    /* The later of two draws, which favours the small profiles that fragment a GPU. */
    const int first = rng_below(rng, model->profile_count);
    Need need = {.profile =
                     model->profiles[max_int(first, rng_below(rng, model->profile_count))].name};
    if (constraints && !rng_below(rng, 8))
        need.models = (ModelSet)1 << cluster->gpus[gpu].model;
    const int workload = add_pending(cluster, &need);
    cluster->workloads[workload].pinned = constraints && !rng_below(rng, 8);
    return workload;
}

Cluster *support_random(const RandomCluster *shape, uint64_t seed)
{
    Rng rng = {seed};
    Cluster *cluster = cluster_new();
    int model_count = 0;
    while (shape->models[model_count])
        model_count++;
    while (cluster->gpu_count < shape->gpus) {
        char name[16];
        snprintf(name, sizeof name, "n%d", cluster->node_count);
        add_node(cluster, name, shape->models[rng_below(&rng, model_count)], shape->gpus_per_node);
    }
    Board board = board_new(cluster, NULL);
    for (int i = 0; i < shape->running; i++) {
        const int gpu = rng_below(&rng, cluster->gpu_count);
        const int workload = add_random_workload(cluster, &rng, gpu, shape->constraints);
        const Profile *profile = cluster_profile(cluster, workload, gpu);
        const Slot slot = slot_at(gpu, profile->starts[rng_below(&rng, profile->start_count)]);
        if (board_check(&board, workload, slot).kind == REFUSAL_NONE) {
            board_add(&board, workload, slot);
            cluster->at[workload] = slot;
        } else {
            cluster_remove_workload(cluster, workload);
        }
    }
    board_free(&board);
    for (int i = 0; i < shape->pending; i++)
        add_random_workload(cluster, &rng, rng_below(&rng, cluster->gpu_count), shape->constraints);
    for (int g = 0; shape->constraints && g < cluster->gpu_count; g++) {
        cluster->gpus[g].drained = !rng_below(&rng, 8);
        cluster->gpus[g].cordoned = !rng_below(&rng, 10);
    }
    return cluster;
}

Cluster *support_parse(const char *bytes, size_t length)
{
    Error error;
    Cluster *cluster = scenario_parse("n", bytes, length, &error);
    if (!cluster)
        fail_msg("%s", error.message);
    return cluster;
}

static char *directory;

const char *support_enter_directory(void)
{
    const char *parent = getenv("TMPDIR");
    Text path = {0};
    text_addf(&path, "%s/migplan-test-XXXXXX", parent && *parent == '/' ? parent : "/tmp");
    directory = text_take(&path);
    return mkdtemp(directory) && chdir(directory) == 0 ? directory : NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *where)
{
    (void)status;
    (void)kind;
    (void)where;
    return remove(path);
}

int support_leave_directory(void)
{
    const int failed = chdir("/") || nftw(directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(directory);
    return failed;
}

Problem support_problem(const Cluster *cluster, Goal goal)
{
    const Limits limits = limits_default();
    return problem_new(cluster, goal, &limits);
}

Score support_score(const Cluster *cluster, const Slot *at)
{
    const Metrics after = metrics_measure(cluster, at);
    const Cost cost = metrics_cost(cluster, at);
    return goal_score(&after, &cost);
}

bool support_score_steps(const Problem *problem, const Schedule *steps, Score *score)
{
    Cost cost;
    Error refusal;
    AUTO_FREE Slot *at = replay_problem(problem, steps, &cost, &refusal);
    if (!at || limits_first_breach(&problem->limits, &cost) != LIMIT_COUNT)
        return false;
    const Metrics after = metrics_measure(problem->cluster, at);
    *score = problem_score(problem, at, &after, &cost);
    return true;
}

void support_allow_work(PlanOptions *options, double time_limit)
{
    options->limits.time_limit = time_limit;
    options->deadline = clock_now() + 3600;
}

Plan support_plan(const Cluster *cluster, const PlanOptions *options)
{
    Plan plan;
    Error error = {0};
    if (!plan_make(cluster, options, &plan, &error))
        fail_msg("%s", error.message);
    return plan;
}

void support_expect_text(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" does not contain \"%s\"", text, part);
}

int support_setting(const char *name, int otherwise)
{
    const char *value = getenv(name);
    return value ? (int)strtol(value, NULL, 10) : otherwise;
}
