#include "core/plan/changes.h"

#include <limits.h>
#include <math.h>

#include "core/problem/objective.h"
#include "core/problem/ranking.h"
#include "core/problem/repartition.h"

enum {
    MOST_GENERATIONS = 4, /* of workloads that are upset by putting others right */
    MOST_MISSES = 3,
    UNMET_TRIED = 2,
    WORK_PER_TRY = 250,
    WORK_PER_GPU = 40,
    WORK_PER_WORKLOAD = 40,
};

/* A count of replicas that is above its limit where the workload runs, or 0. */
static SumKey crowded_under(const Draft *draft, int workload)
{
    Charge charges[MAX_CHARGES];
    int i = draft->running.counts_crowding
                ? caps_charges(draft->cluster, workload, draft->at[workload], charges)
                : 0;
    while (i-- > 0 && (!cap_counts_replicas(charges[i].cap) ||
                       board_cap_sum(&draft->fit.board, &charges[i]) <= charges[i].limit))
        continue;
    return i < 0 ? 0 : charge_key(&charges[i]);
}

bool changer_is_unmet(const Changer *changer, int workload)
{
    const Draft *draft = changer->draft;
    const Members members = cluster_members(draft->cluster, workload);
    bool unmet = false;
    for (int m = members.first; m < members.end; m++) {
        const Slot at = draft->at[m];
        unmet |= slot_pending(at) ? slot_waiting(at) && draft->problem->movable[m]
                                  : (at.mark == MARK_OLD_SIZE && changer->resizes) ||
                                        (draft->cluster->gpus[at.gpu].drained && changer->drains) ||
                                        crowded_under(draft, m);
    }
    return unmet;
}

static void list_needs(Changer *changer)
{
    const Cluster *cluster = changer->draft->cluster;
    AUTO_FREE Claim *claims = NULL;
    const int count = ranking_list(cluster, &claims);
    changer->needs = alloc_array(count, sizeof(int));
    changer->unmet = alloc_array(count, sizeof(int));
    changer->rank = alloc_filled(cluster->workload_count, -1);
    /* Any replica can end its crowding, so there the smallest come first. */
    for (int i = 0; i < 2 * count; i++) {
        const int w = claims[i < count ? i : 2 * count - 1 - i].members.first;
        const Slot at = cluster->at[w];
        const bool crowded =
            !slot_pending(at) && !cluster->gpus[at.gpu].drained && crowded_under(changer->draft, w);
        if (crowded == (i >= count) && changer_is_unmet(changer, w) &&
            mover_may_leave(&changer->mover, w) &&
            (!slot_pending(at) || cluster_offers(cluster, cluster->workloads[w].need)))
            changer->needs[changer->rank[w] = changer->need_count++] = w;
    }
}

Changer changer_new(const Problem *problem, Work work)
{
    Draft *draft = draft_new(problem, NULL, work);
    const Objective *objective = &problem->objective;
    Changer changer = {
        draft,
        mover_new(draft, (Tactics){0}),
        .order = objective_with_ties(objective, TERM_WAVES),
        .drains = objective_has(objective, TERM_STRANDED),
        .resizes = objective_has(objective, TERM_UNRESIZED),
        .was_used = alloc_array(problem->cluster->gpu_count, sizeof(SliceMask)),
        .was_starved = alloc_array(problem->cluster->node_count, sizeof(double)),
        .seen = alloc_array((size_t)problem->cluster->gpu_count + problem->cluster->node_count,
                            sizeof(bool))};
    for (; changer.firm < objective->count; changer.firm++) {
        const Term term = objective->terms[changer.firm];
        if (term == TERM_MOVED || term == TERM_MOVES || term == TERM_WASTAGE)
            break;
        changer.packs |= term == TERM_GPUS || term == TERM_NODE_COST;
    }
    list_needs(&changer);
    work_add(work, 6.0 * WORK_PER_WORKLOAD * problem->cluster->workload_count);
    return changer;
}

void changer_free(Changer *changer)
{
    mover_free(&changer->mover);
    draft_free(changer->draft);
    free(changer->needs);
    free(changer->rank);
    free(changer->unmet);
    free(changer->was_used);
    free(changer->was_starved);
    free(changer->upset);
    free(changer->seen);
}

