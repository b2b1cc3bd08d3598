#include "core/problem/problem.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "core/problem/objective.h"

/* The same number for needs that have the same profile on every model here. The caller frees it. */
static int *merge_needs(const Cluster *cluster)
{
    const Registry *registry = cluster->registry;
    int *merged = alloc_array(registry->need_count, sizeof *merged);
    AUTO(keymap_free) KeyMap seen = {0};
    for (int need = 0; need < registry->need_count; need++) {
        signed char key[REGISTRY_MAX_MODELS];
        size_t length = 0;
        for (int m = 0; m < registry->model_count; m++) {
            if (cluster->models_present >> m & 1)
                key[length++] = registry->needs[need].profile_on[m];
        }
        merged[need] = keymap_intern(&seen, key, length, need);
    }
    return merged;
}

static Kinds kinds_new(const Cluster *cluster)
{
    Kinds kinds = {.of = alloc_array(cluster->workload_count, sizeof(int))};
    AUTO_FREE int *merged = merge_needs(cluster);
    int capacity = 0;
    AUTO(keymap_free) KeyMap seen = {0};
    AUTO_FREE int *anywhere =
        alloc_filled(cluster->registry->need_count, -1); /* by need, without only_on */
    for (int w = 0; w < cluster->workload_count; w++) {
        const int key[] = {merged[cluster->workloads[w].need], cluster_only_on(cluster, w)};
        if (key[1] == NO_LIST && anywhere[key[0]] < 0)
            anywhere[key[0]] = kinds.count;
        kinds.of[w] = key[1] == NO_LIST ? anywhere[key[0]]
                                        : keymap_intern(&seen, key, sizeof key, kinds.count);
        if (kinds.of[w] == kinds.count)
            ARRAY_PUSH(kinds.sample, kinds.count, capacity, w);
    }
    return kinds;
}

static Kinds kinds_copy(const Kinds *kinds, int workload_count)
{
    return (Kinds){kinds->count, alloc_copy(kinds->of, workload_count, sizeof(int)),
                   alloc_copy(kinds->sample, kinds->count, sizeof(int))};
}

static void kinds_free(Kinds *kinds)
{
    free(kinds->of);
    free(kinds->sample);
    *kinds = (Kinds){0};
}

/* On the GPU model where it is quickest. INFINITY if it can run on none. */
static double quickest_step(const Problem *problem, int workload)
{
    const Cluster *cluster = problem->cluster;
    const Timing *timing = &problem->limits.timing;
    const StepAction action = slot_pending(cluster->at[workload]) ? ACTION_PLACE : ACTION_MOVE;
    double seconds = INFINITY;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const int index = (int)cluster_need(cluster, workload)->profile_on[m];
        if (index < 0 || !(cluster->models_present >> m & 1))
            continue;
        const GpuModel *model = cluster->registry->models[m];
        const double load =
            timing_load(timing, &cluster->workloads[workload], model, &model->profiles[index]);
        seconds = fmin(seconds, timing_action(timing, action, load));
    }
    return seconds;
}

bool problem_may_end(const Problem *problem, int workload)
{
    const Cluster *cluster = problem->cluster;
    const Limits *limits = &problem->limits;
    const double longest = limits->window == NO_LIMIT || problem->goal == GOAL_ROLL
                               ? limits->wait
                               : fmin(limits->wait, limits->window);
    const Members members = cluster_members(cluster, workload);
    bool may = true;
    for (int m = members.first; m < members.end; m++) {
        const Workload *job = &cluster->workloads[m];
        may &= job->has_end && job->ends_in <= longest && !job->retire &&
               !slot_pending(cluster->at[m]);
    }
    return may;
}

bool problem_may_move(const Problem *problem, int workload)
{
    const Service *service = cluster_service(problem->cluster, workload);
    return !(service && service->max_surge == 0) &&
           !(problem->full_quota && problem->full_quota[workload]) &&
           board_may_move(problem->cluster, workload).kind == REFUSAL_NONE;
}

bool problem_may_stop(const Problem *problem, int workload)
{
    const Cluster *cluster = problem->cluster;
    const Service *service = cluster_service(cluster, workload);
    const Members members = cluster_members(cluster, workload);
    bool may = problem->limits.allow_downtime && !(service && service->max_unavailable == 0);
    for (int m = members.first; m < members.end; m++)
        may &= !cluster->workloads[m].job || cluster->workloads[m].restartable;
    return may;
}

bool problem_may_repartition(const Problem *problem, int node)
{
    const Node *own = &problem->cluster->nodes[node];
    bool open = false;
    for (int g = own->first_gpu;
         manager_is_static(own->manager) && g < own->first_gpu + own->gpu_count; g++)
        open |= !gpu_closed(&problem->cluster->gpus[g]) && !cluster_mig_is_off(problem->cluster, g);
    return open && !problem->keeps_layout[node] && problem->limits.max_repartitions != 0 &&
           (problem->limits.window == NO_LIMIT ||
            problem->limits.timing.repartition_seconds <= problem->limits.window);
}

