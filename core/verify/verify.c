#include "core/verify/verify.h"

#include <stdlib.h>
#include <string.h>

#include "core/verify/in_the_way.h"

/* What the dump says of one step, beyond the counts. */
typedef enum { SIGN_NONE, SIGN_DONE, SIGN_NOT_DONE } StepSign;

typedef struct {
    int from; /* counters */
    int to;
    StepSign sign;
    bool applied; /* the tally expects it to be done */
} StepState;

/* Borrows the plan and the dump. Release it with plan_progress_free. */
typedef struct {
    Tally tally; /* after the steps that are done, and allowing for any part of the next wave */
    StepState *steps;
    bool *ended; /* by the plan's workload: a job that is gone, though no step ends it */
    int steps_done;
    bool begun;
} PlanProgress;

typedef struct {
    const Planned *planned;
    const Cluster *dump;
    PlanProgress progress;
    Verdict *verdict;
} Verifier;

/* How badly a point of the plan fits, with the weightiest first. */
typedef struct {
    int faults;   /* that no part of the next wave explains */
    int distance; /* from the end of the wave itself */
    int doubts;   /* signs against it */
} Misfit;

/* Whether a workload of the dump has started by itself. Jobs come and go, and the scheduler may
 * find room for what the plan leaves pending. */
static bool plan_progress_is_newcomer(PlanProgress *progress, int workload)
{
    const Cluster *dump = progress->tally.dump;
    if (slot_pending(dump->at[workload]))
        return false;
    const int node = progress->tally.in_plan[dump->gpus[dump->at[workload].gpu].node];
    const int kin = tally_kin(&progress->tally, workload);
    return (node == NO_NODE || !progress->tally.nameless[node]) &&
           (kin == NO_WORKLOAD ? dump->workloads[workload].job
                               : progress->tally.planned->workloads[kin].left_pending);
}

static void find_ended_jobs(PlanProgress *progress)
{
    const Planned *planned = progress->tally.planned;
    for (int w = 0; w < planned->workload_count; w++) {
        const PlannedWorkload *own = &planned->workloads[w];
        progress->ended[w] = own->job && progress->tally.namesakes[w] == NO_WORKLOAD &&
                             (own->at.node == NO_NODE || !progress->tally.nameless[own->at.node]);
    }
    for (const PlannedStep *step = planned->steps;
         step != END_OF(planned->steps, planned->step_count); step++) {
        if (step->from.node != NO_NODE)
            progress->ended[step->workload] = false;
    }
}

static void count_start(PlanProgress *progress)
{
    Tally *tally = &progress->tally;
    find_ended_jobs(progress);
    for (int w = 0; w < progress->tally.dump->workload_count; w++) {
        if (!plan_progress_is_newcomer(progress, w))
            tally_add(tally, tally_found(tally, w), 1);
    }
    for (int w = 0; w < progress->tally.planned->workload_count; w++) {
        if (!progress->ended[w])
            tally_add(tally, tally_planned(tally, w, progress->tally.planned->workloads[w].at), -1);
    }
}

static bool has_layout(const PlanProgress *progress, const PlannedStep *step)
{
    const Cluster *dump = progress->tally.dump;
    const int index = progress->tally.in_dump[step->node];
    if (index == NO_NODE)
        return false;
    AUTO_FREE bool *matched = alloc_array(step->profile_count, sizeof *matched);
    int found = 0;
    int equal = 0;
    for (int i = 0; i < dump->nodes[index].gpu_count; i++) {
        const int gpu = dump->nodes[index].first_gpu + i;
        for (int slice = 0; slice < MODEL_MAX_SLICES && !cluster_mig_is_off(dump, gpu); slice++) {
            const int profile = dump->gpus[gpu].layout.profile_at[slice];
            int p = 0;
            while (
                profile && p < step->profile_count &&
                (matched[p] || strcmp(step->profiles[p],
                                      cluster_model(dump, gpu)->profiles[profile - 1].name) != 0))
                p++;
            found += profile > 0;
            if (profile && p < step->profile_count)
                equal += matched[p] = true;
        }
    }
    return found == step->profile_count && equal == found;
}

/* A name that is gone tells a pod that has moved away and back from one that has not moved. */
static StepSign find_sign(const PlanProgress *progress, const PlannedStep *step, bool is_first)
{
    if (step->action == ACTION_REPARTITION)
        return has_layout(progress, step) ? SIGN_DONE : SIGN_NOT_DONE;
    if (step->action == ACTION_MAINTAIN || !is_first)
        return SIGN_NONE;
    if (step->from.node == NO_NODE)
        return progress->ended[step->workload] ? SIGN_DONE : SIGN_NONE;
    return progress->tally.namesakes[step->workload] == NO_WORKLOAD &&
                   !progress->tally.nameless[step->from.node]
               ? SIGN_DONE
               : SIGN_NONE;
}

