#include "core/migrate/apart.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/rng.h"
#include "core/migrate/crowding.h"
#include "core/problem/objective.h"

/* Effort is counted in alternatives tried, so that the same input gives the same plan. */
enum { MAX_PASSES = 12, TRIES = 48, SMALL_TRIES = 400, BREACH_TRIES = 4000, BUDGET = 200000 };

/* A schedule of fewer steps is finished even once the work is spent. */
enum { FEW_STEPS = 64, WORK_PER_TRY = 120, WORK_PER_WORKLOAD = 250 };

typedef struct {
    const Problem *problem;
    const Cluster *cluster;
    Step *steps;
    int step_count;
    Crowding crowding;
    Slot *at;           /* at the end */
    Board end;          /* likewise */
    SliceMask *touched; /* by GPU: slices that are taken at some time */
    bool *lone;         /* by step: it is the only one of a workload in no group, and has a `to` */
    int *node_use;      /* by node: its workloads at the end; -1 if it has a step itself */
    int *step_on;       /* by GPU and slice: the last step that goes there */
    int *first_of_kind; /* lone steps and then unplaced workloads, as -1 - workload, by kind */
    int *by_kind;
    Rng rng;
    int budget;
} Search;

static int *step_at(const Search *search, Slot slot)
{
    return &search->step_on[(size_t)slot.gpu * MODEL_MAX_SLICES +
                            (size_t)model_slice(cluster_model(search->cluster, slot.gpu),
                                                slot.start)];
}

static SliceMask mask_of(const Cluster *cluster, int workload, Slot slot)
{
    return model_mask(cluster_model(cluster, slot.gpu), cluster_profile_at(cluster, workload, slot),
                      slot.start);
}

static long long lift(Search *search, const Step *step)
{
    board_remove(&search->end, step->workload, step->to);
    search->node_use[search->cluster->gpus[step->to.gpu].node] -=
        search->node_use[search->cluster->gpus[step->to.gpu].node] > 0;
    search->at[step->workload] = SLOT_PENDING;
    return crowding_change(&search->crowding, step->workload, step->to.gpu, -1);
}

static long long drop(Search *search, Step *step, int workload, Slot to)
{
    step->workload = workload;
    step->from = search->cluster->at[workload];
    step->to = search->at[workload] = to;
    step->action = schedule_action(step->from, to, false);
    *step_at(search, to) = (int)(step - search->steps);
    board_add(&search->end, workload, to);
    search->node_use[search->cluster->gpus[to.gpu].node] +=
        search->node_use[search->cluster->gpus[to.gpu].node] >= 0;
    search->touched[to.gpu] |= mask_of(search->cluster, workload, to);
    return crowding_change(&search->crowding, workload, to.gpu, 1);
}

/* What the penalty would change by if one workload went from a GPU to another. Either may be none.
 */
static long long shift(Search *search, int workload, int from, int to)
{
    return (from == NO_GPU ? 0 : crowding_change(&search->crowding, workload, from, -1)) +
           (to == NO_GPU ? 0 : crowding_change(&search->crowding, workload, to, 1));
}

static bool same_quotas(const Cluster *cluster, int a, int b)
{
    const Demands demands[] = {cluster_demands(cluster, a), cluster_demands(cluster, b)};
    return !(demands[0].quotas.count + demands[1].quotas.count) ||
           memcmp(&demands[0], &demands[1], sizeof *demands) == 0;
}

/* The other is a step or, if negative, an unplaced workload. A change of 0 will do for a breach,
 * since it may open the way for the next. */
