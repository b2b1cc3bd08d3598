/* What to know before acting on a plan. */
#include "core/model/scheduler_message.h"
#include "core/model/spread.h"
#include "core/operations/operations.h"
#include "core/write/report/before_after.h"
#include "core/write/report/notes.h"

static void warn_of_services(Notes *notes, const Cluster *cluster, const Spread *before,
                             const Spread *after, int most)
{
    Text text = {0};
    int count = 0;
    for (int s = 0; s < cluster->service_count; s++) {
        const Level level = spread_single_level(&after[s]);
        if (level >= spread_single_level(&before[s]) || count++ >= most)
            continue;
        if (after[s].running == 2)
            text_add(&text, "The plan leaves both");
        else
            text_addf(&text, "The plan leaves all %d", after[s].running);
        text_addf(&text, " running replicas of %s on one %s, ", cluster->services[s].name,
                  level_noun(level));
        if (level == LEVEL_GPU)
            cluster_add_gpu_name(cluster, after[s].gpu, &text);
        else
            text_add(&text, cluster_node_of(cluster, after[s].gpu)->name);
        text_addf(&text, ": if it fails, %s is down.", cluster->services[s].name);
        notes_add(notes, level == LEVEL_GPU ? "single_gpu" : "single_node", &text);
    }
    if (count > most) {
        text_addf(&text, "The same goes for %s.", count_text(count - most, "more service").text);
        notes_add(notes, "single_node", &text);
    }
}

/* Whether a zone ends with more of the replicas than an even spread, and than before. */
static bool loses_spread(const Spread *before, const Spread *after, int zones)
{
    return after->running && (after->most[LEVEL_ZONE] - 1) * zones >= after->running &&
           (long long)after->most[LEVEL_ZONE] * before->running >
               (long long)before->most[LEVEL_ZONE] * after->running;
}

static void warn_of_zones(Notes *notes, const Cluster *cluster, const Spread *before,
                          const Spread *after, int most)
{
    AUTO_FREE int *listed = alloc_array(cluster->service_count, sizeof *listed);
    int count = 0;
    for (int s = 0; s < cluster->service_count; s++) {
        if (cluster->services[s].prefer_spread &&
            loses_spread(&before[s], &after[s],
                         max_int(before[s].domains[LEVEL_ZONE], after[s].domains[LEVEL_ZONE])))
            listed[count++] = s;
    }
    if (!count)
        return;
    Text text = text_from("Less spread over the zones than they prefer, and than before: ");
    AUTO(text_free) Text item = {0};
    for (int i = 0; i < count; i++) {
        text_addf(text_clear(&item), "%s (%d of %d in one zone)", cluster->services[listed[i]].name,
                  after[listed[i]].most[LEVEL_ZONE], after[listed[i]].running);
        phrase_listed(item.bytes, i, count, most, &text);
    }
    text_add_char(&text, '.');
    notes_add(notes, "zone_spread", &text);
}

static void warn_of_failures(Notes *notes, const Report *report, Level level, int most)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    const SurvivalLoss *loss = &report->remedies->losses[level];
    if (!loss->count)
        return;
    Text text =
        text_format("After the plan, and without the nodes that it frees, the failure of %s",
                    loss->count > 1 ? "any one of " : "");
    AUTO(text_free) Text name = {0};
    most = min_int(most, COUNT_OF(loss->areas));
    for (int i = 0; i < min_int(loss->count, most + 1); i++) {
        if (i < most)
            area_add_name(cluster, loss->areas[i], text_clear(&name));
        phrase_listed(name.bytes, i, loss->count, most, &text);
    }
    text_addf(&text, " %s leave workloads pending, which it does not today.",
              loss->proved ? "would" : "may");
    if (plan->options.limits.survive != level && plan->after.nodes_used < plan->before.nodes_used)
        text_addf(&text, " --survive %s keeps enough nodes.", level_noun(level));
    notes_add(notes, level == LEVEL_ZONE ? "zone_failure" : "node_failure", &text);
}

static void warn_of_scheduler(Notes *notes, const Cluster *cluster, const Plan *plan, int most)
{
    AUTO(keymap_free) KeyMap told = {0};
    for (int w = 0; w < cluster->workload_count && (int)told.count < most; w++) {
        const Span cause = scheduler_unmodelled_cause(cluster, w);
        if (!cause.length || slot_pending(plan->at[w]) ||
            keymap_intern(&told, cause.bytes, cause.length, w) != w)
            continue;
        Text text =
            text_format("%s may stay pending all the same: the scheduler names a cause that "
                        "migplan does not model (%.*s).",
                        cluster->workloads[w].name, (int)cause.length, cause.bytes);
        notes_add(notes, "not_modelled", &text);
    }
}