static void apply(PlanProgress *progress, int index, bool applied)
{
    StepState *state = &progress->steps[index];
    if (state->applied == applied)
        return;
    tally_add(&progress->tally, state->from, applied ? 1 : -1);
    tally_add(&progress->tally, state->to, applied ? -1 : 1);
    state->applied = applied;
}

/* A job may end long before its wave: its wait then has no counters left to change. */
static void read_steps(PlanProgress *progress)
{
    Tally *tally = &progress->tally;
    AUTO_FREE bool *seen = alloc_array(progress->tally.planned->workload_count, sizeof *seen);
    for (int s = 0; s < progress->tally.planned->step_count; s++) {
        const PlannedStep *step = &progress->tally.planned->steps[s];
        const bool has_workload = step->workload != NO_WORKLOAD;
        StepState *state = &progress->steps[s];
        *state =
            (StepState){NO_COUNTER, NO_COUNTER,
                        find_sign(progress, step, has_workload && !seen[step->workload]), false};
        if (!has_workload || progress->ended[step->workload])
            continue;
        seen[step->workload] = true;
        state->from = tally_planned(tally, step->workload, step->from);
        state->to = tally_planned(tally, step->workload, step->to);
        if (step->action == ACTION_WAIT && tally->counters[state->from].surplus < 0) {
            tally_add(tally, state->from, 1);
            *state = (StepState){NO_COUNTER, NO_COUNTER, SIGN_DONE, false};
        }
    }
}

/* Returns by how much that changes the faults. */
static int allow(Tally *tally, int index, int rise, int fall)
{
    if (index == NO_COUNTER)
        return 0;
    Counter *counter = &tally->counters[index];
    const int before = tally_excess(counter);
    counter->may_rise += rise;
    counter->may_fall += fall;
    return tally_excess(counter) - before;
}

static int total_of(const Tally *tally, int counter)
{
    return counter == NO_COUNTER ? NO_COUNTER : tally->counters[counter].total;
}

/* Lets any part of the wave that begins at this step have happened, or with -1 takes that back. A
 * move never lowers its owner's total. Returns by how much that changes the faults. */
static int allow_wave(PlanProgress *progress, int first, int by)
{
    const Planned *planned = progress->tally.planned;
    Tally *tally = &progress->tally;
    int change = 0;
    for (int s = first;
         s < planned->step_count && planned->steps[s].wave == planned->steps[first].wave; s++) {
        const StepState *state = &progress->steps[s];
        change += allow(tally, state->to, by, 0) + allow(tally, total_of(tally, state->to), by, 0) +
                  allow(tally, state->from, 0, by);
        if (total_of(tally, state->to) == NO_COUNTER)
            change += allow(tally, total_of(tally, state->from), 0, by);
    }
    return change;
}

static bool fits_better(Misfit a, Misfit b)
{
    return a.faults != b.faults       ? a.faults < b.faults
           : a.distance != b.distance ? a.distance < b.distance
                                      : a.doubts < b.doubts;
}

/* Returns the number of steps that are done, and leaves the tally there. Of equally good points it
 * takes the first. */
static int find_point(PlanProgress *progress, Misfit *best)
{
    const Planned *planned = progress->tally.planned;
    Misfit now = {0};
    for (int s = 0; s < planned->step_count; s++)
        now.doubts += progress->steps[s].sign == SIGN_DONE;
    int wrong_layouts = 0;
    int point = 0;
    for (int s = 0; s <= planned->step_count; s++) {
        if (!s || s == planned->step_count || planned->steps[s].wave > planned->steps[s - 1].wave) {
            now.distance = progress->tally.distance;
            now.faults = wrong_layouts + now.distance + allow_wave(progress, s, 1);
            allow_wave(progress, s, -1);
            if (!s || fits_better(now, *best)) {
                *best = now;
                point = s;
            }
        }
        if (s < planned->step_count) {
            apply(progress, s, true);
            now.doubts -= progress->steps[s].sign == SIGN_DONE;
            wrong_layouts += progress->steps[s].sign == SIGN_NOT_DONE;
        }
    }
    for (int s = point; s < planned->step_count; s++)
        apply(progress, s, false);
    return point;
}

/* Whether only maintenance is left, of nodes that are in service: a dump cannot show more. */
static bool only_maintenance_is_left(const PlanProgress *progress, int point)
{
    const Planned *planned = progress->tally.planned;
    const Cluster *dump = progress->tally.dump;
    for (int s = point; s < planned->step_count; s++) {
        const PlannedStep *step = &planned->steps[s];
        const int node =
            step->action == ACTION_MAINTAIN ? progress->tally.in_dump[step->node] : NO_NODE;
        if (node == NO_NODE || (dump->gpus[dump->nodes[node].first_gpu].cordoned &&
                                !planned->nodes[step->node].drained))
            return false;
    }
    return true;
}

