#include "core/write/report/phrases.h"

void phrase_inventory(const Cluster *cluster, Text *out)
{
    int pending = 0;
    int gone = 0;
    int bought = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        pending += slot_waiting(cluster->at[w]);
        gone += slot_gone(cluster->at[w]);
    }
    for (int n = 0; n < cluster->node_count; n++)
        bought += cluster->nodes[n].bought;
    text_add_count(out, cluster->node_count, "node");
    if (bought)
        text_addf(out, " (%d bought)", bought);
    text_addf(out, ", %s, %s", count_text(cluster->gpu_count, "GPU").text,
              count_text(cluster->workload_count - gone, "workload").text);
    if (pending)
        text_addf(out, " (%d pending)", pending);
}

void phrase_origin(const Plan *plan, Text *out)
{
    if (plan->by_hand)
        text_add(out, "made by hand");
    else if (plan->for_one)
        text_add(out, "room for one workload");
    else
        text_addf(out, "goal %s, method %s", goal_info(plan->options.goal)->name,
                  method_info(plan->options.method)->name);
}

void phrase_title(const Cluster *cluster, const Plan *plan, Text *out)
{
    text_addf(out, "Plan%s%s: ", cluster->name ? " for " : "", cluster->name ? cluster->name : "");
    phrase_origin(plan, out);
}

const char *phrase_level(Level level)
{
    return level == LEVEL_GPU ? "gpu" : level_noun(level);
}

void phrase_slot(const Cluster *cluster, Slot slot, Text *out)
{
    cluster_add_gpu_name(cluster, slot.gpu, out);
    text_add(out, " at ");
    text_add_int(out, slot.start);
}

void phrase_known_gpu(const Cluster *cluster, int gpu, Text *out)
{
    const Node *node = cluster_node_of(cluster, gpu);
    if (manager_is_static(node->manager) && node->assumed & ASSUMED_GPUS)
        text_add(out, node->name);
    else
        cluster_add_gpu_name(cluster, gpu, out);
}

void phrase_step_slot(const Cluster *cluster, Slot slot, Text *out)
{
    if (cluster_gpu_is_static(cluster, slot.gpu))
        phrase_known_gpu(cluster, slot.gpu, out);
    else
        phrase_slot(cluster, slot, out);
}

void phrase_listed(const char *name, int index, int count, int most, Text *out)
{
    if (index < most)
        text_addf(out, "%s%s", !index ? "" : index == count - 1 ? " and " : ", ", name);
    else if (index == most)
        text_addf(out, " and %d more", count - most);
}

/* A drain is no part of the story unless there is one. */
static int first_term(const Plan *plan)
{
    return plan->before.stranded_size ? 0 : 1;
}

static void add_proof(const Plan *plan, Text *out)
{
    const Objective *objective = &plan->objective;
    if (plan->for_one) {
        text_add(out, "Proved to make room for one chosen workload in the fewest moves");
    } else {
        text_add(out, "Proved to have ");
        bool counting = false;
        for (int i = first_term(plan); i < objective->count; i++) {
            const bool counts = term_info(objective->terms[i])->noun;
            text_add(out, i > first_term(plan) ? ", then " : "");
            text_add(out, !counts ? "the lowest " : counting ? "" : "the fewest ");
            counting = counts;
            objective_add_words(objective, objective->terms[i], out);
        }
    }
    text_add(out, limits_restrict(&plan->options.limits) ? ", within the limits." : ".");
    if (plan->fewest_waves && plan->cost.waves > 1)
        text_add(out, " No such plan takes fewer waves.");
}

static void add_bound(const Plan *plan, Text *out)
{
    const Objective *objective = &plan->objective;
    const Score score = plan->score;
    text_add(out, plan->downtime_gains ? " Allowing downtime would give" : " No plan can beat");
    for (int i = first_term(plan); i < objective->count; i++) {
        const Term term = objective->terms[i];
        text_add(out, i > first_term(plan) ? ", " : ": ");
        objective_add_value(objective, term, plan->bound.of[term], out);
        if (score.of[term] != plan->bound.of[term])
            text_addf(out, " (here %.10g)", objective_number(objective, term, score.of[term]));
    }
    text_add_char(out, '.');
}

