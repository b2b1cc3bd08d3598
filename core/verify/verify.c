#include "core/verify/verify.h"

#include <stdlib.h>
#include <string.h>

#include "core/verify/plan_progress.h"

typedef struct {
    const Planned *planned;
    const Cluster *dump;
    PlanProgress progress;
    Verdict *verdict;
} Verifier;

const char *verdict_name(VerdictState state)
{
    static const char *const names[] = {"not-begun", "under-way", "done", "diverged"};
    return names[state];
}

static PRINTF_LIKE(4, 5) void differ(Verifier *verifier, const char *kind, bool harmless,
                                     const char *format, ...)
{
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_addv(&message, format, arguments);
    va_end(arguments);
    Verdict *verdict = verifier->verdict;
    ARRAY_PUSH(verdict->differences, verdict->count, verdict->capacity,
               (Difference){kind, text_take(&message), harmless});
    if (!harmless)
        verdict->state = VERDICT_DIVERGED;
}

static bool check_cluster(const Tally *tally, Error *error)
{
    const Planned *planned = tally->planned;
    int shared = 0;
    int compared = 0;
    int equal = 0;
    for (int n = 0; n < planned->node_count; n++) {
        if (tally->in_dump[n] == NO_NODE)
            continue;
        shared++;
        const Node *node = &tally->dump->nodes[tally->in_dump[n]];
        for (int g = 0; g < node->gpu_count; g++) {
            const char *uuid = tally->dump->gpus[node->first_gpu + g].uuid;
            for (int i = 0; uuid && i < planned->nodes[n].uuid_count; i++) {
                compared += planned->nodes[n].uuids[i] != NULL;
                equal +=
                    planned->nodes[n].uuids[i] && strcmp(uuid, planned->nodes[n].uuids[i]) == 0;
            }
        }
    }
    if (!planned->node_count || (shared && (!compared || equal)))
        return true;
    return error_set(error, ERROR_INPUT,
                     "the dump is of another cluster: %s %s; dump the cluster that the plan is for",
                     shared ? "its GPUs have other UUIDs than those of the plan's nodes, such as"
                            : "it has none of the plan's nodes, such as",
                     planned->nodes[0].name);
}

static void report_counter(Verifier *verifier, const Counter *counter)
{
    Text place = {0};
    text_add(&place, counter->node);
    if (counter->gpu != NO_GPU)
        text_addf(&place, "/%d at %d", counter->gpu, counter->start);
    const bool is_extra = counter->surplus > 0;
    differ(verifier, is_extra ? "unexpected" : "missing", false, "%s %s %d x %s%s%s%s.",
           place.bytes, is_extra ? "has" : "lacks", tally_excess(counter), counter->profile,
           *counter->owner ? " of " : "", counter->owner,
           is_extra ? " that the plan does not expect" : "");
    text_free(&place);
}

/* An owner's total is news only if none of its places is. */
static void report_counters(Verifier *verifier)
{
    const Tally *tally = &verifier->progress.tally;
    bool *told = alloc_array(tally->count, sizeof *told);
    for (const Counter *each = tally->counters; each != END_OF(tally->counters, tally->count);
         each++) {
        if (!each->node || !tally_excess(each))
            continue;
        report_counter(verifier, each);
        if (each->total != NO_COUNTER)
            told[each->total] = true;
    }
    for (int i = 0; i < tally->count; i++) {
        const Counter *total = &tally->counters[i];
        if (!total->node && tally_excess(total) && !told[i])
            differ(verifier, "missing", false, "%s has %d fewer running than the plan expects.",
                   total->owner, tally_excess(total));
    }
    free(told);
}

/* `needed` receives, by node, whether a step that is still to do starts something there or needs it
 * empty. */
static void report_nodes(Verifier *verifier, int point, bool *needed)
{
    const Planned *planned = verifier->planned;
    bool *told = alloc_array(planned->node_count, sizeof *told);
    for (int s = 0; s < planned->step_count; s++) {
        const PlannedStep *step = &planned->steps[s];
        const int node = step->node != NO_NODE ? step->node : step->to.node;
        if (s < point && verifier->progress.steps[s].sign == SIGN_NOT_DONE)
            differ(verifier, "layout", false, "%s does not have the layout that wave %d gives it.",
                   planned->nodes[node].name, step->wave);
        if (s < point || node == NO_NODE)
            continue;
        needed[node] = true;
        /* A node that is down may offer nothing. */
        if (verifier->progress.tally.in_dump[node] == NO_NODE && !told[node])
            differ(verifier, "node",
                   step->node != NO_NODE && step->wave == planned->steps[point].wave,
                   "%s is not in the dump, and wave %d needs it.", planned->nodes[node].name,
                   step->wave);
        told[node] = true;
    }
    free(told);
}