/* On a static node any like instance will do, so no step there relies on a start. */
static void warn_of_starts(Notes *notes, const Cluster *cluster, const Plan *plan)
{
    AUTO_FREE bool *touched = before_after_touched(cluster, plan);
    int count = 0;
    bool bare = false;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        if (slot_pending(at) || !touched[at.gpu] || cluster_gpu_is_static(cluster, at.gpu))
            continue;
        const Node *node = cluster_node_of(cluster, at.gpu);
        if (cluster->workloads[w].start_assumed ||
            node->assumed & (ASSUMED_STARTS | ASSUMED_GPUS)) {
            count++;
            bare |= node->manager == MANAGER_NONE;
        }
    }
    if (!count)
        return;
    Text text =
        text_format("The steps rely on %s: the input did not say where those instances are. Import "
                    "%s and plan again before you act.",
                    count_text(count, "assumed start").text,
                    bare ? "the output of nvidia-smi mig -lgi" : "a dump that gives the starts");
    notes_add(notes, NOTE_ASSUMED_STARTS, &text);
}

static bool is_partly_drained(const Cluster *cluster, const Node *node)
{
    int drained = 0;
    for (int i = 0; i < node->gpu_count; i++)
        drained += cluster->gpus[node->first_gpu + i].drained;
    return drained && drained < node->gpu_count;
}

static void warn_of_guesses(Notes *notes, const Cluster *cluster, const unsigned *fates, int most)
{
    enum { HARDWARE = 1 << 0, DRAIN = 1 << 1 };
    AUTO_FREE unsigned *relied = alloc_array(cluster->node_count, sizeof *relied);
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        const unsigned creates =
            manager_is_static(node->manager) ? FATE_REPARTITIONED : FATE_RECEIVES;
        if (fates[n] & creates && node->assumed & (ASSUMED_MODEL | ASSUMED_GPU_COUNT))
            relied[n] |= HARDWARE;
        if (node->assumed & ASSUMED_GPUS && is_partly_drained(cluster, node))
            relied[n] |= DRAIN;
    }
    AUTO(text_free) Text text = text_from("The steps create instances on ");
    if (phrase_nodes(cluster, relied, HARDWARE, most, &text)) {
        text_add(&text,
                 ", where the model or the number of GPUs was assumed. Check both before you act.");
        notes_add(notes, "assumed_hardware", &text);
    }
    text_add(text_clear(&text),
             "The input did not say which GPU each workload is on, so the drain of part of ");
    if (phrase_nodes(cluster, relied, DRAIN, most, &text)) {
        text_add(&text, " may move the wrong ones. Drain the whole node.");
        notes_add(notes, "assumed_gpus", &text);
    }
}

/* Where only the node can be chosen, the GPU matters if some are closed, or to a limit on each. */
static bool needs_a_certain_gpu(const Cluster *cluster, const Step *step)
{
    const Node *node = cluster_node_of(cluster, step->to.gpu);
    bool matters = cluster_limit(cluster, step->workload, LEVEL_GPU, step->to.gpu) != NO_LIMIT ||
                   (!slot_pending(step->from) && cluster_node_of(cluster, step->from.gpu) == node);
    for (int i = 0; i < node->gpu_count; i++)
        matters |= cluster->gpus[node->first_gpu + i].drained ||
                   cluster->gpus[node->first_gpu + i].cordoned;
    return matters && node->gpu_count > 1;
}

static void warn_of_aim(Notes *notes, const Cluster *cluster, const Schedule *schedule, int most)
{
    enum { BY_HAMI = 1 << 0, BY_DAS = 1 << 1, BY_COUNT = 1 << 2 };
    static const char *const sentences[][2] = {
        {"HAMi can be told a pod's GPU on ",
         ", but chooses its start and profile. The script checks "
         "each pod, and stops if one is not as planned."},
        {"DAS can be told a pod's node, but on ",
         " it chooses the GPU and the start. The script "
         "checks each pod, and stops if one is not as planned."},
        {"The scheduler can be told a workload's node, but on ",
         " it takes any idle instance of the profile, perhaps on a GPU that the plan avoids."},
    };
    AUTO_FREE unsigned *unaimed = alloc_array(cluster->node_count, sizeof *unaimed);
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (slot_pending(step->to))
            continue;
        const Manager manager = cluster_node_of(cluster, step->to.gpu)->manager;
        unaimed[cluster->gpus[step->to.gpu].node] |= manager == MANAGER_HAMI  ? BY_HAMI
                                                     : manager == MANAGER_DAS ? BY_DAS
                                                     : manager_is_static(manager) &&
                                                             manager != MANAGER_DRA_STATIC &&
                                                             needs_a_certain_gpu(cluster, step)
                                                         ? BY_COUNT
                                                         : 0;
    }
    for (int i = 0; i < COUNT_OF(sentences); i++) {
        AUTO(text_free) Text text = text_from(sentences[i][0]);
        if (phrase_nodes(cluster, unaimed, 1U << i, most, &text)) {
            text_add(&text, sentences[i][1]);
            notes_add(notes, "cannot_aim", &text);
        }
    }
}