void phrase_status(const Plan *plan, Text *out)
{
    if (plan->status == STATUS_OPTIMAL)
        add_proof(plan, out);
    else
        text_add(out, plan->status == STATUS_FEASIBLE ? "Legal, but not proved best"
                                                      : "Legal, with no claim to be best");
    if (*plan->reason)
        text_addf(out, plan->status == STATUS_OPTIMAL ? " Note: %s." : ": %s.", plan->reason);
    else if (plan->status != STATUS_OPTIMAL)
        text_add_char(out, '.');
    if (plan->has_bound)
        add_bound(plan, out);
}

void phrase_limits(const PlanOptions *options, Text *out)
{
    const size_t start = out->length;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (limit_info(limit)->words && limit_is_set(&options->limits, limit)) {
            text_add(out, out->length == start ? "Limits: " : ", ");
            limit_add_words(&options->limits, limit, out);
        }
    }
    if (out->length > start)
        text_add_char(out, '.');
}

void phrase_rates(const Timing *timing, Text *out)
{
    text_addf(out,
              "Times are estimates. A workload without load_seconds is taken to load its profile's "
              "memory at %g GB/s, and creating or destroying an instance to take %gs.",
              timing->load_rate, timing->partition_seconds);
}

static void add_rate(int steps, const char *what, double seconds, Text *out)
{
    if (steps)
        text_addf(out, " %s is taken to last %s.", what, duration_text(seconds).text);
}

void phrase_plan_rates(const Plan *plan, Text *out)
{
    const Timing *timing = &plan->options.limits.timing;
    phrase_rates(timing, out);
    add_rate(plan->cost.repartitions, "A repartition", timing->repartition_seconds, out);
    add_rate(plan->cost.rounds, "The maintenance of a node", timing->maintain_seconds, out);
    if (plan->cost.waits)
        text_add(out, " A job is taken to run for all of its ends_in, and may end sooner.");
}

/* "1 workload stays pending. " or "2 workloads stay pending. "; nothing for 0. */
static void add_sentence(int count, const char *noun, const char *of_one, const char *of_more,
                         Text *out)
{
    if (count)
        text_addf(out, "%s %s. ", count_text(count, noun).text, count == 1 ? of_one : of_more);
}

/* Pending workloads and crowding: with `aims`, if the goal is to end them, and otherwise if not. */
static void add_leftovers(const Plan *plan, bool aims, Text *out)
{
    const Goal goal = plan->options.goal;
    if (aims == (!plan->by_hand && goal_info(goal)->places_pending))
        add_sentence(plan->after.pending_count, "workload", "stays pending", "stay pending", out);
    if (aims == (goal == GOAL_SPREAD))
        add_sentence(plan->after.crowding, "replica", "stays over a limit", "stay over a limit",
                     out);
}

static void add_unmet(const Plan *plan, Text *out)
{
    if (plan->after.stranded_size)
        text_add(out, "The drain is not complete. ");
    add_sentence(plan->after.unresized, "resize", "is not made", "are not made", out);
    add_sentence(plan->score.of[TERM_LEFT_OUT], "node", "is left out", "are left out", out);
    add_leftovers(plan, true, out);
}

/* The most important thing that a plan which falls short leaves unmet. */
static const char *first_unmet(const Plan *plan)
{
    return plan->after.stranded_size           ? "Drain not complete"
           : plan->after.unresized             ? "Not all resized"
           : plan->score.of[TERM_LEFT_OUT]     ? "Nodes left out"
           : plan->options.goal == GOAL_SPREAD ? "Still crowded"
                                               : "Not all placed";
}