static void report_jobs(Verifier *verifier, const bool *needed)
{
    const Planned *planned = verifier->planned;
    const Cluster *dump = verifier->dump;
    for (int w = 0; w < dump->workload_count; w++) {
        if (!plan_progress_is_newcomer(&verifier->progress, w))
            continue;
        const int node = verifier->progress.tally.in_plan[dump->gpus[dump->at[w].gpu].node];
        const bool drained = node != NO_NODE && planned->nodes[node].drained;
        const bool in_the_way = drained || (node != NO_NODE && needed[node]);
        differ(verifier, "started", !in_the_way, "%s has started on %s%s.", dump->workloads[w].name,
               cluster_node_of(dump, dump->at[w].gpu)->name,
               drained      ? ", which the plan drains"
               : in_the_way ? ", which the plan still needs"
                            : "");
    }
    for (int w = 0; w < planned->workload_count; w++) {
        if (verifier->progress.ended[w])
            differ(verifier, "ended", true, "The job %s has ended.", planned->workloads[w].name);
    }
}

/* What a script does before its first wave and after its last. */
static void report_closed_nodes(Verifier *verifier)
{
    Verdict *verdict = verifier->verdict;
    const char *steered = NULL;
    for (int n = 0; n < verifier->dump->node_count; n++) {
        const Node *node = &verifier->dump->nodes[n];
        const int own = verifier->progress.tally.in_plan[n];
        steered = node->steered ? node->name : steered;
        if (own != NO_NODE && verifier->planned->nodes[own].drained &&
            node->manager != MANAGER_NONE && !gpu_closed(&verifier->dump->gpus[node->first_gpu]) &&
            verdict->state != VERDICT_NOT_BEGUN)
            differ(verifier, "open", true, "%s is not cordoned, so new work can start there.",
                   node->name);
    }
    if (!steered)
        return;
    differ(verifier, "closed", true,
           "Nodes such as %s have the taint " STEERING_TAINT
           ". If no script is running, run it again to open them.",
           steered);
    verdict->state = verdict->state == VERDICT_DIVERGED ? verdict->state : VERDICT_UNDER_WAY;
}

static void judge(Verifier *verifier)
{
    const Planned *planned = verifier->planned;
    Verdict *verdict = verifier->verdict;
    const int point = verifier->progress.steps_done;
    verdict->waves = planned->step_count ? planned->steps[planned->step_count - 1].wave : 0;
    verdict->waves_done = point ? planned->steps[point - 1].wave : 0;
    verdict->state = point == planned->step_count ? VERDICT_DONE
                     : verifier->progress.begun   ? VERDICT_UNDER_WAY
                                                  : VERDICT_NOT_BEGUN;
    bool *needed = alloc_array(planned->node_count, sizeof *needed);
    report_counters(verifier);
    report_nodes(verifier, point, needed);
    report_jobs(verifier, needed);
    report_closed_nodes(verifier);
    free(needed);
    for (int s = 0; s < planned->step_count; s++) {
        if (planned->steps[s].action == ACTION_MAINTAIN) {
            differ(verifier, "maintenance", true,
                   "A dump does not show whether a node was maintained; the script's record does.");
            break;
        }
    }
}

bool verify_dump(const Planned *planned, const Cluster *dump, Verdict *verdict, Error *error)
{
    *verdict = (Verdict){0};
    Verifier verifier = {planned, dump, plan_progress_find(planned, dump), verdict};
    const bool same = check_cluster(&verifier.progress.tally, error);
    if (same)
        judge(&verifier);
    plan_progress_free(&verifier.progress);
    return same;
}

void verdict_free(Verdict *verdict)
{
    for (int i = 0; i < verdict->count; i++)
        free(verdict->differences[i].message);
    free(verdict->differences);
    *verdict = (Verdict){0};
}
