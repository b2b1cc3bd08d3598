#include "core/migrate/order.h"

#include <limits.h>
#include <string.h>

#include "core/migrate/apart.h"
#include "core/migrate/migration_state.h"
#include "core/migrate/sequence.h"
#include "core/migrate/waves.h"
#include "core/problem/objective.h"
#include "core/problem/repartition.h"

/* Mends a placement that breaks caps or splits groups, by swapping slots between workloads of one
 * kind. The same slots stay taken, so at most the slices moved get worse. */

enum { WORK_PER_GPU = 40, WORK_PER_CHECK = 150, MOST_GPUS_SEARCHED = 2000 };

typedef struct {
    const Problem *problem;
    const Cluster *cluster;
    Work work;
    Slot *at;
    Board end;     /* with the workloads that keep the rules */
    int *partners; /* by workload: the one whose slot it would take, perhaps itself */
    int *best;     /* likewise */
    int next_gpu;  /* where the next search begins */
} Swaps;

static bool moves(const Swaps *swaps, int workload, Slot slot)
{
    return !slot_equal(swaps->cluster->at[workload], slot);
}

/* Whether the plan may end with the workload there. One that stays breaks no cap, unless it is what
 * has to end the crowding. */
static bool admits(const Swaps *swaps, int workload, Slot slot)
{
    const Slot from = swaps->cluster->at[workload];
    work_add(swaps->work, WORK_PER_CHECK);
    if (slot_pending(slot))
        return slot_waiting(from) && slot_waiting(slot);
    const Refusal refusal = board_admit_caps(&swaps->end, workload, slot.gpu);
    return slot.mark == MARK_NONE &&
           (refusal.kind == REFUSAL_NONE ||
            (swaps->problem->goal != GOAL_SPREAD &&
             caps_move_is_free(swaps->cluster, refusal_cap(refusal), from.gpu, slot.gpu)));
}

static void put(Swaps *swaps, int workload, Slot slot, int sign)
{
    if (!slot_pending(slot))
        (sign > 0 ? board_add : board_remove)(&swaps->end, workload, slot);
}

/* Puts the members and their partners on the board as swapped. False if that breaks a rule. Unless
 * it succeeds and is to be kept, the board ends as it was. */
static bool try_swap(Swaps *swaps, Members members, const int *partners, bool keep)
{
    Slot *at = swaps->at;
    AUTO_FREE Instance *placed =
        alloc_array(2 * (size_t)(members.end - members.first), sizeof *placed);
    int count = 0;
    bool legal = true;
    for (int m = members.first; m < members.end; m++) {
        if (partners[m] != m)
            put(swaps, partners[m], at[partners[m]], -1);
    }
    for (int back = false; back <= true; back++) {
        for (int m = members.first; legal && m < members.end; m++) {
            const Instance next =
                back ? (Instance){partners[m], at[m]} : (Instance){m, at[partners[m]]};
            if ((back && partners[m] == m) || !(legal = admits(swaps, next.workload, next.slot)))
                continue;
            put(swaps, next.workload, next.slot, 1);
            if (!back)
                board_mark_arriving(&swaps->end, next.slot, true);
            placed[count++] = next;
        }
    }
    for (int i = 0; i < count; i++) {
        if (!legal || !keep)
            put(swaps, placed[i].workload, placed[i].slot, -1);
        else if (!slot_pending(at[placed[i].workload] = placed[i].slot))
            board_mark_arriving(&swaps->end, placed[i].slot, false);
    }
    for (int m = members.first; !(legal && keep) && m < members.end; m++) {
        if (partners[m] != m)
            put(swaps, partners[m], at[partners[m]], 1);
    }
    return legal;
}

/* The workloads that would move only because of the swap, or INT_MAX if there can be none. */
static int cost_of_partner(const Swaps *swaps, int member, int other)
{
    const Cluster *cluster = swaps->cluster;
    const Slot *at = swaps->at;
    if (swaps->problem->kinds.of[other] != swaps->problem->kinds.of[member] ||
        !swaps->problem->movable[other] || cluster->workloads[other].group != NO_LABEL ||
        (slot_pending(at[member]) &&
         (!slot_pending(cluster->at[other]) ||
          cluster_priority(cluster, other) > cluster_priority(cluster, member))))
        return INT_MAX;
    return !moves(swaps, other, at[other]) && moves(swaps, other, at[member]);
}