void phrase_heading(const Plan *plan, const char *failed, Text *out)
{
    const bool short_of_it = plan_falls_short(plan) && (failed || !plan->for_one);
    const char *claim = plan->status == STATUS_HEURISTIC  ? "heuristic"
                        : plan->status == STATUS_FEASIBLE ? "not proved best"
                        : short_of_it                     ? "the best it can do"
                                                          : "proved optimal";
    if (short_of_it)
        text_addf(out, "%s. ", first_unmet(plan));
    if (plan->by_hand)
        text_add(out, "Your changes. ");
    else if (failed)
        text_addf(out, "recovery from the loss of %s: %s. ", failed, claim);
    else if (plan->for_one)
        text_addf(out, "room for one workload, in the fewest moves: %s. ", claim);
    else
        text_addf(out, "%s, %s: %s. ", goal_info(plan->options.goal)->name,
                  method_info(plan->options.method)->name, claim);
    phrase_limits(&plan->options, out);
}

/* "Resizes 2 workloads. "; nothing for 0. */
static void add_deed(const char *verb, int count, const char *noun, Text *out)
{
    if (count)
        text_addf(out, "%s %s. ", verb, count_text(count, noun).text);
}

static void add_gpus(const Plan *plan, Text *out)
{
    const int freed = plan->before.gpus_used - plan->after.gpus_used;
    text_add(out, freed > 0 ? "Frees " : "Uses ");
    text_add_count(out, freed > 0 ? freed : plan->after.gpus_used, "GPU");
    if (freed > 0)
        text_addf(out, ", leaving %d in use. ", plan->after.gpus_used);
    else if (freed)
        text_addf(out, ", up from %d. ", plan->before.gpus_used);
    else
        text_add(out, ", as before. ");
}

static void add_node_cost(const Plan *plan, Text *out)
{
    const double before = plan->before.node_cost;
    const double after = plan->after.node_cost;
    const int order = metric_compare(METRIC_NODE_COST, after, before);
    text_add(out, "The cost of the nodes in use ");
    if (order)
        text_addf(out, "%s from %s to ", order < 0 ? "falls" : "rises",
                  metric_text(METRIC_NODE_COST, before).text);
    text_addf(out, "%s%s", order ? "" : "stays ", metric_text(METRIC_NODE_COST, after).text);
    if (order < 0)
        text_addf(out, ", which saves %s", metric_text(METRIC_NODE_COST, before - after).text);
    text_add(out, ". ");
}

static void add_gains(const Plan *plan, Text *out)
{
    const Metrics *before = &plan->before;
    const Metrics *after = &plan->after;
    if (before->stranded_size && !after->stranded_size)
        text_add(out, "Empties the drained GPUs. ");
    if (plan->cost.rounds) {
        text_addf(out, "Maintains %s", count_text(plan->cost.maintained, "node").text);
        add_deed(" in", plan->cost.rounds, "round", out);
    }
    if (before->pending_count > after->pending_count) {
        text_addf(out, "Places %d", before->pending_count - after->pending_count);
        add_deed(" of", before->pending_count, "pending workload", out);
    }
    add_deed("Resizes", before->unresized - after->unresized, "workload", out);
    if (before->crowding && !after->crowding)
        text_add(out, "Brings every service within its limits. ");
    else if (before->crowding > after->crowding)
        text_addf(out, "Lowers crowding from %d to %d. ", before->crowding, after->crowding);
    if (plan->options.goal == GOAL_CONSOLIDATE)
        add_node_cost(plan, out);
    add_gpus(plan, out);
}

void phrase_step_counts(const int steps[ACTION_COUNT], Text *out)
{
    /* A stop and its start are one restart. */
    static const char *const nouns[ACTION_COUNT] = {[ACTION_PLACE] = "placement",
                                                    [ACTION_MOVE] = "move",
                                                    [ACTION_STOP] = "restart",
                                                    [ACTION_REMOVE] = "removal",
                                                    [ACTION_WAIT] = "wait",
                                                    [ACTION_REPARTITION] = "repartition",
                                                    [ACTION_MAINTAIN] = "maintenance step"};
    int kinds = 0;
    for (int action = 0; action < ACTION_COUNT; action++)
        kinds += nouns[action] && steps[action];
    for (int action = 0, listed = 0; action < ACTION_COUNT; action++) {
        if (nouns[action] && steps[action]) {
            phrase_listed("", listed++, kinds, kinds, out);
            text_add_count(out, steps[action], nouns[action]);
        }
    }
}

