#include "core/write/report/phrases.h"

/* "1 workload stays pending. " or "2 workloads stay pending. "; nothing for 0. */
static void add_sentence(int count, const char *noun, const char *of_one, const char *of_more,
                         Text *out)
{
    if (!count)
        return;
    text_add_count(out, count, noun);
    text_addf(out, " %s. ", count == 1 ? of_one : of_more);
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
    if (!count)
        return;
    text_addf(out, "%s ", verb);
    text_add_count(out, count, noun);
    text_add(out, ". ");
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
        text_add(out, "Maintains ");
        text_add_count(out, plan->cost.maintained, "node");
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
    text_add(out, " in ");
    text_add_count(out, plan->cost.waves, "wave");
}

void phrase_summary(const Plan *plan, Text *out)
{
    add_unmet(plan, out);
    if (plan->schedule.count) {
        add_gains(plan, out);
        text_add(out, "Takes ");
        add_effort(plan, out);
        text_add(out, ", an estimated ");
        duration_add(out, plan->cost.seconds);
        text_add(out, plan->cost.downtime ? ", with downtime. " : ", with no downtime. ");
    } else {
        text_add(out, "No steps: the cluster stays as it is. ");
    }
    add_leftovers(plan, false, out);
    text_truncate(out, out->length - 1);
}