/* A taint keeps other people's pods waiting too. */
static void warn_of_taints(Notes *notes, const Cluster *cluster, const Schedule *schedule, int most)
{
    int count = 0;
    AUTO_FREE HoldChange *changes = holds_find(cluster, schedule, &count);
    AUTO_FREE unsigned *held = alloc_array(cluster->node_count, sizeof *held);
    for (int i = 0; i < count; i++) {
        const Node *node = &cluster->nodes[changes[i].node];
        held[changes[i].node] = cluster_node_scheduler(node) == SCHEDULER_KUBERNETES &&
                                !cluster->gpus[node->first_gpu].drained;
    }
    AUTO(text_free)
    Text text =
        text_from("While it needs the room that it frees there, the script keeps other pods off ");
    if (phrase_nodes(cluster, held, true, most, &text))
        text_add(&text, ", with a taint.");
    else
        text_clear(&text);
    bool stops = false;
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++)
        stops |= step->action == ACTION_STOP &&
                 cluster_node_scheduler(cluster_node_of(cluster, step->from.gpu)) ==
                     SCHEDULER_KUBERNETES;
    if (stops)
        text_addf(&text,
                  "%sWhere the script cannot gate a stopped pod, it taints the nodes that would "
                  "take it; its --check says whether it can.",
                  text.length ? " " : "");
    if (text.length)
        notes_add(notes, "taints", &text);
}

/* The GPUs used whole that are drained, or with `bits`, on nodes of those fates. */
static void warn_of_whole_gpus(Notes *notes, const Cluster *cluster, const unsigned *fates,
                               unsigned bits, const char *who)
{
    Text text = {0};
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const Gpu *gpu = &cluster->gpus[g];
        if (gpu->whole && (bits ? !gpu->drained && fates[gpu->node] & bits : gpu->drained) &&
            !count++) {
            text_addf(&text, "The %s does not move what runs with MIG off, on ", who);
            cluster_add_gpu_name(cluster, g, &text);
        }
    }
    if (!count)
        return;
    if (count > 1)
        text_addf(&text, " and %d more", count - 1);
    text_add_char(&text, '.');
    notes_add(notes, "whole_gpus", &text);
}

static void warn_of_lost_work(Notes *notes, const Cluster *cluster, const Schedule *schedule,
                              int most)
{
    AUTO_FREE const char **names = alloc_array(schedule->count, sizeof *names);
    int count = 0;
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (step->action == ACTION_STOP && cluster->workloads[step->workload].job)
            names[count++] = cluster->workloads[step->workload].name;
    }
    if (count) {
        Text text = text_from("A job that is restarted loses its work so far: ");
        for (int i = 0; i < count; i++)
            phrase_listed(names[i], i, count, most, &text);
        text_add_char(&text, '.');
        notes_add(notes, "job_restarted", &text);
    }
}

void notes_add_warnings(Notes *notes, const Report *report, int most)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    if (report->assumed_changes && *report->assumed_changes) {
        Text text = text_from(report->assumed_changes);
        notes_add(notes, "assumed_changes", &text);
    }
    AUTO_FREE unsigned *fates = fates_of(cluster, plan);
    for (Level level = LEVEL_NODE; report->remedies && level < LEVEL_COUNT; level++)
        warn_of_failures(notes, report, level, most);
    AUTO_FREE Spread *before = spread_measure(cluster, cluster->at);
    AUTO_FREE Spread *after = spread_measure(cluster, plan->at);
    warn_of_services(notes, cluster, before, after, most);
    warn_of_zones(notes, cluster, before, after, most);
    warn_of_scheduler(notes, cluster, plan, most);
    warn_of_lost_work(notes, cluster, &plan->schedule, most);
    warn_of_starts(notes, cluster, plan);
    warn_of_guesses(notes, cluster, fates, most);
    warn_of_aim(notes, cluster, &plan->schedule, most);
    warn_of_taints(notes, cluster, &plan->schedule, most);
    warn_of_whole_gpus(notes, cluster, fates, 0, "drain");
    warn_of_whole_gpus(notes, cluster, fates,
                       FATE_MAINTAINED | FATE_REPARTITIONED |
                           (plan->options.goal == GOAL_CONSOLIDATE ? FATE_EMPTIED : 0),
                       "plan");
}

void notes_join_warnings(const Report *report, Text *out)
{
    Notes notes = {0};
    notes_add_warnings(&notes, report, FEW_NAMES);
    notes_join(&notes, out);
}
