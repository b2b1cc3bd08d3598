#include "core/migrate/draft.h"

#include <math.h>

#include "core/problem/objective.h"
#include "core/problem/repartition.h"

/* For a plan with no steps. */
static RunningScore running_score_new(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    const Metrics before = metrics_measure(cluster, cluster->at);
    Problem without_targets = *problem;
    without_targets.limits.target_gpus = NO_LIMIT;
    without_targets.limits.target_cost = NO_LIMIT;
    return (RunningScore){problem,
                          problem_score(&without_targets, cluster->at, &before, &(Cost){0}),
                          .counts_crowding = objective_has(&problem->objective, TERM_CROWDING),
                          .arrivals = alloc_array(cluster->node_count, sizeof(int))};
}

static void running_score_free(RunningScore *running)
{
    free(running->arrivals);
}

static int cost_of(const RunningScore *running, const Node *node)
{
    return (int)round(cluster_node_cost(node) / running->problem->objective.cost_unit);
}

static void count_waiting(RunningScore *running, int workload, int sign)
{
    const Cluster *cluster = running->problem->cluster;
    if (!slot_pending(cluster->at[workload])) {
        running->stopped += sign;
        return;
    }
    const int size = cluster_pending_profile(cluster, workload, NULL)->memory;
    const Term term =
        objective_priority_term(&running->problem->objective, cluster_priority(cluster, workload));
    running->score.of[TERM_PENDING] += sign * size;
    running->score.of[term] += term == TERM_PENDING ? 0 : sign * size;
}

/* The sums that are above their limits by this instance. */
static int crowding_of(const Board *board, Instance instance)
{
    const Cluster *cluster = board->cluster;
    const BoardGpu *on = &board->gpus[instance.slot.gpu];
    const int group = cluster->workloads[instance.workload].group;
    int members_here = 0;
    for (SliceMask rest = on->first_slices; group != NO_LABEL && rest;
         rest &= (SliceMask)(rest - 1))
        members_here += cluster->workloads[on->owner[slice_first(rest)]].group == group;
    Charge charges[MAX_CHARGES];
    int crowding = 0;
    for (int i = caps_charges(cluster, instance.workload, instance.slot, charges); i-- > 0;)
        crowding += cap_counts_replicas(charges[i].cap) &&
                    board_cap_sum(board, &charges[i]) > charges[i].limit &&
                    (members_here < 2 || cap_info(charges[i].cap)->level != LEVEL_GPU);
    return crowding;
}

/* With a sign of 1, a workload has just come to a slot or become pending. With -1, that is about to
 * end. Either way it is on the board, and `node_load` instances are on its node. */
static void running_score_instance(RunningScore *running, const Board *board, Instance instance,
                                   int node_load, int sign)
{
    const Cluster *cluster = board->cluster;
    const Slot slot = instance.slot;
    int *of = running->score.of;
    if (slot_waiting(slot))
        count_waiting(running, instance.workload, sign);
    if (slot_pending(slot))
        return;
    const Profile *profile = cluster_profile_at(cluster, instance.workload, slot);
    of[TERM_WASTAGE] +=
        sign * wastage_total(model_wastage(cluster_model(cluster, slot.gpu), profile, slot.start));
    of[TERM_STRANDED] += cluster->gpus[slot.gpu].drained ? sign * profile->memory : 0;
    of[TERM_UNRESIZED] += slot.mark == MARK_OLD_SIZE ? sign : 0;
    of[TERM_GPUS] += slice_count(board->gpus[slot.gpu].first_slices) == 1 ? sign : 0;
    if (node_load == 1)
        of[TERM_NODE_COST] += sign * cost_of(running, cluster_node_of(cluster, slot.gpu));
    if (running->counts_crowding)
        of[TERM_CROWDING] += sign * crowding_of(board, instance);
}