/* Plays the plan wave by wave against the dump's tally, and takes the point that fits best. */
static PlanProgress plan_progress_find(const Planned *planned, const Cluster *dump)
{
    PlanProgress progress = {.tally = tally_new(planned, dump),
                             .steps = alloc_array(planned->step_count, sizeof(StepState)),
                             .ended = alloc_array(planned->workload_count, sizeof(bool))};
    count_start(&progress);
    read_steps(&progress);
    Misfit best = {0};
    const int point = find_point(&progress, &best);
    progress.steps_done =
        point && only_maintenance_is_left(&progress, point) ? planned->step_count : point;
    progress.begun = point || best.distance || best.doubts;
    allow_wave(&progress, progress.steps_done, 1);
    return progress;
}

static void plan_progress_free(PlanProgress *progress)
{
    tally_free(&progress->tally);
    free(progress->steps);
    free(progress->ended);
}

const char *verdict_name(VerdictState state)
{
    static const char *const names[] = {"not-begun", "under-way", "done", "diverged"};
    return names[state];
}

static PRINTF_LIKE(4, 5) void differ(Verifier *verifier, const char *kind, bool harmless,
                                     const char *format, ...)
{
    Text message = {0};
    TEXT_ADD_ARGUMENTS(&message, format);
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
    AUTO(text_free) Text place = text_from(counter->node);
    if (counter->gpu != NO_GPU)
        text_addf(&place, "/%d at %d", counter->gpu, counter->start);
    const bool is_extra = counter->surplus > 0;
    const bool harmless = !counter->in_plan &&
                          !(is_extra && in_the_way(&verifier->progress.tally,
                                                   verifier->progress.steps_done, counter->found));
    differ(verifier, is_extra ? "unexpected" : "missing", harmless, "%s %s %d x %s%s%s%s.",
           place.bytes, is_extra ? "has" : "lacks", tally_excess(counter), counter->profile,
           *counter->owner ? " of " : "", counter->owner,
           is_extra ? " that the plan does not expect" : "");
}

/* An owner's total is news only if none of its places is. */
static void report_counters(Verifier *verifier)
{
    const Tally *tally = &verifier->progress.tally;
    AUTO_FREE bool *told = alloc_array(tally->count, sizeof *told);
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
            differ(verifier, "missing", !total->in_plan,
                   "%s has %d fewer running than the plan expects.", total->owner,
                   tally_excess(total));
    }
}

static void report_nodes(Verifier *verifier, int point)
{
    const Planned *planned = verifier->planned;
    AUTO_FREE bool *told = alloc_array(planned->node_count, sizeof *told);
    for (int s = 0; s < planned->step_count; s++) {
        const PlannedStep *step = &planned->steps[s];
        const int node = step->node != NO_NODE ? step->node : step->to.node;
        if (s < point && verifier->progress.steps[s].sign == SIGN_NOT_DONE)
            differ(verifier, "layout", false, "%s does not have the layout that wave %d gives it.",
                   planned->nodes[node].name, step->wave);
        if (s < point || node == NO_NODE)
            continue;
        /* A node that is down may offer nothing. */
        if (verifier->progress.tally.in_dump[node] == NO_NODE && !told[node])
            differ(verifier, "node",
                   step->node != NO_NODE && step->wave == planned->steps[point].wave,
                   "%s is not in the dump, and wave %d needs it.", planned->nodes[node].name,
                   step->wave);
        told[node] = true;
    }
}

static void report_jobs(Verifier *verifier, int point)
{
    const Planned *planned = verifier->planned;
    const Cluster *dump = verifier->dump;
    for (int w = 0; w < dump->workload_count; w++) {
        if (!plan_progress_is_newcomer(&verifier->progress, w))
            continue;
        const char *how = in_the_way(&verifier->progress.tally, point, w);
        differ(verifier, "started", !how, "%s has started on %s%s.", dump->workloads[w].name,
               cluster_node_of(dump, dump->at[w].gpu)->name, how ? how : "");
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
    for (int n = 0; n < verifier->dump->node_count; n++) {
        const Node *node = &verifier->dump->nodes[n];
        const int own = verifier->progress.tally.in_plan[n];
        if (own != NO_NODE && verifier->planned->nodes[own].drained &&
            node->manager != MANAGER_NONE && !gpu_closed(&verifier->dump->gpus[node->first_gpu]) &&
            verdict->state != VERDICT_NOT_BEGUN)
            differ(verifier, "open", true, "%s is not cordoned, so new work can start there.",
                   node->name);
    }
    if (!verifier->dump->script_mark)
        return;
    differ(verifier, "closed", true,
           "A plan's script is running, or was killed: %s; " CLEANUP_ADVICE ".",
           verifier->dump->script_mark);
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
    report_counters(verifier);
    report_nodes(verifier, point);
    report_jobs(verifier, point);
    report_closed_nodes(verifier);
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