int problem_nodes_to_maintain(const Problem *problem)
{
    int marked = 0;
    for (int n = 0; n < problem->cluster->node_count; n++)
        marked += problem->cluster->nodes[n].maintain;
    return marked ? marked : problem->cluster->node_count;
}

void problem_hold(Problem *problem, int workload)
{
    const Members members = cluster_members(problem->cluster, workload);
    for (int m = members.first; m < members.end; m++)
        problem->movable[m] = false;
}

static void hold_slow_workloads(Problem *problem)
{
    const double window = problem->limits.window;
    for (int w = 0; window != NO_LIMIT && w < problem->cluster->workload_count; w++) {
        if (quickest_step(problem, w) > window + TIMING_TOLERANCE)
            problem_hold(problem, w);
    }
}

bool problem_has_limits(const Cluster *cluster, int workload)
{
    const Service *service = cluster_service(cluster, workload);
    return cap_counts_replicas(caps_first(cluster, workload)) ||
           (service && (service->max_surge != NO_LIMIT || service->max_unavailable != NO_LIMIT));
}

static const char *rule_of_workload(const Problem *problem, int index)
{
    const Cluster *cluster = problem->cluster;
    const Workload *workload = &cluster->workloads[index];
    if (caps_first(cluster, index) != CAP_COUNT)
        return cap_info(caps_first(cluster, index))->key;
    if (cluster_only_on(cluster, index) != NO_LIST)
        return "only_on";
    if (workload->group != NO_LABEL)
        return "group";
    if (workload->retire || cluster->at[index].mark == MARK_OLD_SIZE)
        return workload->retire ? "retire" : "resize_to";
    return NULL;
}

const char *problem_placement_rule(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    const char *rule = problem->objective.priority_count ? "priority" : NULL;
    for (int n = 0; !rule && n < cluster->node_count; n++)
        rule = manager_is_static(cluster->nodes[n].manager) ? "a static manager"
               : cluster->nodes[n].bought                   ? "--buy"
                                                            : NULL;
    for (int w = 0; !rule && w < cluster->workload_count; w++)
        rule = rule_of_workload(problem, w);
    return rule;
}

int problem_families_of_rules(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    bool limits = false;
    bool groups = false;
    bool jobs = false;
    for (int w = 0; w < cluster->workload_count; w++) {
        limits = limits || problem_has_limits(cluster, w);
        groups |= cluster->workloads[w].group != NO_LABEL;
        jobs |= cluster->workloads[w].job;
    }
    return limits + cluster_has_demands(cluster) + groups + jobs +
           objective_has(&problem->objective, TERM_REPARTITIONS);
}

static bool may_give_quota_back(const Problem *problem, int workload)
{
    const Cluster *cluster = problem->cluster;
    return cluster->workloads[workload].retire || cluster->at[workload].mark == MARK_OLD_SIZE ||
           problem_may_end(problem, workload) ||
           (goal_may_touch(problem->goal, cluster, workload) &&
            problem_may_stop(problem, workload));
}

/* A move gives a quota nothing back, so one that is full stays full. */
static SumKey *find_full_quotas(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    SumKey *full = alloc_array(cluster->workload_count, sizeof *full);
    AUTO(board_free) Board least = board_new(cluster, NULL);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]) && !may_give_quota_back(problem, w))
            board_add(&least, w, cluster->at[w]);
    }
    Charge charges[MAX_CHARGES];
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        /* An llm may have another profile where it goes. */
        const bool known = !slot_pending(at) && cluster_need(cluster, w)->profile;
        for (int i = known ? caps_quota_charges(cluster, w, SLOT_PENDING, charges) : 0; i-- > 0;) {
            const SumKey sum = charge_key(&charges[i]);
            const long long own =
                may_give_quota_back(problem, w) ? caps_charge_to(cluster, w, at, sum).amount : 0;
            const Members members = cluster_members(cluster, w);
            for (int m = members.first;
                 m < members.end && own + charges[i].amount > board_room(&least, &charges[i]); m++)
                full[m] = sum;
        }
    }
    return full;
}