/* A step comes or goes. `is_first` if it is its workload's first. */
static void running_score_step(RunningScore *running, const Step *step, bool is_first, int sign)
{
    const Cluster *cluster = running->problem->cluster;
    int *of = running->score.of;
    of[TERM_WAVES] += sign * (step->wave - 1);
    of[TERM_REPARTITIONS] += step->action == ACTION_REPARTITION ? sign : 0;
    of[TERM_WAITS] += step->action == ACTION_WAIT ? sign : 0;
    of[TERM_DOWNTIME] += step->action == ACTION_STOP ? sign : 0;
    if (step->action == ACTION_MOVE || step->action == ACTION_STOP) {
        of[is_first ? TERM_MOVES : TERM_STAGING] += sign;
        of[TERM_MOVED] +=
            is_first ? sign * cluster_profile_at(cluster, step->workload, step->from)->memory : 0;
    }
    const int node = slot_pending(step->to) ? NO_NODE : cluster->gpus[step->to.gpu].node;
    if (node != NO_NODE && cluster->nodes[node].bought &&
        (running->arrivals[node] += sign) == (sign > 0))
        of[TERM_PURCHASE] += sign * cost_of(running, &cluster->nodes[node]);
}

enum { WORK_PER_CHANGE = 260, WORK_PER_CHECK = 70, WORK_TO_SET_UP = 90, WORK_TO_TIME = 40 };

/* As Step.layout: any instances. */
enum { ANY_LAYOUT = -1 };

Draft *draft_new(const Problem *problem, const int *node_order, Work work)
{
    const Cluster *cluster = problem->cluster;
    Draft *draft = alloc_array(1, sizeof *draft);
    *draft = (Draft){problem,
                     cluster,
                     work,
                     best_fit_new(cluster, node_order),
                     timeline_new(cluster, &draft->fit.board, problem->limits.max_parallel),
                     running_score_new(problem),
                     .at = cluster_copy_placement(cluster)};
    work_add(work, (double)WORK_TO_SET_UP * (cluster->gpu_count + cluster->workload_count));
    return draft;
}

void draft_free(Draft *draft)
{
    best_fit_free(&draft->fit);
    timeline_free(&draft->timeline);
    running_score_free(&draft->running);
    free(draft->at);
    free(draft->changes);
    free(draft->lengths);
    free(draft->buffer);
    free(draft);
}

/* roll has many windows, which it minds itself. */
static bool has_window(const Draft *draft)
{
    return draft->problem->limits.window != NO_LIMIT && draft->problem->goal != GOAL_ROLL;
}

static void count_peak(Draft *draft, Peak *peak, double value, int sign)
{
    if (value > peak->value)
        *peak = (Peak){value, 0};
    if (value == peak->value)
        draft->lengths_stale |= !(peak->count += sign);
}

static void count_length(Draft *draft, const Step *step, int sign)
{
    if (step->action != ACTION_WAIT && !has_window(draft))
        return;
    while (draft->length_count <= step->wave)
        ARRAY_PUSH(draft->lengths, draft->length_count, draft->length_capacity, (WaveLength){0});
    WaveLength *length = &draft->lengths[step->wave];
    if (step->action == ACTION_WAIT)
        count_peak(draft, &length->job, draft->cluster->workloads[step->workload].ends_in, sign);
    else
        count_peak(draft, &length->step,
                   timing_step(&draft->problem->limits.timing, draft->cluster, step), sign);
}

static void refresh_lengths(Draft *draft)
{
    const Timeline *timeline = &draft->timeline;
    if (!draft->lengths_stale)
        return;
    draft->length_count = 0;
    draft->lengths_stale = false;
    for (int s = 0; s < timeline->schedule.count; s++) {
        if (!timeline->links[s].dropped)
            count_length(draft, draft_step(draft, s), 1);
    }
    work_add(draft->work, (has_window(draft) ? WORK_TO_TIME : 2.0) * timeline->schedule.count);
}

double draft_waited(Draft *draft)
{
    double waited = 0;
    refresh_lengths(draft);
    for (int wave = 1; wave < draft->length_count; wave++)
        waited = fmax(waited, draft->lengths[wave].job.value);
    return waited;
}