static bool try_trade(Search *search, int index, int other_index, bool breach)
{
    const Cluster *cluster = search->cluster;
    Step *own = &search->steps[index];
    Step *other = other_index < 0 ? NULL : &search->steps[other_index];
    const int a = own->workload;
    const int b = other ? other->workload : -1 - other_index;
    const Slot a_to = own->to;
    const Slot b_to = other ? other->to : SLOT_PENDING;
    if (a_to.gpu == b_to.gpu ||
        slot_equal(cluster->at[a], b_to) + slot_equal(cluster->at[b], a_to) > !other ||
        (!other && (own->action != ACTION_PLACE || !slot_pending(search->at[b]) ||
                    cluster_priority(cluster, a) != cluster_priority(cluster, b) ||
                    !same_quotas(cluster, a, b))))
        return false;
    /* A workload that others wait for must not leave later. */
    const bool delays =
        other && own->wave != other->wave && (own->wave < other->wave ? own : other)->awaited;
    if (delays && !breach)
        return false;
    const long long change = shift(search, a, a_to.gpu, b_to.gpu) +
                             shift(search, b, b_to.gpu, a_to.gpu) + (delays ? PENALTY_WAIT : 0);
    shift(search, a, b_to.gpu, a_to.gpu);
    shift(search, b, a_to.gpu, b_to.gpu);
    if (change >= 0 && !(breach && change < PENALTY_WAIT &&
                         (cluster->workloads[a].service != cluster->workloads[b].service ||
                          cluster_requests(cluster, a) != cluster_requests(cluster, b)) &&
                         rng_below(&search->rng, 16) == 0))
        return false;
    lift(search, own);
    if (other) {
        const bool awaited = own->awaited;
        own->awaited = other->awaited;
        other->awaited = awaited;
        lift(search, other);
        drop(search, other, a, b_to);
    } else {
        for (int i = search->first_of_kind[search->problem->kinds.of[a]];; i++) {
            if (search->by_kind[i] == other_index) {
                search->by_kind[i] = -1 - a;
                break;
            }
        }
    }
    drop(search, own, b, a_to);
    return change < 0;
}

static int wastage_at(const Cluster *cluster, int workload, Slot slot)
{
    return wastage_total(model_wastage(cluster_model(cluster, slot.gpu),
                                       cluster_profile_at(cluster, workload, slot), slot.start));
}

/* To slices that are free throughout or, for a breach, at least at the end. */
static bool try_other_slot(Search *search, int index, int gpu, bool breach)
{
    const Cluster *cluster = search->cluster;
    Step *step = &search->steps[index];
    const int w = step->workload;
    const Profile *profile = cluster_profile(cluster, w, gpu);
    if (!profile || gpu == step->to.gpu || !search->end.gpus[gpu].occupancy.covered ||
        search->node_use[cluster->gpus[gpu].node] < 0)
        return false;
    for (int i = 0; i < profile->start_count; i++) {
        const Slot slot = slot_at(gpu, profile->starts[i]);
        const bool untouched =
            !(mask_of(cluster, w, slot) & search->touched[gpu]) && profile->media == MEDIA_PLAIN;
        if (!(untouched || breach) || slot_equal(slot, step->from) ||
            wastage_at(cluster, w, slot) > wastage_at(cluster, w, step->to) ||
            board_admit_slot(&search->end, w, slot).kind != REFUSAL_NONE)
            continue;
        const long long change = shift(search, w, step->to.gpu, gpu);
        shift(search, w, gpu, step->to.gpu);
        if (change >= (untouched ? 0 : -PENALTY_BREACH / 2))
            return false;
        lift(search, step);
        drop(search, step, w, slot);
        return true;
    }
    return false;
}

/* Adds the steps that end in these slices of a GPU. False if something else ends there too. */
static bool list_arrivals(const Search *search, int gpu, SliceMask slices, Step **steps, int *count)
{
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(&search->end, gpu, instances); i-- > 0;) {
        const SliceMask mask = mask_of(search->cluster, instances[i].workload, instances[i].slot);
        const int index = *step_at(search, instances[i].slot);
        if (!(mask & slices))
            continue;
        if (mask & ~slices || index == NO_STEP || !search->lone[index] ||
            search->steps[index].workload != instances[i].workload)
            return false;
        steps[(*count)++] = &search->steps[index];
    }
    return true;
}

static Slot across(Slot slot, int one, int other)
{
    return slot_at(slot.gpu == one ? other : one, slot.start);
}

/* Whether the steps, which have been lifted, may all end on the other GPU. */
static bool may_cross(Search *search, Step *const *steps, int count, int from, int gpu)
{
    int added = 0;
    for (; added < count; added++) {
        const Slot slot = across(steps[added]->to, from, gpu);
        if (slot_equal(slot, steps[added]->from) ||
            board_admit_slot(&search->end, steps[added]->workload, slot).kind != REFUSAL_NONE)
            break;
        board_add(&search->end, steps[added]->workload, slot);
    }
    for (int i = 0; i < added; i++)
        board_remove(&search->end, steps[i]->workload, across(steps[i]->to, from, gpu));
    return added == count;
}