/* A group's steps stand together, in the order of its members. */
static void follow(Draft *draft, const Schedule *steps, const Step *step, Slot *slots)
{
    const Limits *limits = &draft->problem->limits;
    /* Under these two, an earlier wave for one step can leave none for another. */
    const int wave =
        limits->window != NO_LIMIT || limits->max_parallel != NO_LIMIT ? step->wave : 1;
    if (step_is_of_node(step)) {
        const bool uniform = draft->cluster->nodes[step->node].uniform;
        draft_repartition(draft, step->node, uniform ? &steps->layouts[step->layout] : NULL, wave);
        return;
    }
    const Members members = cluster_members(draft->cluster, step->workload);
    slots[step->workload] = step->to;
    if (step->workload + 1 != members.end)
        return;
    if (slot_pending(step->to))
        draft_end(draft, members, step->to, wave);
    else
        draft_send(draft, members, &slots[members.first], wave);
}

/* On this GPU's node. An empty one is no loss where nodes are to be emptied. */
static double starved_on(const Changer *changer, int gpu)
{
    const Draft *draft = changer->draft;
    return changer->packs && !draft->fit.node_loads[draft->cluster->gpus[gpu].node]
               ? 0
               : starved_slices(&changer->mover.appetite, &draft->fit.board, gpu, NO_WORKLOAD);
}

void changer_load(Changer *changer, const Schedule *steps)
{
    Draft *draft = changer->draft;
    const Cluster *cluster = draft->cluster;
    AUTO_FREE Slot *slots = cluster_copy_placement(cluster);
    draft_clear(draft);
    draft->fit.tiers_by_use = true;
    for (int s = 0; s < steps->count; s++)
        follow(draft, steps, &steps->steps[s], slots);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster->workloads[w].retire && cluster_leads(cluster, w))
            draft_end(draft, cluster_members(cluster, w), SLOT_REMOVED, 1);
    }
    relocate_stopped(&changer->mover);
    draft->change_count = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        changer->was_used[gpu] = draft->fit.board.gpus[gpu].occupancy.covered;
    for (int n = 0; n < cluster->node_count; n++)
        changer->was_starved[n] = starved_on(changer, cluster->nodes[n].first_gpu);
    changer->score = draft_score(draft);
    changer_list_unmet(changer);
    work_add(draft->work, 8.0 * cluster->workload_count);
}

void changer_list_unmet(Changer *changer)
{
    changer->unmet_count = 0;
    for (int i = 0; i < changer->need_count; i++) {
        if (changer_is_unmet(changer, changer->needs[i]))
            changer->unmet[changer->unmet_count++] = changer->needs[i];
    }
    work_add(changer->draft->work, (double)WORK_PER_WORKLOAD * changer->need_count);
}

int changer_load_of(const Changer *changer, ChangeKind kind, int subject)
{
    const Draft *draft = changer->draft;
    const Node *node = kind == CHANGE_EMPTY_GPU ? NULL : &draft->cluster->nodes[subject];
    int load = 0;
    work_add(draft->work, WORK_PER_GPU);
    if (kind == CHANGE_REPARTITION ? !problem_may_repartition(draft->problem, subject) ||
                                         timeline_last_of_node(&draft->timeline, subject) != NO_STEP
        : node ? !draft->fit.node_loads[subject]
               : !changer->was_used[subject])
        return INT_MAX;
    for (int i = 0; i < (node ? node->gpu_count : 1); i++) {
        Instance instances[MODEL_MAX_SLICES];
        work_add(draft->work, WORK_PER_GPU);
        for (int n = board_instances(&draft->fit.board, node ? node->first_gpu + i : subject,
                                     instances);
             n-- > 0;) {
            const int w = instances[n].workload;
            const Members members = cluster_members(draft->cluster, w);
            if (!mover_may_leave(&changer->mover, w))
                return INT_MAX;
            const int size = cluster_profile_at(draft->cluster, w, instances[n].slot)->memory;
            load += 1 + (node ? 3 : 3 * (members.end - members.first)) * size;
        }
    }
    return load;
}

static bool serve(Changer *changer, int workload, int depth)
{
    Mover *mover = &changer->mover;
    const int gpu = changer->draft->at[workload].gpu;
    if (gpu == NO_GPU)
        return relocate(mover, workload, depth);
    const SumKey sum = mover->tactics.noise ? crowded_under(changer->draft, workload) : 0;
    const int other = sum ? mover_pick_holder(mover, gpu, sum) : NO_WORKLOAD;
    return relocate_vacate(mover, other == NO_WORKLOAD ? workload : other, depth);
}

static bool empty_gpu(Changer *changer, int gpu)
{
    return relocate_all(&changer->mover, gpu, 1, changer->depth);
}