static bool fits_window(Draft *draft)
{
    double seconds = 0;
    refresh_lengths(draft);
    for (int wave = 1; wave < draft->length_count; wave++)
        seconds = fmax(seconds + draft->lengths[wave].step.value, draft->lengths[wave].job.value);
    return seconds <= draft->problem->limits.window + TIMING_TOLERANCE;
}

static void count_instance(Draft *draft, int workload, Slot slot, int sign)
{
    const bool on_board = !slot_pending(slot);
    if (on_board && sign > 0)
        best_fit_add(&draft->fit, workload, slot);
    running_score_instance(
        &draft->running, &draft->fit.board, (Instance){workload, slot},
        on_board ? draft->fit.node_loads[draft->cluster->gpus[slot.gpu].node] : 0, sign);
    if (on_board && sign < 0)
        best_fit_remove(&draft->fit, workload, slot);
    draft->at[workload] = slot;
}

static void set_layouts(Draft *draft, const Step *step, bool changed)
{
    const Node *node = &draft->cluster->nodes[step->node];
    for (int i = 0; i < node->gpu_count; i++) {
        const int gpu = node->first_gpu + i;
        best_fit_set_layout(&draft->fit, gpu,
                            !changed ? &draft->cluster->gpus[gpu].layout
                            : step->layout == ANY_LAYOUT
                                ? NULL
                                : &draft->timeline.schedule.layouts[step->layout + i]);
    }
}

/* Carries a group's steps out on the board, with a sign of 1, or undoes them, with -1. */
static void apply(Draft *draft, int first, int count, int sign)
{
    const Step *steps = draft_step(draft, first);
    for (int i = 0; i < count; i++) {
        running_score_step(&draft->running, &steps[i],
                           draft->timeline.links[first + i].own_before == NO_STEP, sign);
        count_length(draft, &steps[i], sign);
        if (steps[i].action == ACTION_REPARTITION)
            set_layouts(draft, &steps[i], sign > 0);
        if (!step_is_of_node(steps))
            count_instance(draft, steps[i].workload, sign > 0 ? steps[i].from : steps[i].to, -1);
    }
    for (int i = 0; i < count && !step_is_of_node(steps); i++)
        count_instance(draft, steps[i].workload, sign > 0 ? steps[i].to : steps[i].from, 1);
    work_add(draft->work, (double)WORK_PER_CHANGE * count);
}

static void set_dropped(Draft *draft, int first, int count, bool dropped)
{
    for (int s = first; s < first + count; s++)
        timeline_set_dropped(&draft->timeline, s, dropped);
    apply(draft, first, count, dropped ? -1 : 1);
}

/* The dropping of a step, and of the others of its group. */
static DraftChange steps_with(const Draft *draft, int step)
{
    const int workload = draft_step(draft, step)->workload;
    const Members members = workload == NO_WORKLOAD ? (Members){workload, workload + 1}
                                                    : cluster_members(draft->cluster, workload);
    return (DraftChange){step - (workload - members.first), members.end - members.first, true};
}

void draft_rewind(Draft *draft, int change_count)
{
    while (draft->change_count > change_count) {
        const DraftChange change = draft->changes[--draft->change_count];
        if (change.dropped) {
            set_dropped(draft, change.first, change.count, false);
            continue;
        }
        const Step *step = draft_step(draft, change.first);
        if (step->action == ACTION_REPARTITION && step->layout != ANY_LAYOUT)
            draft->timeline.schedule.layout_count = step->layout;
        apply(draft, change.first, change.count, -1);
        for (int i = 0; i < change.count; i++)
            timeline_pop(&draft->timeline);
    }
}

void draft_clear(Draft *draft)
{
    Timeline *timeline = &draft->timeline;
    while (timeline->schedule.count) {
        const int last = timeline->schedule.count - 1;
        const DraftChange change = steps_with(draft, last);
        if (!timeline->links[last].dropped)
            apply(draft, change.first, change.count, -1);
        for (int i = 0; i < change.count; i++)
            timeline_pop(timeline);
    }
    draft->change_count = timeline->schedule.layout_count = 0;
}

