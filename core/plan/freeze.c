/* At first nothing counts as able to change. Whatever could take a step once all that can leave has
 * left joins those, until nothing more does. No plan can touch the rest: its first step that did
 * would have been found. */
#include "core/plan/stage.h"

#include "core/place/exact/exact.h"

enum { WORK_PER_GPU = 40, WORK_PER_WORKLOAD = 30, MOST_NODES_SOLVED = 32 };

typedef struct {
    Problem *problem; /* with what is known to be able to change */
    const Problem *whole;
    Work work;
    Board rest;   /* without those that can leave */
    bool *leaves; /* by workload */
    int *open;    /* the GPUs of `rest` that have a slot for one kind */
    int open_count;
    int nodes_solved;
} Thaw;

static void let_leave(Thaw *thaw, int workload)
{
    const Cluster *cluster = thaw->whole->cluster;
    const Members members = cluster_members(cluster, workload);
    for (int m = members.first; m < members.end; m++) {
        thaw->leaves[m] = true;
        thaw->problem->movable[m] = thaw->whole->movable[m];
        board_remove(&thaw->rest, m, cluster->at[m]);
    }
}

static bool is_waiting_to_move(const Thaw *thaw, int workload)
{
    return thaw->whole->movable[workload] && !thaw->leaves[workload] &&
           !slot_pending(thaw->whole->cluster->at[workload]);
}

static void list_open(Thaw *thaw, int workload)
{
    const Cluster *cluster = thaw->whole->cluster;
    thaw->open_count = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const Profile *profile = cluster_profile(cluster, workload, gpu);
        int i = profile ? profile->start_count : 0;
        while (i > 0 &&
               board_admit_slot(&thaw->rest, workload, slot_at(gpu, profile->starts[i - 1])).kind !=
                   REFUSAL_NONE)
            i--;
        if (i)
            thaw->open[thaw->open_count++] = gpu;
    }
    work_add(thaw->work, (double)WORK_PER_GPU * cluster->gpu_count);
}

static bool has_way_out(const Thaw *thaw, int workload)
{
    int i = 0;
    while (i < thaw->open_count &&
           board_admit_caps(&thaw->rest, workload, thaw->open[i]).kind != REFUSAL_NONE)
        i++;
    work_add(thaw->work, (double)WORK_PER_GPU * i);
    return i < thaw->open_count;
}

/* A group is judged by its first member alone, which errs towards letting it move. */
static bool thaw_workloads(Thaw *thaw)
{
    const Cluster *cluster = thaw->whole->cluster;
    const Kinds *kinds = &thaw->whole->kinds;
    bool any = false;
    for (int kind = 0; kind < kinds->count && !work_is_spent(thaw->work); kind++) {
        bool listed = false;
        for (int w = kinds->sample[kind]; w < cluster->workload_count; w++) {
            if (kinds->of[w] != kind || !is_waiting_to_move(thaw, w) || !cluster_leads(cluster, w))
                continue;
            if (!listed)
                list_open(thaw, w);
            listed = true;
            if (has_way_out(thaw, w)) {
                let_leave(thaw, w);
                any = true;
            }
        }
        work_add(thaw->work, cluster->workload_count);
    }
    return any;
}

/* Whether the rest of the cluster may have room for all that is on a node, by the model. */
static bool may_be_emptied(Thaw *thaw, int node, Error *error)
{
    Problem drain = *thaw->problem;
    AUTO_CLUSTER Cluster *cluster = cluster_copy(drain.cluster);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        cluster->gpus[gpu].cordoned |= cluster->gpus[gpu].drained;
        cluster->gpus[gpu].drained = cluster->gpus[gpu].node == node;
    }
    drain.cluster = cluster;
    drain.objective = (Objective){1, {TERM_STRANDED}, .cost_unit = drain.objective.cost_unit};
    drain.limits.max_moves = drain.limits.max_waves = NO_LIMIT;
    const PlaceRequest request = place_request(&drain, thaw->work);
    Score bound = {0};
    exact_bound(&request, &bound, error);
    return !bound.of[TERM_STRANDED];
}

static bool thaw_nodes(Thaw *thaw, Error *error)
{
    const Cluster *cluster = thaw->whole->cluster;
    bool any = false;
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        bool clear = thaw->problem->keeps_layout[n] && problem_may_repartition(thaw->whole, n);
        for (int i = 0; i < node->gpu_count; i++)
            clear &= !thaw->rest.gpus[node->first_gpu + i].occupancy.covered;
        /* What is stopped needs no room. */
        if (!clear || (!thaw->whole->limits.allow_downtime &&
                       thaw->nodes_solved++ < MOST_NODES_SOLVED && !may_be_emptied(thaw, n, error)))
            continue;
        thaw->problem->keeps_layout[n] = false;
        for (int i = 0; i < node->gpu_count; i++)
            thaw->rest.gpus[node->first_gpu + i].any_layout = true;
        any = true;
    }
    return any;
}

bool stage_freeze(Search *search, Work work, Error *error)
{
    const Problem *whole = search->problem;
    const Cluster *cluster = whole->cluster;
    AUTO(problem_free) Problem problem = problem_copy(whole);
    AUTO_FREE bool *leaves = alloc_array(cluster->workload_count, sizeof *leaves);
    AUTO_FREE int *open = alloc_array(cluster->gpu_count, sizeof *open);
    Thaw thaw = {&problem, whole, work, board_new(cluster, cluster->at), leaves, .open = open};
    for (int n = 0; n < cluster->node_count; n++)
        problem.keeps_layout[n] = true;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(cluster->at[w]) || !cluster_leads(cluster, w))
            continue;
        problem_hold(&problem, w);
        if (cluster->workloads[w].retire || problem_may_end(whole, w) ||
            (whole->movable[w] && problem_may_stop(whole, w)))
            let_leave(&thaw, w);
    }
    work_add(work, 6.0 * WORK_PER_WORKLOAD * cluster->workload_count);
    error->kind = ERROR_NONE;
    while (thaw_workloads(&thaw) || thaw_nodes(&thaw, error))
        continue;
    board_free(&thaw.rest);
    search->unfinished = work_is_spent(work);
    search->frozen = !search->unfinished;
    bool changes = false;
    for (int w = 0; search->frozen && w < cluster->workload_count; w++) {
        changes |= search->problem->movable[w] != problem.movable[w];
        search->problem->movable[w] = problem.movable[w];
    }
    for (int n = 0; search->frozen && n < cluster->node_count; n++) {
        changes |= problem.keeps_layout[n] && problem_may_repartition(whole, n);
        search->problem->keeps_layout[n] |= problem.keeps_layout[n];
    }
    search->solved &= !changes;
    return error->kind == ERROR_NONE;
}