static bool empty_node(Changer *changer, int node)
{
    const Node *own = &changer->draft->cluster->nodes[node];
    return relocate_all(&changer->mover, own->first_gpu, own->gpu_count, changer->depth);
}

int changer_pick_unmet(Changer *changer)
{
    Rng *rng = &changer->mover.rng;
    return changer->unmet[rng_below(rng, 1 + rng_below(rng, changer->unmet_count))];
}

/* A uniform node gets the profile of a workload that needs a slot. */
static bool change_layout(Changer *changer, int index)
{
    const Cluster *cluster = changer->draft->cluster;
    const Node *node = &cluster->nodes[index];
    if (!node->uniform)
        return draft_repartition(changer->draft, index, NULL, 1);
    const Profile *profile =
        changer->unmet_count
            ? cluster_profile(cluster, changer_pick_unmet(changer), node->first_gpu)
            : NULL;
    AUTO_FREE GpuLayout *layouts = alloc_array(node->gpu_count, sizeof *layouts);
    for (int i = 0, gpu = node->first_gpu; profile && i < node->gpu_count; i++, gpu++) {
        layouts[i] = repartition_layout(&changer->draft->fit.board, gpu, profile->name);
        if (cluster_mig_is_off(cluster, gpu))
            continue;
        profile = model_profile(cluster_model(cluster, gpu), profile->name);
    }
    return profile && draft_repartition(changer->draft, index, layouts, 1);
}

static bool repartition(Changer *changer, int node)
{
    if (!empty_node(changer, node) || !change_layout(changer, node))
        return false;
    const int most_misses = 4 * MOST_MISSES * changer->draft->cluster->nodes[node].gpu_count;
    for (int i = 0, misses = 0; i < changer->unmet_count && misses < most_misses; i++) {
        if (changer_is_unmet(changer, changer->unmet[i]))
            misses += !serve(changer, changer->unmet[i], 0);
    }
    return true;
}

static bool wait_less(Changer *changer)
{
    Draft *draft = changer->draft;
    const double longest = draft_waited(draft);
    for (int s = 0; s < draft->timeline.schedule.count; s++) {
        const Step *step = draft_step(draft, s);
        if (step->action == ACTION_WAIT &&
            draft->cluster->workloads[step->workload].ends_in == longest)
            draft_drop(draft, s);
    }
    work_add(draft->work, 3.0 * draft->timeline.schedule.count);
    changer->mover.tactics.horizon = longest - 1;
    return draft->change_count;
}

static void drop_if_chosen(Draft *draft, int step)
{
    if (draft_step(draft, step)->action != ACTION_REMOVE)
        draft_drop(draft, step);
}

/* Drops a step and, by chance, those that left the same GPU, or came to the same, or any others. */
static bool drop_steps(Changer *changer, int step)
{
    Draft *draft = changer->draft;
    const Timeline *timeline = &draft->timeline;
    Rng *rng = &changer->mover.rng;
    drop_if_chosen(draft, step);
    for (bool more = changer->mover.tactics.noise; more;) {
        const int from = draft_step(draft, step)->from.gpu;
        const int to = draft_step(draft, step)->to.gpu;
        for (int s = from != NO_GPU && rng_below(rng, 2) ? timeline->last_left[from] : NO_STEP;
             s != NO_STEP; s = timeline->links[s].left_before)
            drop_if_chosen(draft, s);
        for (int s = to != NO_GPU && !rng_below(rng, 3) ? timeline->last_came[to] : NO_STEP;
             s != NO_STEP; s = timeline->links[s].came_before)
            drop_if_chosen(draft, s);
        if ((more = !rng_below(rng, 3)))
            drop_if_chosen(draft, step = rng_below(rng, timeline->schedule.count));
    }
    return draft->change_count;
}

/* Serves those whose steps have been dropped, the most important first, and then those that this
 * upsets. */
static void serve_upset(Changer *changer, int first)
{
    Draft *draft = changer->draft;
    for (int generation = 0, misses = 0, end; first < (end = draft->change_count) &&
                                              generation < MOST_GENERATIONS && misses < MOST_MISSES;
         generation++, first = end) {
        int count = 0;
        for (int c = first; c < end; c++) {
            const int w = draft_step(draft, draft->changes[c].first)->workload;
            if (!draft->changes[c].dropped || w == NO_WORKLOAD)
                continue;
            const double rank = draft_is_stopped(draft, w) ? -1 : changer->rank[w];
            ARRAY_PUSH(changer->upset, count, changer->upset_capacity,
                       (Keyed){rank * (4 + rng_below(&changer->mover.rng, 3)), w});
        }
        sort_keyed(changer->upset, count);
        for (int i = 0; i < count; i++) {
            const int w = changer->upset[i].index;
            if (changer_is_unmet(changer, w))
                misses += !serve(changer, w, misses < MOST_MISSES ? changer->depth : 0);
        }
    }
}