/* "2 placements and 7 moves in 3 waves", for a plan that has steps. */
static void add_effort(const Plan *plan, Text *out)
{
    int steps[ACTION_COUNT] = {0};
    for (int s = 0; s < plan->schedule.count; s++)
        steps[plan->schedule.steps[s].action]++;
    phrase_step_counts(steps, out);
    text_addf(out, " in %s", count_text(plan->cost.waves, "wave").text);
}

void phrase_summary(const Plan *plan, Text *out)
{
    add_unmet(plan, out);
    if (plan->schedule.count) {
        add_gains(plan, out);
        text_add(out, "Takes ");
        add_effort(plan, out);
        text_addf(out, ", an estimated %s", duration_text(plan->cost.seconds).text);
        text_add(out, plan->cost.downtime ? ", with downtime. " : ", with no downtime. ");
    } else {
        text_add(out, "No steps: the cluster stays as it is. ");
    }
    add_leftovers(plan, false, out);
    text_truncate(out, out->length - 1);
}

/* clang-format off */
static const char *const meanings[METRIC_ALL] = {
    [METRIC_GPUS] = "GPUs that hold at least one workload.",
    [METRIC_NODES] = "Nodes that hold at least one workload.",
    [METRIC_COMPUTE_WASTAGE] = "Compute slices that an instance covers but cannot use, as when a 3g starts at 0.",
    [METRIC_MEMORY_WASTAGE] = "Memory slices that nothing can reach, as the last one when a small 1g starts at 6.",
    [METRIC_COMPUTE_UTILIZATION] = "How much of the compute of the GPUs in use is given to workloads. It is not their load.",
    [METRIC_MEMORY_UTILIZATION] = "How much of the memory of the GPUs in use is given to workloads.",
    [METRIC_AVAILABILITY] = "Spare slices: those without a workload on open GPUs, less what pending workloads need. Below 0, the cluster is too small.",
    [METRIC_PENDING] = "Memory slices of the workloads that wait for a slot. Under the board, 'pending' counts the workloads.",
    [METRIC_STRANDED] = "Memory slices that still have to leave drained GPUs: 'to drain'.",
    [METRIC_UNRESIZED] = "Workloads that still run at their old size: 'to resize'.",
    [METRIC_CROWDING] = "Replicas above their service's limit for a GPU, a node or a zone: 'crowded'.",
    [METRIC_NODE_COST] = "The cost of the nodes that hold a workload. A node without a cost counts its GPUs.",
    [METRIC_MOVES] = "Workloads that are moved or restarted, even if they end where they began.",
    [METRIC_MOVED] = "The memory slices of those workloads.",
    [METRIC_MIGRATED] = "The memory slices of the workloads that end on another GPU.",
    [METRIC_SEQUENTIAL] = "Moves that must wait, because their slot is taken at the start.",
    [METRIC_STAGING] = "Extra moves to a spare slot, to get out of the way for a while.",
    [METRIC_DOWNTIME] = "Workloads that are stopped before they start again.",
    [METRIC_WAVES] = "The steps of one wave run together. Between waves, all runs but what was stopped.",
    [METRIC_MOVED_TOTAL] = "The memory slices of every move, counting each time that a workload moves.",
    [METRIC_REPARTITIONS] = "Static nodes that are emptied and given other instances.",
    [METRIC_ROUNDS] = "Waves in which nodes are down for maintenance.",
    [METRIC_WAITS] = "Jobs that the plan lets end by themselves.",
    [METRIC_WAITED] = "The longest time that one of those jobs may still run.",
    [METRIC_PURCHASE] = "The cost of the nodes that the plan buys.",
    [METRIC_WIDEST_WAVE] = "The most steps that run at once.",
    [METRIC_SECONDS] = "The time that the steps may take, from assumed load rates. It is not measured.",
    [METRIC_MOST_DOWN] = "The most nodes that are down at once.",
};
/* clang-format on */

const char *phrase_metric(Metric metric)
{
    return meanings[metric];
}