/* Two GPUs exchange what arrives in these slices. Unless a breach is at stake, the other has to be
 * empty throughout. */
static bool try_exchange(Search *search, int from, int gpu, SliceMask slices, bool breach)
{
    const Cluster *cluster = search->cluster;
    const bool costs = objective_has(&search->problem->objective, TERM_NODE_COST) ||
                       cluster_node_of(cluster, gpu)->bought;
    const bool opens = !search->end.gpus[gpu].occupancy.covered &&
                       search->end.gpus[from].occupancy.covered & ~slices;
    Step *steps[2 * MODEL_MAX_SLICES];
    int count = 0;
    if (gpu == from || opens || (!breach && search->touched[gpu]) ||
        cluster->gpus[gpu].model != cluster->gpus[from].model ||
        search->node_use[cluster->gpus[gpu].node] < (int)costs ||
        !list_arrivals(search, gpu, slices, steps, &count) ||
        !list_arrivals(search, from, slices, steps, &count))
        return false;
    long long change = 0;
    for (int i = 0; i < count; i++)
        change += shift(search, steps[i]->workload, steps[i]->to.gpu,
                        across(steps[i]->to, from, gpu).gpu);
    for (int i = 0; i < count; i++)
        shift(search, steps[i]->workload, across(steps[i]->to, from, gpu).gpu, steps[i]->to.gpu);
    if (change >= (search->touched[gpu] ? -PENALTY_BREACH / 2 : 0))
        return false;
    for (int i = 0; i < count; i++)
        lift(search, steps[i]);
    const bool crosses = may_cross(search, steps, count, from, gpu);
    for (int i = 0; i < count; i++)
        drop(search, steps[i], steps[i]->workload,
             crosses ? across(steps[i]->to, from, gpu) : steps[i]->to);
    return crosses;
}

static bool try_gpu(Search *search, int index, int gpu, bool breach)
{
    const Step *step = &search->steps[index];
    return try_other_slot(search, index, gpu, breach) ||
           try_exchange(search, step->to.gpu, gpu, (SliceMask)~0U, breach) ||
           (breach && try_exchange(search, step->to.gpu, gpu,
                                   mask_of(search->cluster, step->workload, step->to), breach));
}

static bool improve_step(Search *search, int index, bool *unsettled)
{
    const Step *step = &search->steps[index];
    const long long penalty = -crowding_change(&search->crowding, step->workload, step->to.gpu, -1);
    crowding_change(&search->crowding, step->workload, step->to.gpu, 1);
    const bool breach = penalty >= PENALTY_BREACH;
    *unsettled |= breach;
    if (penalty <= 0 || (search->budget <= 0 && penalty < PENALTY_WAIT))
        return false;
    const int tries = breach                              ? BREACH_TRIES
                      : search->step_count <= SMALL_TRIES ? SMALL_TRIES
                                                          : TRIES;
    const int kind = search->problem->kinds.of[step->workload];
    const int peers = search->first_of_kind[kind + 1] - search->first_of_kind[kind];
    const int gpus = search->cluster->gpu_count;
    const int first_peer = rng_below(&search->rng, peers);
    const int first_gpu = rng_below(&search->rng, gpus);
    const int workload = step->workload;
    for (int i = 0; i < min_int(tries, max_int(peers, gpus)) && step->workload == workload;
         i++, search->budget--) {
        /* A stride, so that a few tries reach many nodes. */
        const int gpu = (int)((first_gpu + (long long)i * (gpus > tries ? 7919 : 1)) % gpus);
        if ((i < peers &&
             try_trade(search, index,
                       search->by_kind[search->first_of_kind[kind] + (first_peer + i) % peers],
                       breach)) ||
            (i < gpus && try_gpu(search, index, gpu, breach)))
            return true;
    }
    return false;
}

static bool is_unplaced(const Search *search, int workload)
{
    return search->problem->movable[workload] && slot_waiting(search->at[workload]) &&
           search->cluster->workloads[workload].group == NO_LABEL;
}