static bool uses_more(const Changer *changer, Term term)
{
    return changer->draft->running.score.of[term] > changer->score.of[term];
}

static bool node_was_used(const Changer *changer, const Node *node)
{
    bool used = false;
    for (int i = 0; i < node->gpu_count; i++)
        used |= changer->was_used[node->first_gpu + i] != 0;
    return used;
}

/* Empties again the GPUs and the nodes that the change has brought into use. */
static void empty_opened(Changer *changer)
{
    Draft *draft = changer->draft;
    const bool by_node = objective_has(&changer->order, TERM_NODE_COST);
    const Term term = by_node ? TERM_NODE_COST : TERM_GPUS;
    changer->mover.tactics.last_tier = by_node ? TIER_NODE_IN_USE : TIER_GPU_IN_USE;
    for (int c = 0, misses = 0, tries = 0; c < draft->change_count && uses_more(changer, term) &&
                                           misses < MOST_MISSES && tries < 16 * MOST_MISSES;
         c++) {
        const Step *step = draft_step(draft, draft->changes[c].first);
        const int gpu = step_is_of_node(step) ? NO_GPU : draft->at[step->workload].gpu;
        if (gpu == NO_GPU || changer->was_used[gpu] ||
            (by_node && node_was_used(changer, cluster_node_of(draft->cluster, gpu))))
            continue;
        const int mark = draft->change_count;
        misses += !(by_node ? empty_node(changer, draft->cluster->gpus[gpu].node)
                            : empty_gpu(changer, gpu));
        tries++;
        serve_upset(changer, mark);
    }
}

int changer_pick_light(Changer *changer, ChangeKind kind)
{
    const Cluster *cluster = changer->draft->cluster;
    Rng *rng = &changer->mover.rng;
    int lightest = -1;
    int least = INT_MAX;
    for (int tries = 0, seen = 0, wanted = 1 << rng_below(rng, 4); tries < 40 && seen < wanted;
         tries++) {
        const int subject =
            rng_below(rng, kind == CHANGE_EMPTY_GPU ? cluster->gpu_count : cluster->node_count);
        const int load = changer_load_of(changer, kind, subject);
        seen += load < INT_MAX;
        lightest = load < least ? subject : lightest;
        least = min_int(least, load);
    }
    return lightest;
}

/* What the dropped steps did may be done better by serving others, or by emptying other GPUs. */
static void try_others(Changer *changer)
{
    Rng *rng = &changer->mover.rng;
    const int workload =
        changer->unmet_count && rng_below(rng, 2) ? changer_pick_unmet(changer) : NO_WORKLOAD;
    if (workload != NO_WORKLOAD && changer_is_unmet(changer, workload))
        serve(changer, workload, changer->depth);
    const bool by_node = objective_has(&changer->order, TERM_NODE_COST);
    if (!changer->packs || !uses_more(changer, by_node ? TERM_NODE_COST : TERM_GPUS) ||
        rng_below(rng, 2))
        return;
    const int subject = changer_pick_light(changer, by_node ? CHANGE_EMPTY_NODE : CHANGE_EMPTY_GPU);
    if (subject >= 0)
        (by_node ? empty_node : empty_gpu)(changer, subject);
}

static bool make_change(Changer *changer, ChangeKind kind, int subject)
{
    switch (kind) {
    case CHANGE_SERVE:
        return changer_is_unmet(changer, subject) && serve(changer, subject, changer->depth);
    case CHANGE_EMPTY_GPU:
        return empty_gpu(changer, subject);
    case CHANGE_EMPTY_NODE:
        return empty_node(changer, subject);
    case CHANGE_REPARTITION:
        return repartition(changer, subject);
    case CHANGE_UNWASTE:
    case CHANGE_SHIFT:
        return relocate_vacate(&changer->mover, subject, changer->depth);
    case CHANGE_REDIRECT:
        return !slot_pending(draft_step(changer->draft, subject)->to) &&
               relocate_again(&changer->mover, subject, changer->depth);
    case CHANGE_WAIT_LESS:
        return wait_less(changer);
    default:
        return drop_steps(changer, subject);
    }
}