Problem problem_new(const Cluster *cluster, Goal goal, const Limits *limits)
{
    Problem problem = {.cluster = cluster,
                       .goal = goal,
                       .limits = *limits,
                       .movable = alloc_array(cluster->workload_count, sizeof(bool)),
                       .keeps_layout = alloc_array(cluster->node_count, sizeof(bool)),
                       .kinds = kinds_new(cluster)};
    problem.full_quota = cluster->quota_count ? find_full_quotas(&problem) : NULL;
    for (int w = 0; w < cluster->workload_count; w++)
        problem.movable[w] = goal_may_touch(goal, cluster, w) &&
                             (slot_pending(cluster->at[w]) || problem_may_move(&problem, w) ||
                              problem_may_stop(&problem, w));
    hold_slow_workloads(&problem);
    bool waits = false;
    for (int w = 0; w < cluster->workload_count; w++)
        waits |= cluster->workloads[w].has_end && problem_may_end(&problem, w);
    problem.objective = objective_for(cluster, goal, waits, &problem.too_many_priorities);
    problem.has_rules = problem_placement_rule(&problem) || problem_families_of_rules(&problem);
    return problem;
}

Problem problem_room_for(const Cluster *cluster, int workload, const Limits *limits)
{
    const Limits loose = limits_unrestricted(limits);
    Problem problem = problem_new(cluster, GOAL_MAKE_ROOM, &loose);
    Objective *objective = &problem.objective;
    const Term terms[] = {TERM_PENDING,      TERM_WAITED, TERM_MOVES,   TERM_MOVED,
                          TERM_REPARTITIONS, TERM_GPUS,   TERM_WASTAGE, TERM_WAITS};
    const Objective own = *objective;
    *objective = (Objective){.cost_unit = 1};
    for (int i = 0; i < COUNT_OF(terms); i++) {
        if (terms[i] == TERM_MOVES || objective_has(&own, terms[i]))
            objective->terms[objective->count++] = terms[i];
    }
    const Members members = cluster_members(cluster, workload);
    for (int w = 0; w < cluster->workload_count; w++)
        problem.movable[w] &=
            (w >= members.first && w < members.end) || !slot_pending(cluster->at[w]);
    return problem;
}

Problem problem_room_for_all(const Cluster *cluster, const bool *wanted, const Limits *limits)
{
    const Limits loose = limits_unrestricted(limits);
    Problem problem = problem_new(cluster, GOAL_MAKE_ROOM, &loose);
    Objective *objective = &problem.objective;
    int kept = 0;
    for (int i = 0; i < objective->count; i++) {
        if (objective->terms[i] != TERM_STRANDED && objective->terms[i] != TERM_UNRESIZED)
            objective->terms[kept++] = objective->terms[i];
    }
    objective->count = kept;
    for (int w = 0; w < cluster->workload_count; w++)
        problem.movable[w] &= wanted[w] || !slot_pending(cluster->at[w]);
    return problem;
}

Problem problem_copy(const Problem *problem)
{
    const int workloads = problem->cluster->workload_count;
    Problem copy = *problem;
    copy.movable = alloc_copy(problem->movable, workloads, sizeof(bool));
    copy.keeps_layout =
        alloc_copy(problem->keeps_layout, problem->cluster->node_count, sizeof(bool));
    if (problem->full_quota)
        copy.full_quota = alloc_copy(problem->full_quota, workloads, sizeof(SumKey));
    copy.kinds = kinds_copy(&problem->kinds, workloads);
    return copy;
}

Problem problem_with_limits(const Problem *problem, const Limits *limits)
{
    Problem copy = problem_copy(problem);
    copy.limits = *limits;
    hold_slow_workloads(&copy);
    return copy;
}

Problem problem_with_wait(const Problem *problem, double seconds)
{
    Problem copy = *problem;
    copy.limits.wait = seconds;
    copy.least_wait = (int)ceil(seconds);
    return copy;
}

Problem problem_unrestricted(const Problem *problem)
{
    Limits limits = limits_unrestricted(&problem->limits);
    limits.target_gpus = problem->limits.target_gpus;
    limits.target_cost = problem->limits.target_cost;
    if (problem->limits.window == NO_LIMIT)
        return problem_with_limits(problem, &limits);
    limits.wait = fmin(limits.wait, problem->limits.window);
    if (limits.timing.repartition_seconds > problem->limits.window)
        limits.max_repartitions = 0;
    Problem loose = problem_new(problem->cluster, problem->goal, &limits);
    loose.objective = problem->objective;
    loose.least_wait = problem->least_wait;
    return loose;
}

void problem_free(Problem *problem)
{
    free(problem->movable);
    free(problem->keeps_layout);
    free(problem->full_quota);
    kinds_free(&problem->kinds);
    *problem = (Problem){0};
}

