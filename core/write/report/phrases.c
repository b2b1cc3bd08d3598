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
    text_add(out, ", ");
    text_add_count(out, cluster->gpu_count, "GPU");
    text_add(out, ", ");
    text_add_count(out, cluster->workload_count - gone, "workload");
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
    if (!steps)
        return;
    text_addf(out, " %s is taken to last ", what);
    duration_add(out, seconds);
    text_add_char(out, '.');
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