/* What a GPU's free slices are worth: the more, the fewer it has to lose to be of use. */
static double worth_of(Changer *changer, int gpu, SliceMask covered)
{
    Draft *draft = changer->draft;
    const GpuModel *model = cluster_model(draft->cluster, gpu);
    const double free = model->memory - slice_count(covered);
    if (gpu_closed(&draft->cluster->gpus[gpu]))
        return 0;
    if (changer->open == TERM_GPUS)
        return changer->mover.stuck[gpu] ? 0 : free + free * free / model->memory;
    if (changer->open == TERM_NODE_COST)
        return 0;
    return cluster_gpu_is_static(draft->cluster, gpu)
               ? 0
               : best_fit_room_lost(&draft->fit, gpu, covered, (SliceMask)~0U) / 3.0;
}

/* Returns what it is worth that fewer slices are starved, once for each node. */
static double review_node(Changer *changer, int gpu, bool keep, bool seen)
{
    const Cluster *cluster = changer->draft->cluster;
    const int node = cluster->gpus[gpu].node;
    bool *node_seen = &changer->seen[cluster->gpu_count + node];
    if (!changer->mover.appetite.count || *node_seen == seen || !(*node_seen = seen))
        return 0;
    const double was = changer->was_starved[node];
    const double now = starved_on(changer, gpu);
    changer->was_starved[node] = keep ? now : was;
    return 2 * (was - now);
}

/* Goes through the GPUs that the change has touched. Returns what their free slices have gained. */
static double review_gpus(Changer *changer, bool keep)
{
    const Draft *draft = changer->draft;
    double gain = 0;
    for (int seen = true; seen >= false; seen--) {
        for (const DraftChange *change = draft->changes;
             change != END_OF(draft->changes, draft->change_count); change++) {
            for (int end = 0; end < 2 * change->count; end++) {
                const Step *step = draft_step(draft, change->first + end / 2);
                const int gpu = (end % 2 ? step->from : step->to).gpu;
                if (gpu == NO_GPU || changer->seen[gpu] == seen)
                    continue;
                const SliceMask covered = draft->fit.board.gpus[gpu].occupancy.covered;
                changer->seen[gpu] = seen;
                gain += review_node(changer, gpu, keep, seen);
                if (keep)
                    changer->was_used[gpu] = covered;
                else if (seen)
                    gain += worth_of(changer, gpu, covered) -
                            worth_of(changer, gpu, changer->was_used[gpu]);
            }
        }
    }
    return gain;
}

static int growth(const Changer *changer, const Score *score, Term term)
{
    return score->of[term] - changer->score.of[term];
}

static bool is_acceptable(Changer *changer, const Score *score)
{
    const Objective *order = &changer->order;
    const int index = objective_first_difference(order, score, &changer->score);
    const Term term = order->terms[min_int(index, order->count - 1)];
    double loss = growth(changer, score, term);
    if (index <= (changer->gathers ? objective_index(order, changer->open) : changer->firm - 1))
        return loss < 0;
    if (changer->open == TERM_STAGING && changer->slack > 0 && term != TERM_STAGING)
        loss += growth(changer, score, TERM_STAGING);
    if (changer->gathers)
        loss = 0.05 * growth(changer, score, TERM_MOVED) +
               0.3 * growth(changer, score, TERM_STAGING) +
               0.2 * growth(changer, score, TERM_WASTAGE) +
               growth(changer, score, TERM_REPARTITIONS) - review_gpus(changer, false);
    return loss <= 0 ||
           (changer->slack > 0 && rng_fraction(&changer->mover.rng) < exp(-loss / changer->slack));
}

bool changer_try(Changer *changer, ChangeKind kind, int subject)
{
    Draft *draft = changer->draft;
    const Tactics tactics = changer->mover.tactics;
    bool kept = make_change(changer, kind, subject);
    work_add(draft->work, WORK_PER_TRY);
    if (kept && kind == CHANGE_REDO && tactics.noise)
        try_others(changer);
    if (kept) {
        serve_upset(changer, 0);
        for (int i = 0; tactics.noise && changer->unmet_count && i < UNMET_TRIED; i++) {
            const int workload = changer_pick_unmet(changer);
            if (changer_is_unmet(changer, workload))
                serve(changer, workload, 0);
        }
        if (changer->packs)
            empty_opened(changer);
        const Score score = draft_score(draft);
        kept = !draft->running.stopped && is_acceptable(changer, &score);
        changer->score = kept ? score : changer->score;
    }
    if (kept)
        review_gpus(changer, true);
    else
        draft_rewind(draft, 0);
    draft->change_count = 0;
    changer->mover.tactics = tactics;
    return kept;
}