static void list_by_kind(Search *search)
{
    const Kinds *kinds = &search->problem->kinds;
    const int workloads = search->cluster->workload_count;
    int *next = alloc_array((size_t)kinds->count + 2, sizeof *next);
    search->by_kind = alloc_array(workloads, sizeof(int));
    for (int pass = 0; pass < 2; pass++) {
        for (int i = -workloads; i < search->step_count; i++) {
            const int w = i < 0 ? -1 - i : search->steps[i].workload;
            if (!(i < 0 ? is_unplaced(search, w) : search->lone[i]))
                continue;
            if (pass)
                search->by_kind[next[kinds->of[w] + 1]++] = i;
            else
                next[kinds->of[w] + 2]++;
        }
        for (int kind = 0; !pass && kind < kinds->count; kind++)
            next[kind + 2] += next[kind + 1];
    }
    search->first_of_kind = next;
}

static void read_steps(Search *search)
{
    const Cluster *cluster = search->cluster;
    AUTO_FREE int *step_counts = alloc_array(cluster->workload_count, sizeof *step_counts);
    for (int s = 0; s < search->step_count; s++) {
        const Step *step = &search->steps[s];
        if (step_is_of_node(step)) {
            search->node_use[step->node] = -1;
            continue;
        }
        step_counts[step->workload]++;
        search->at[step->workload] = step->to;
        if (!slot_pending(step->to)) {
            search->touched[step->to.gpu] |= mask_of(cluster, step->workload, step->to);
            *step_at(search, step->to) = s;
        }
    }
    for (int s = 0; s < search->step_count; s++) {
        const Step *step = &search->steps[s];
        search->lone[s] = !slot_pending(step->to) && step_counts[step->workload] == 1 &&
                          cluster->workloads[step->workload].group == NO_LABEL &&
                          !slot_equal(step->from, step->to) &&
                          search->node_use[cluster->gpus[step->to.gpu].node] >= 0;
    }
    search->crowding = crowding_new(cluster, search->at, search->problem->goal == GOAL_SPREAD);
    search->end = board_new(cluster, search->at);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot to = search->at[w];
        if (!slot_pending(cluster->at[w]))
            search->touched[cluster->at[w].gpu] |= mask_of(cluster, w, cluster->at[w]);
        if (!slot_pending(to))
            search->node_use[cluster->gpus[to.gpu].node] +=
                search->node_use[cluster->gpus[to.gpu].node] >= 0;
        if (!slot_pending(to) && !slot_equal(to, cluster->at[w]))
            crowding_change(&search->crowding, w, to.gpu, 1);
    }
}

void apart_improve(const Problem *problem, const Cluster *cluster, Schedule *schedule, Work work)
{
    if (!(cluster->service_count || cluster_has_demands(cluster)) || !schedule->count ||
        (schedule->count >= FEW_STEPS && work_is_spent(work)))
        return;
    Search search = {problem,
                     cluster,
                     schedule->steps,
                     schedule->count,
                     .at = cluster_copy_placement(cluster),
                     .touched = alloc_array(cluster->gpu_count, sizeof(SliceMask)),
                     .lone = alloc_array(schedule->count, sizeof(bool)),
                     .node_use = alloc_array(cluster->node_count, sizeof(int)),
                     .step_on =
                         alloc_filled((size_t)cluster->gpu_count * MODEL_MAX_SLICES, NO_STEP),
                     .budget = BUDGET};
    work_add(work, (double)WORK_PER_WORKLOAD * cluster->workload_count);
    read_steps(&search);
    list_by_kind(&search);
    bool unsettled = true;
    for (int pass = 0; unsettled && pass < MAX_PASSES && search.budget > -BUDGET * 10; pass++) {
        unsettled = false;
        for (int s = 0; s < search.step_count && search.budget > -BUDGET * 10; s++) {
            const int budget = search.budget;
            if (search.lone[s] && improve_step(&search, s, &unsettled))
                unsettled = true;
            work_add(work, (double)WORK_PER_TRY * (budget - search.budget));
            if (search.step_count >= FEW_STEPS && work_is_spent(work))
                search.budget = INT_MIN;
        }
    }
    crowding_free(&search.crowding);
    board_free(&search.end);
    void *const arrays[] = {search.at,      search.touched,       search.lone,   search.node_use,
                            search.step_on, search.first_of_kind, search.by_kind};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
}