static void drop(void *context, int step)
{
    Draft *draft = context;
    const DraftChange change = steps_with(draft, step);
    if (draft->timeline.links[step].dropped)
        return;
    for (int s = change.first; s < change.first + change.count; s++)
        timeline_each_dependent(&draft->timeline, s, drop, draft);
    set_dropped(draft, change.first, change.count, true);
    ARRAY_PUSH(draft->changes, draft->change_count, draft->change_capacity, change);
}

void draft_drop(Draft *draft, int step)
{
    drop(draft, step);
}

static bool exceeds(int value, int limit)
{
    return limit != NO_LIMIT && value > limit;
}

/* Adds the steps in the buffer. Under a window, a later wave may be one that is long already. */
static bool add_steps(Draft *draft, int count, int wave)
{
    const Limits *limits = &draft->problem->limits;
    const int *of = draft->running.score.of;
    const int last = draft->timeline.waves;
    while (!exceeds(count, limits->max_parallel)) {
        const DraftChange change = {draft->timeline.schedule.count, count, false};
        wave = timeline_add(&draft->timeline, draft->buffer, count, wave);
        apply(draft, change.first, count, 1);
        ARRAY_PUSH(draft->changes, draft->change_count, draft->change_capacity, change);
        const bool within = !exceeds(wave, limits->max_waves) &&
                            !exceeds(of[TERM_MOVES], limits->max_moves) &&
                            !exceeds(of[TERM_REPARTITIONS], limits->max_repartitions);
        if (within && (!has_window(draft) || fits_window(draft)))
            return true;
        const int layouts = draft->timeline.schedule.layout_count;
        draft_rewind(draft, draft->change_count - 1);
        draft->timeline.schedule.layout_count = layouts;
        if (!within || wave++ >= last)
            break;
    }
    return false;
}

static Step *buffer_for(Draft *draft, int count)
{
    return draft->buffer =
               alloc_reserve(draft->buffer, &draft->buffer_capacity, count, sizeof(Step));
}

static bool is_allowed(const Draft *draft, const Step *step)
{
    const Problem *problem = draft->problem;
    const int w = step->workload;
    const bool is_first = timeline_last_of(&draft->timeline, w) == NO_STEP;
    if (slot_gone(step->from) || (slot_pending(step->from) && slot_pending(step->to)) ||
        (!slot_pending(step->from) &&
         (draft->fit.board.gpus[step->from.gpu].any_layout || slot_pending(draft->cluster->at[w]))))
        return false;
    switch (step->action) {
    case ACTION_REMOVE:
        return draft->cluster->workloads[w].retire;
    case ACTION_WAIT:
        return is_first && problem_may_end(problem, w);
    case ACTION_MOVE:
        return problem->movable[w] && problem_may_move(problem, w);
    case ACTION_STOP:
        return problem->movable[w] && problem_may_stop(problem, w) &&
               timeline_may_stop(&draft->timeline, w);
    default:
        return problem->movable[w];
    }
}

/* Each member goes to its own slot in `to` or, with a stride of 0, to the first. */
static bool add_for_group(Draft *draft, Members members, const Slot *to, int stride, int wave)
{
    Step *steps = buffer_for(draft, members.end - members.first);
    for (int m = members.first; m < members.end; m++, to += stride)
        steps[m - members.first] = step_new(m, draft->at[m], *to, draft_is_stopped(draft, m));
    return is_allowed(draft, steps) && add_steps(draft, members.end - members.first, wave);
}

