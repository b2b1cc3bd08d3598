#include "core/plan/roll/survey.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"
#include "core/model/area.h"

/* The first two nodes with a GPU that would take a kind of workload if it were empty. */
typedef struct {
    int first;
    int second;
} Hosts;

static Hosts find_hosts(const Cluster *cluster, int workload)
{
    Hosts hosts = {NO_NODE, NO_NODE};
    for (int gpu = 0; gpu < cluster->gpu_count && hosts.second == NO_NODE; gpu++) {
        if (cluster->gpus[gpu].node != hosts.first && !gpu_closed(&cluster->gpus[gpu]) &&
            cluster_profile(cluster, workload, gpu) &&
            area_list_has(cluster, cluster_only_on(cluster, workload), gpu))
            *(hosts.first == NO_NODE ? &hosts.first : &hosts.second) = cluster->gpus[gpu].node;
    }
    return hosts;
}

static Exits find_exits(const Problem *problem, const Hosts *hosts, Members members)
{
    const Cluster *cluster = problem->cluster;
    const int parallel = problem->limits.max_parallel;
    const bool fits_wave = parallel == NO_LIMIT || members.end - members.first <= parallel;
    Exits exits = {.remove = fits_wave,
                   .wait = fits_wave && problem_may_end(problem, members.first)};
    bool movable = fits_wave && problem->limits.max_moves != 0;
    for (int m = members.first; m < members.end; m++) {
        const Workload *member = &cluster->workloads[m];
        exits.remove &= member->retire && !member->pinned;
        exits.must_leave |=
            cluster->gpus[cluster->at[m].gpu].drained || cluster->at[m].mark == MARK_OLD_SIZE;
        exits.ends = fmax(exits.ends, member->has_end ? member->ends_in : 0);
        movable &= problem->movable[m] && hosts[problem->kinds.of[m]].first != NO_NODE;
    }
    exits.move = movable && problem_may_move(problem, members.first);
    exits.stop = movable && problem_may_stop(problem, members.first);
    return exits;
}

/* In its present instance, or in a new one on any model. */
static Slices least_slices(const Cluster *cluster, int workload)
{
    const Profile *now = cluster_profile_at(cluster, workload, cluster->at[workload]);
    Slices least = {now->memory, now->compute};
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const int index = (int)cluster_need(cluster, workload)->profile_on[m];
        if (index < 0 || !(cluster->models_present >> m & 1))
            continue;
        const Profile *profile = &cluster->registry->models[m]->profiles[index];
        least = (Slices){min_int(least.memory, profile->memory),
                         min_int(least.compute, profile->compute)};
    }
    return least;
}

static void add_slices(Slices *sum, Slices more)
{
    sum->memory += more.memory;
    sum->compute += more.compute;
}

static void add_workload(Survey *survey, int workload, Hosts hosts)
{
    const Cluster *cluster = survey->problem->cluster;
    const Slot at = cluster->at[workload];
    const Gpu *gpu = &cluster->gpus[at.gpu];
    const Exits *exits = &survey->exits[workload];
    NodeSurvey *node = &survey->nodes[gpu->node];
    if (exits->wait && !exits->stop) {
        node->waits++;
        node->wait = fmax(node->wait, exits->ends);
    }
    if (exits->remove || exits->wait)
        return;
    node->load += cluster_profile_at(cluster, workload, at)->memory;
    node->load_count++;
    if (exits->stop)
        return;
    node->possible &= exits->move && (hosts.first != gpu->node || hosts.second != NO_NODE);
    add_slices(&node->lasting, least_slices(cluster, workload));
    if (gpu_closed(gpu))
        add_slices(&node->capacity, least_slices(cluster, workload));
}

/* How many of these sizes fit into `room` together. It sorts them. */
static int count_fitting(int *sizes, int count, int room)
{
    sort_ints(sizes, count);
    int fitting = 0;
    while (fitting < count && (room -= sizes[fitting]) >= 0)
        fitting++;
    return fitting;
}

/* While nodes are down, the others have to hold all that keeps running. */
static void apply_capacity(Survey *survey)
{
    const int nodes = survey->problem->cluster->node_count;
    const Limits *limits = &survey->problem->limits;
    Slices spare = {0};
    for (const NodeSurvey *node = survey->nodes; node != END_OF(survey->nodes, nodes); node++) {
        add_slices(&spare, node->capacity);
        add_slices(&spare, (Slices){-node->lasting.memory, -node->lasting.compute});
    }
    AUTO_FREE int *memory = alloc_array(nodes, sizeof *memory);
    AUTO_FREE int *compute = alloc_array(nodes, sizeof *compute);
    for (NodeSurvey *node = survey->nodes; node != END_OF(survey->nodes, nodes); node++) {
        node->possible &=
            node->capacity.memory <= spare.memory && node->capacity.compute <= spare.compute;
        memory[survey->possible] = node->capacity.memory;
        compute[survey->possible] = node->capacity.compute;
        survey->possible += node->possible;
    }
    int most = min_int(count_fitting(memory, survey->possible, spare.memory),
                       count_fitting(compute, survey->possible, spare.compute));
    most = min_int(most, limits->max_down);
    survey->most_down =
        max_int(1, limits->max_parallel == NO_LIMIT ? most : min_int(most, limits->max_parallel));
}

Survey survey_new(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    const Limits *limits = &problem->limits;
    Survey survey = {problem, alloc_array(cluster->workload_count, sizeof(Exits)),
                     .nodes = alloc_array(cluster->node_count, sizeof(NodeSurvey))};
    const bool all = problem_nodes_to_maintain(problem) == cluster->node_count;
    const bool fits_window = limits->window == NO_LIMIT ||
                             limits->timing.maintain_seconds <= limits->window + TIMING_TOLERANCE;
    for (int n = 0; n < cluster->node_count; n++)
        survey.nodes[n].possible = fits_window && (all || cluster->nodes[n].maintain);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const GpuModel *model = cluster_model(cluster, gpu);
        if (!gpu_closed(&cluster->gpus[gpu]))
            add_slices(&survey.nodes[cluster->gpus[gpu].node].capacity,
                       (Slices){model->memory, model->compute});
    }
    AUTO_FREE Hosts *hosts = alloc_array(problem->kinds.count, sizeof *hosts);
    for (int kind = 0; kind < problem->kinds.count; kind++)
        hosts[kind] = find_hosts(cluster, problem->kinds.sample[kind]);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(cluster->at[w]))
            continue;
        survey.exits[w] = cluster_leads(cluster, w)
                              ? find_exits(problem, hosts, cluster_members(cluster, w))
                              : survey.exits[w - 1];
        add_workload(&survey, w, hosts[problem->kinds.of[w]]);
    }
    apply_capacity(&survey);
    return survey;
}

void survey_free(Survey *survey)
{
    free(survey->exits);
    free(survey->nodes);
}

void survey_rule_out(Survey *survey, int node)
{
    survey->nodes[node].possible = false;
    survey->possible--;
}
