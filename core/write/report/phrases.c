#include "core/write/report/phrases.h"

#include "core/write/report/before_after.h"

void phrase_inventory(const Cluster *cluster, Text *out)
{
    int pending = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        pending += slot_pending(cluster->at[w]);
    text_add_count(out, cluster->node_count, "node");
    text_add(out, ", ");
    text_add_count(out, cluster->gpu_count, "GPU");
    text_add(out, ", ");
    text_add_count(out, cluster->workload_count, "workload");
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

void phrase_slot(const Cluster *cluster, Slot slot, Text *out)
{
    cluster_add_gpu_name(cluster, slot.gpu, out);
    text_add(out, " at ");
    text_add_int(out, slot.start);
}

/* "2 placements and 7 moves in 3 waves", for a plan that has steps. */
static void add_effort(const Plan *plan, Text *out)
{
    /* A stop and its start are one restart. */
    static const char *const nouns[] = {
        [ACTION_PLACE] = "placement", [ACTION_MOVE] = "move", [ACTION_STOP] = "restart"};
    int steps[ACTION_COUNT] = {0};
    for (int s = 0; s < plan->schedule.count; s++)
        steps[plan->schedule.steps[s].action]++;
    int left = plan->schedule.count - steps[ACTION_START];
    const char *separator = "";
    for (int action = 0; action < COUNT_OF(nouns); action++) {
        if (!steps[action])
            continue;
        left -= steps[action];
        text_add(out, *separator && !left ? " and " : separator);
        text_add_count(out, steps[action], nouns[action]);
        separator = ", ";
    }
    text_add(out, " in ");
    text_add_count(out, plan->cost.waves, "wave");
}

static void add_gains(const Plan *plan, Text *out)
{
    const int placed = plan->before.pending_count - plan->after.pending_count;
    const int freed = plan->before.gpus_used - plan->after.gpus_used;
    if (plan->before.stranded_size && !plan->after.stranded_size)
        text_add(out, "Empties the drained GPUs. ");
    if (placed) {
        text_addf(out, "Places %d of ", placed);
        text_add_count(out, plan->before.pending_count, "pending workload");
        text_add(out, ". ");
    }
    if (freed > 0) {
        text_add(out, "Frees ");
        text_add_count(out, freed, "GPU");
        text_addf(out, ", leaving %d in use. ", plan->after.gpus_used);
    } else {
        text_add(out, "Uses ");
        text_add_count(out, plan->after.gpus_used, "GPU");
        if (freed)
            text_addf(out, ", up from %d. ", plan->before.gpus_used);
        else
            text_add(out, ", as before. ");
    }
}

void phrase_summary(const Plan *plan, Text *out)
{
    if (plan->schedule.count) {
        add_gains(plan, out);
        text_add(out, "Takes ");
        add_effort(plan, out);
        text_add(out, ", an estimated ");
        duration_add(out, plan->cost.seconds);
        text_add(out, plan->cost.downtime ? ", with downtime." : ", with no downtime.");
    } else {
        text_add(out, "No steps: the cluster stays as it is.");
    }
    if (plan->after.stranded_size)
        text_add(out, " The drain is not complete.");
    if (plan->after.pending_count) {
        text_add_char(out, ' ');
        text_add_count(out, plan->after.pending_count, "workload");
        text_addf(out, " %s pending.", plan->after.pending_count == 1 ? "stays" : "stay");
    }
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
        text_add(out, "Proved to have the fewest ");
        for (int i = first_term(plan); i < objective->count; i++) {
            text_add(out, i > first_term(plan) ? ", then " : "");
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

void phrase_warnings(const Report *report, Text *out)
{
    const Cluster *cluster = report->cluster;
    const size_t start = out->length;
    if (report->assumed_changes)
        text_add(out, report->assumed_changes);
    const int assumed = before_after_assumed_starts(cluster, report->plan);
    if (assumed) {
        text_addf(out, "%sThe steps rely on ", out->length > start ? " " : "");
        text_add_count(out, assumed, "assumed start");
        text_add(out, ": the input did not say where those instances are. Import the output of "
                      "nvidia-smi mig -lgi and plan again before you act.");
    }
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (cluster->gpus[g].drained && cluster->gpus[g].whole && !count++) {
            text_add(out, out->length > start ? " " : "");
            text_add(out, "The drain does not move what runs with MIG off, on ");
            cluster_add_gpu_name(cluster, g, out);
        }
    }
    if (count > 1)
        text_addf(out, " and %d more", count - 1);
    if (count)
        text_add_char(out, '.');
}