/* Gives each member a partner on these GPUs, or itself if it is there. Returns their cost. */
static int pick_partners(Swaps *swaps, Members members, int first_gpu, int end_gpu)
{
    int total = 0;
    for (int m = members.first; m < members.end; m++) {
        const bool here = swaps->at[m].gpu >= first_gpu && swaps->at[m].gpu < end_gpu &&
                          members.end - members.first > 1;
        int least = here ? 0 : INT_MAX;
        swaps->partners[m] = m;
        for (int gpu = first_gpu; gpu < end_gpu && least; gpu++) {
            Instance instances[MODEL_MAX_SLICES];
            work_add(swaps->work, WORK_PER_GPU);
            for (int i = board_instances(&swaps->end, gpu, instances); i-- > 0;) {
                int cost = cost_of_partner(swaps, m, instances[i].workload);
                for (int earlier = members.first; earlier < m; earlier++)
                    cost = swaps->partners[earlier] == instances[i].workload ? INT_MAX : cost;
                swaps->partners[m] = cost < least ? instances[i].workload : swaps->partners[m];
                least = min_int(least, cost);
            }
        }
        if (least == INT_MAX)
            return INT_MAX;
        total += least;
    }
    return total;
}

static void mend(Swaps *swaps, Members members)
{
    const Cluster *cluster = swaps->cluster;
    const size_t size = (size_t)(members.end - members.first) * sizeof(int);
    const bool by_gpu =
        members.end - members.first == 1 || cluster->workloads[members.first].same_gpu;
    int least = INT_MAX;
    for (int searched = 0; searched < min_int(cluster->gpu_count, MOST_GPUS_SEARCHED) && least;) {
        const Node *node = cluster_node_of(cluster, swaps->next_gpu);
        const int first = by_gpu ? swaps->next_gpu : node->first_gpu;
        const int end = by_gpu ? first + 1 : first + node->gpu_count;
        const int cost = pick_partners(swaps, members, first, end);
        if (cost < least && try_swap(swaps, members, swaps->partners, false)) {
            least = cost;
            memcpy(&swaps->best[members.first], &swaps->partners[members.first], size);
        }
        searched += end - first;
        swaps->next_gpu = end % cluster->gpu_count;
    }
    if (least < INT_MAX)
        try_swap(swaps, members, swaps->best, true);
}

/* Changes `at`, which has these conflicts. One for which no partner is found stays as it is. */
static void swaps_mend(const Problem *problem, const Conflict *conflicts, int count, Slot *at,
                       Work work)
{
    const Cluster *cluster = problem->cluster;
    AUTO_FREE bool *loose = alloc_array(cluster->workload_count, sizeof *loose);
    AUTO_FREE int *partners = alloc_array(cluster->workload_count, sizeof *partners);
    AUTO_FREE int *best = alloc_array(cluster->workload_count, sizeof *best);
    Swaps swaps = {problem, cluster, work, at, board_new(cluster, at), partners, .best = best};
    for (int i = 0; i < count; i++) {
        const Members members = cluster_members(cluster, conflicts[i].instance.workload);
        for (int m = members.first; m < members.end && !loose[m]; m++) {
            loose[m] = true;
            put(&swaps, m, swaps.at[m], -1);
        }
    }
    for (int w = 0; w < cluster->workload_count && !work_is_spent(work); w++) {
        if (loose[w] && cluster_leads(cluster, w))
            mend(&swaps, cluster_members(cluster, w));
    }
    board_free(&swaps.end);
}

/* A copy in which nothing can be staged on a node that is on offer and that the steps leave empty.
 */