Score problem_score(const Problem *problem, const Slot *at, const Metrics *after, const Cost *cost)
{
    const Cluster *cluster = problem->cluster;
    const Objective *objective = &problem->objective;
    Score score = goal_score(after, cost);
    for (int w = 0; objective->priority_count && w < cluster->workload_count; w++) {
        const Term term = objective_priority_term(objective, cluster_priority(cluster, w));
        const Profile *profile =
            slot_waiting(at[w]) ? cluster_pending_profile(cluster, w, NULL) : NULL;
        if (profile && term != TERM_PENDING)
            score.of[term] += profile->memory;
    }
    score.of[TERM_NODE_COST] = (int)round(after->node_cost / objective->cost_unit);
    score.of[TERM_PURCHASE] = (int)round(cost->purchase_cost / objective->cost_unit);
    if (problem->goal == GOAL_ROLL)
        score.of[TERM_LEFT_OUT] = problem_nodes_to_maintain(problem) - cost->maintained;
    for (int i = 0; i < objective->count; i++)
        score.of[objective->terms[i]] =
            max_int(score.of[objective->terms[i]], problem_least(problem, objective->terms[i]));
    return score;
}

void problem_remove_retired(const Problem *problem, Slot *at)
{
    for (int w = 0; w < problem->cluster->workload_count; w++) {
        if (problem->cluster->workloads[w].retire && !slot_pending(problem->cluster->at[w]))
            at[w] = SLOT_REMOVED;
    }
}

int problem_least(const Problem *problem, Term term)
{
    if (term == TERM_WAITED)
        return problem->least_wait;
    if (term == TERM_NODE_COST)
        return (int)fmin(
            INT_MAX,
            floor(fmax(0, problem->limits.target_cost) / problem->objective.cost_unit + 1e-6));
    return term == TERM_GPUS ? max_int(0, problem->limits.target_gpus) : 0;
}

int problem_most_waves(const Problem *problem)
{
    const Limits *limits = &problem->limits;
    const int most = limits->max_waves == NO_LIMIT ? INT_MAX : limits->max_waves;
    if (limits->window == NO_LIMIT)
        return most;
    double quickest = limits->allow_downtime ? limits->timing.partition_seconds : INFINITY;
    if (objective_has(&problem->objective, TERM_REPARTITIONS))
        quickest = fmin(quickest, limits->timing.repartition_seconds);
    for (int w = 0; w < problem->cluster->workload_count; w++) {
        if (problem->cluster->workloads[w].retire || problem->cluster->workloads[w].has_end)
            quickest =
                fmin(quickest, problem_may_end(problem, w) ? 0 : limits->timing.partition_seconds);
        if (problem->movable[w])
            quickest = fmin(quickest, quickest_step(problem, w));
    }
    return (int)fmax(1, fmin(most, floor((limits->window + TIMING_TOLERANCE) / quickest)));
}

bool problem_fits_time(const Problem *problem, const Schedule *steps)
{
    const Cost cost = {.waves = schedule_waves(steps),
                       .seconds = timing_total(&problem->limits.timing, problem->cluster, steps)};
    return limits_first_breach(&problem->limits, &cost) == LIMIT_COUNT;
}

bool problem_limits_placements(const Problem *problem)
{
    const Limits *limits = &problem->limits;
    return limits->max_moves != NO_LIMIT || limits->window != NO_LIMIT ||
           (limits->max_parallel != NO_LIMIT && limits->max_waves != NO_LIMIT);
}

/* The least that reaching a placement takes, whatever the order of the steps. */
static Cost least_cost(const Problem *problem, const Slot *at)
{
    const Cluster *cluster = problem->cluster;
    const int parallel = problem->limits.max_parallel;
    Cost cost = {0};
    int steps = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_equal(cluster->at[w], at[w]))
            continue;
        steps++;
        if (slot_gone(at[w]))
            continue;
        cost.moves += !slot_pending(cluster->at[w]);
        cost.seconds = fmax(cost.seconds, quickest_step(problem, w));
    }
    cost.waves = parallel == NO_LIMIT || !steps ? 1 : (steps - 1) / parallel + 1;
    return cost;
}

bool problem_admits(const Problem *problem, const Slot *at)
{
    const Cost cost = least_cost(problem, at);
    return limits_first_breach(&problem->limits, &cost) == LIMIT_COUNT &&
           cost.waves <= problem_most_waves(problem);
}

bool problem_tighten(const Problem *problem, const Slot *at, bool skip, Limit limit, Limits *limits)
{
    const Cost cost = least_cost(problem, at);
    const bool step = !skip && limit_is_set(limits, limit);
    double value = 0;
    if (limit == LIMIT_MOVES) {
        value = (step ? limits->max_moves : cost.moves) - 1;
    } else if (limit == LIMIT_WAVES && limits->max_parallel != NO_LIMIT) {
        value = (step ? limits->max_waves : cost.waves) - 1;
    } else if (limit == LIMIT_WINDOW) {
        for (int w = 0; step && w < problem->cluster->workload_count; w++)
            value = fmax(value, problem->movable[w] ? quickest_step(problem, w) : 0);
        value = (step ? value : cost.seconds) - 10 * TIMING_TOLERANCE;
    }
    if (value > 0)
        limit_set(limits, limit, value);
    return value > 0;
}