Refusal draft_admit(Draft *draft, Members members, const Slot *to, int *refused)
{
    const Cluster *cluster = draft->cluster;
    const Level level = cluster->workloads[members.first].same_gpu ? LEVEL_GPU : LEVEL_NODE;
    Board *board = &draft->fit.board;
    Refusal refusal;
    for (*refused = members.first;; ++*refused) {
        const Slot slot = to[*refused - members.first];
        refusal = slot_pending(slot) || cluster_domain(cluster, level, slot.gpu) !=
                                            cluster_domain(cluster, level, to->gpu)
                      ? refusal_of(REFUSAL_GROUP)
                      : board_admit(board, *refused, slot);
        if (refusal.kind != REFUSAL_NONE || *refused + 1 == members.end)
            break;
        board_add(board, *refused, slot);
        board_mark_arriving(board, slot, true);
    }
    for (int m = *refused; m-- > members.first;)
        board_remove(board, m, to[m - members.first]);
    work_add(draft->work, (double)WORK_PER_CHECK * (members.end - members.first));
    return refusal;
}

bool draft_send(Draft *draft, Members members, const Slot *to, int wave)
{
    int refused;
    return draft_admit(draft, members, to, &refused).kind == REFUSAL_NONE &&
           add_for_group(draft, members, to, 1, wave);
}

bool draft_end(Draft *draft, Members members, Slot nowhere, int wave)
{
    return add_for_group(draft, members, &nowhere, 0, wave);
}

bool draft_repartition(Draft *draft, int node, const GpuLayout *layouts, int wave)
{
    Schedule *own = &draft->timeline.schedule;
    if (draft->fit.node_loads[node] || draft->problem->keeps_layout[node] ||
        timeline_last_of_node(&draft->timeline, node) != NO_STEP)
        return false;
    Step *step = buffer_for(draft, 1);
    *step = step_of_node(ACTION_REPARTITION, node);
    step->layout = layouts ? own->layout_count : ANY_LAYOUT;
    for (int i = 0; layouts && i < draft->cluster->nodes[node].gpu_count; i++)
        ARRAY_PUSH(own->layouts, own->layout_count, own->layout_capacity, layouts[i]);
    return add_steps(draft, 1, wave);
}

bool draft_maintain(Draft *draft, const int *nodes, int count, int wave)
{
    Step *steps = buffer_for(draft, count);
    for (int i = 0; i < count; i++)
        steps[i] = step_of_node(ACTION_MAINTAIN, nodes[i]);
    return add_steps(draft, count, wave);
}

void draft_restore(Draft *draft, int change)
{
    const DraftChange dropped = draft->changes[change];
    const Step first = *draft_step(draft, dropped.first);
    if (step_is_of_node(&first)) {
        if (first.layout == ANY_LAYOUT)
            draft_repartition(draft, first.node, NULL, 1);
        return;
    }
    const Members members = {first.workload, first.workload + dropped.count};
    AUTO_FREE Slot *to = alloc_array(dropped.count, sizeof *to);
    for (int i = 0; i < dropped.count; i++)
        to[i] = draft_step(draft, dropped.first + i)->to;
    if (!slot_equal(draft->at[first.workload], first.from))
        return;
    if (slot_pending(first.to))
        draft_end(draft, members, first.to, 1);
    else
        draft_send(draft, members, to, 1);
}

Score draft_score(Draft *draft)
{
    const Objective *objective = &draft->problem->objective;
    Score score = draft->running.score;
    score.of[TERM_WAITED] = (int)ceil(draft_waited(draft));
    for (int i = 0; i < objective->count; i++) {
        const Term term = objective->terms[i];
        score.of[term] = max_int(score.of[term], problem_least(draft->problem, term));
    }
    return score;
}

Schedule draft_schedule(const Draft *draft)
{
    Schedule schedule = timeline_schedule(&draft->timeline);
    for (Step *step = schedule.steps; step != END_OF(schedule.steps, schedule.count); step++) {
        if (step->action != ACTION_REPARTITION || step->layout != ANY_LAYOUT)
            continue;
        const Node *node = &draft->cluster->nodes[step->node];
        step->layout = schedule.layout_count;
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++)
            ARRAY_PUSH(schedule.layouts, schedule.layout_count, schedule.layout_capacity,
                       repartition_layout(&draft->fit.board, gpu, NULL));
    }
    return schedule;
}