static Cluster *without_unbought(const Cluster *cluster, const Slot *at)
{
    Cluster *copy = cluster_copy(cluster);
    AUTO_FREE bool *used = alloc_array(cluster->node_count, sizeof *used);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]))
            used[cluster->gpus[at[w].gpu].node] = true;
    }
    for (int g = 0; g < cluster->gpu_count; g++)
        copy->gpus[g].cordoned |=
            cluster_node_of(cluster, g)->bought && !used[cluster->gpus[g].node];
    return copy;
}

static bool is_split(const Cluster *cluster, const Slot *at, Members members)
{
    const Level level = cluster->workloads[members.first].same_gpu ? LEVEL_GPU : LEVEL_NODE;
    const Slot first = at[members.first];
    bool split = false;
    for (int m = members.first + 1; m < members.end; m++)
        split |= slot_pending(first) || slot_pending(at[m])
                     ? !slot_equal(first, at[m])
                     : cluster_domain(cluster, level, first.gpu) !=
                           cluster_domain(cluster, level, at[m].gpu);
    return split;
}

/* Each workload has at most one. */
static void add_conflict(Migration *migration, const Cluster *cluster, int workload, Slot slot,
                         Refusal refusal)
{
    if (!migration->conflicts)
        migration->conflicts = alloc_array(cluster->workload_count, sizeof(Conflict));
    migration->conflicts[migration->conflict_count++] = (Conflict){{workload, slot}, refusal};
}

/* The new instances that break a rule even once all that leaves has left. */
static Migration find_conflicts(const Cluster *cluster, const Schedule *steps)
{
    Migration migration = {0};
    AUTO_FREE Slot *at = schedule_final_placement(steps, cluster);
    AUTO(board_free) Board board = schedule_final_board(steps, cluster, NULL);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]) && slot_equal(at[w], cluster->at[w]))
            board_add(&board, w, at[w]);
    }
    /* Those that stay in their zone go first, since its limit cannot refuse them. */
    for (int in_zone = true; in_zone >= false; in_zone--) {
        for (int w = 0; w < cluster->workload_count; w++) {
            const Slot from = cluster->at[w];
            if (slot_pending(at[w]) || slot_equal(at[w], from) ||
                in_zone !=
                    (!slot_pending(from) && cluster_domain(cluster, LEVEL_ZONE, from.gpu) ==
                                                cluster_domain(cluster, LEVEL_ZONE, at[w].gpu)))
                continue;
            Refusal refusal = board_admit(&board, w, at[w]);
            if (refusal.kind == REFUSAL_CAP &&
                caps_move_is_free(cluster, refusal_cap(refusal), from.gpu, at[w].gpu))
                refusal.kind = REFUSAL_NONE;
            if (refusal.kind == REFUSAL_NONE && is_split(cluster, at, cluster_members(cluster, w)))
                refusal.kind = REFUSAL_GROUP;
            if (refusal.kind != REFUSAL_NONE) {
                add_conflict(&migration, cluster, w, at[w], refusal);
            } else {
                board_add(&board, w, at[w]);
                board_mark_arriving(&board, at[w], true);
            }
        }
    }
    return migration;
}

/* The waits come last, unless that takes too long. */
static Migration sequence_and_fit(SequenceRequest request)
{
    const Problem *problem = request.problem;
    Migration migration = sequence_steps(&request);
    waves_keep(&migration.schedule, problem->cluster, NULL);
    if (!request.keep_waves)
        waves_fit(&migration.schedule, problem, !request.early_waits);
    if (request.early_waits || !objective_has(&problem->objective, TERM_WAITS) ||
        problem_fits_time(problem, &migration.schedule))
        return migration;
    migrate_free(&migration);
    request.early_waits = true;
    return sequence_and_fit(request);
}

static Migration sequence(const Problem *problem, const Schedule *steps, bool keep_waves, Work work)
{
    Migration migration = find_conflicts(problem->cluster, steps);
    if (!migration.conflict_count)
        migration =
            sequence_and_fit((SequenceRequest){problem, steps, work, .keep_waves = keep_waves});
    migration.at = schedule_final_placement(steps, problem->cluster);
    return migration;
}

/* A job's group ends with it. */
static void end_together(const Cluster *cluster, Slot *at)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        const Members members =
            at[w].mark == MARK_ENDED ? cluster_members(cluster, w) : (Members){0};
        for (int m = members.first; m < members.end; m++)
            at[m] = SLOT_ENDED;
    }
}

/* The steps that migrate_plan cannot order: of nodes, of groups, of what leaves for good or only
 * restarts, and to and from repartitioned nodes. Their workloads are taken out of `rest` and `at`,
 * and their new slots are reserved. */
static void take_special_steps(const Problem *problem, Cluster *rest, Slot *at, Schedule *steps,
                               Occupancy *reserved)
{
    const Cluster *cluster = problem->cluster;
    AUTO_FREE bool *rebuilt = alloc_array(cluster->node_count, sizeof *rebuilt);
    for (int s = 0; s < steps->count; s++) {
        const Node *node = &cluster->nodes[steps->steps[s].node];
        rebuilt[steps->steps[s].node] = true;
        for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
            rest->gpus[g].cordoned = true;
    }
    for (Members members = {0}; members.end < cluster->workload_count;) {
        members = cluster_members(cluster, members.end);
        const Slot from = cluster->at[members.first];
        const Slot to = at[members.first];
        const bool on_rebuilt = (!slot_pending(from) && rebuilt[cluster->gpus[from.gpu].node]) ||
                                (!slot_pending(to) && rebuilt[cluster->gpus[to.gpu].node]);
        bool changes = on_rebuilt;
        for (int m = members.first; m < members.end; m++)
            changes |= !slot_equal(cluster->at[m], at[m]);
        if (!changes ||
            !(on_rebuilt || slot_gone(to) || cluster->workloads[members.first].group != NO_LABEL ||
              !problem_may_move(problem, members.first)))
            continue;
        for (int m = members.first; m < members.end; m++) {
            /* One that goes back to its own slot does so in its new size. */
            const Slot target = slot_pending(at[m]) ? at[m] : slot_at(at[m].gpu, at[m].start);
            schedule_add(steps, m, cluster->at[m], target, false);
            if (!slot_pending(target) && cluster_profile(cluster, m, target.gpu))
                occupancy_add(&reserved[target.gpu], cluster_model(cluster, target.gpu),
                              cluster_profile_at(cluster, m, target), target.start);
            rest->at[m] = at[m] = SLOT_PENDING;
        }
    }
}

static void add_direct_steps(const Cluster *cluster, const Slot *at, Schedule *steps)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_equal(cluster->at[w], at[w]))
            schedule_add(steps, w, cluster->at[w], at[w], false);
    }
}

/* Steps to the placement, or to one that is as good, which the slices allow. The caller frees them.
 */
static Schedule list_steps(const MigrateRequest *request, const Schedule *node_steps,
                           bool keeps_names)
{
    const Problem *problem = request->problem;
    AUTO_CLUSTER Cluster *open = without_unbought(problem->cluster, request->at);
    AUTO_CLUSTER Cluster *rest = cluster_copy(open);
    AUTO_FREE Slot *at = alloc_copy(request->at, open->workload_count, sizeof *at);
    AUTO_FREE Occupancy *reserved = alloc_array(open->gpu_count, sizeof *reserved);
    Schedule steps = node_steps ? schedule_copy(node_steps) : (Schedule){0};
    end_together(open, at);
    if (!node_steps)
        repartition_add_steps(open, at, &steps);
    take_special_steps(problem, rest, at, &steps, reserved);
    /* The special steps have wave 0, and trade only with each other. */
    for (int s = 0; s < steps.count; s++)
        steps.steps[s].awaited = true;

    Problem plain = *problem;
    MigrateRequest own = *request;
    plain.cluster = rest;
    own.problem = &plain;
    own.at = at;
    own.reserved = reserved;
    own.max_bystanders = 0;
    own.interchangeable &= !keeps_names;
    AUTO(migrate_free) Migration by_slices = migrate_plan(&own);
    if (!by_slices.reached)
        add_direct_steps(rest, at, &steps);
    for (int s = 0; s < by_slices.schedule.count; s++)
        ARRAY_PUSH(steps.steps, steps.count, steps.capacity, by_slices.schedule.steps[s]);
    if (request->interchangeable)
        apart_improve(problem, open, &steps, request->work);
    return steps;
}

static Migration order_under_rules(const MigrateRequest *request, const Schedule *node_steps)
{
    const Problem *problem = request->problem;
    MigrateRequest first = *request;
    first.work = work_share(request->work, 0.4);
    AUTO(schedule_free) Schedule steps = list_steps(&first, node_steps, false);
    Migration migration = sequence(problem, &steps, false, request->work);
    if (!migration.conflict_count || !request->interchangeable)
        return migration;
    /* Trading may have broken a rule that the model keeps, and hidden one that it lacks. */
    if (request->detail) {
        first.interchangeable = false;
        AUTO(schedule_free) Schedule as_solved = list_steps(&first, node_steps, true);
        migrate_free(&migration);
        migration = sequence(problem, &as_solved, false, request->work);
        if (!migration.conflict_count)
            return migration;
    }
    /* The conflicts and `at` go on describing the placement that was asked for. */
    AUTO_FREE Slot *at = alloc_copy(migration.at, problem->cluster->workload_count, sizeof *at);
    MigrateRequest mended = *request;
    swaps_mend(problem, migration.conflicts, migration.conflict_count, at, request->work);
    mended.at = at;
    AUTO(schedule_free) Schedule others = list_steps(&mended, node_steps, true);
    Migration nearest =
        sequence_and_fit((SequenceRequest){problem, &others, .work = request->work});
    migration.schedule = nearest.schedule;
    migration.stuck = nearest.stuck;
    migration.stuck_count = nearest.stuck_count;
    return migration;
}

Migration order_placement(const MigrateRequest *request, const Schedule *node_steps)
{
    const Problem *problem = request->problem;
    if (problem->has_rules)
        return order_under_rules(request, node_steps);
    Migration migration = migrate_plan(request);
    if (!migration.reached && request->interchangeable) {
        AUTO(schedule_free) Schedule steps = {0};
        add_direct_steps(problem->cluster, request->at, &steps);
        migrate_free(&migration);
        return sequence(problem, &steps, false, request->work);
    }
    if (request->interchangeable && problem->cluster->service_count) {
        apart_improve(problem, problem->cluster, &migration.schedule, request->work);
        waves_pack(&migration.schedule, problem->cluster);
    }
    waves_fit(&migration.schedule, problem, false);
    return migration;
}

/* The groups whose members do not all take the same actions. */
static Migration find_partial_groups(const Cluster *cluster, const Schedule *steps)
{
    Migration migration = {0};
    AUTO_FREE unsigned long long *traces = alloc_array(cluster->workload_count, sizeof *traces);
    for (const Step *step = steps->steps; step != END_OF(steps->steps, steps->count); step++) {
        if (!step_is_of_node(step))
            traces[step->workload] = traces[step->workload] * ACTION_COUNT + step->action + 1;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!cluster_leads(cluster, w) && traces[w] != traces[w - 1])
            add_conflict(&migration, cluster, w, cluster->at[w], refusal_of(REFUSAL_GROUP));
    }
    return migration;
}

Migration order_steps(const Problem *problem, const Schedule *steps, bool keep_waves, Work work)
{
    const Cluster *cluster = problem->cluster;
    Migration migration = {.reached = true, .schedule = schedule_copy(steps)};
    Schedule *own = &migration.schedule;
    waves_keep(own, cluster, keep_waves ? &problem->limits : NULL);
    /* Trading would bring slow steps into quick waves. */
    if (!keep_waves || problem->limits.window == NO_LIMIT || problem->has_rules)
        apart_improve(problem, cluster, own, work);
    if (problem->has_rules) {
        AUTO(schedule_free) Schedule wanted = migration.schedule;
        migration = find_partial_groups(cluster, &wanted);
        if (migration.conflict_count)
            migration.at = schedule_final_placement(&wanted, cluster);
        else
            migration = sequence(problem, &wanted, keep_waves, work);
    } else if (keep_waves) {
        waves_keep(own, cluster, NULL);
    } else {
        waves_pack(own, cluster);
        waves_fit(own, problem, false);
    }
    return migration;
}
