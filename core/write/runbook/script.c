/* The script is script_runtime.sh followed by the plan, in the words that the runtime defines. */
#include "core/write/runbook/script.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/unicode.h"
#include "core/write/report/before_after.h"
#include "core/write/runbook/smi_names.h"
#include "core/write/text/styled_text.h"

typedef struct {
    const Cluster *cluster;
    Text *out;
    Board board;     /* as the script will find it */
    bool *touched;   /* by GPU */
    int *checked;    /* by GPU: the last wave that began by checking it */
    int actions;     /* counted as the runtime counts them */
    bool needs_more; /* it uses a word of script_nodes.sh */
} Script;

/* One shell word that stands for exactly this string, and shows no control characters. */
static void add_quoted(Text *out, const char *string)
{
    text_add(out, " '");
    while (*string) {
        const char *first = string;
        const uint32_t character = unicode_next(&string);
        if (character == '\'') {
            text_add(out, "'\\''");
        } else if (character == '\n') {
            text_add(out, "'\"$newline\"'");
        } else if (unicode_is_unsafe(character)) {
            text_add(out, "'\"$(printf '");
            for (; first < string; first++)
                text_addf(out, "\\%03o", (unsigned char)*first);
            text_add(out, "')\"'");
        } else {
            unicode_add(out, character);
        }
    }
    text_add_char(out, '\'');
}

static void add_gpu(Script *script, int gpu)
{
    const Cluster *cluster = script->cluster;
    add_quoted(script->out, cluster->nodes[cluster->gpus[gpu].node].name);
    text_add_char(script->out, ' ');
    smi_add_gpu(cluster, gpu, script->out);
}

/* Profile names are canonical, and so need no quoting. */
static void add_layout(Script *script, int gpu)
{
    const GpuModel *model = cluster_model(script->cluster, gpu);
    const Profile *by_slice[MODEL_MAX_SLICES] = {0};
    Instance instances[MODEL_MAX_SLICES];
    IdleInstance idle[MODEL_MAX_SLICES];
    for (int i = board_instances(&script->board, gpu, instances); i-- > 0;)
        by_slice[model_slice(model, instances[i].slot.start)] =
            cluster_profile_at(script->cluster, instances[i].workload, instances[i].slot);
    for (int i = board_idle(&script->board, gpu, idle); i-- > 0;)
        by_slice[model_slice(model, idle[i].slot.start)] = idle[i].profile;
    text_add(script->out, " '");
    for (int slice = 0, listed = 0; slice < model->memory; slice++) {
        if (by_slice[slice])
            text_addf(script->out, "%s%d:%s", listed++ ? " " : "", slice * model->unit,
                      by_slice[slice]->name);
    }
    text_add_char(script->out, '\'');
}

static void add_expectation(Script *script, int gpu, int wave)
{
    if (gpu == NO_GPU || script->checked[gpu] == wave)
        return;
    script->checked[gpu] = wave;
    text_add(script->out, "    expect");
    add_gpu(script, gpu);
    add_layout(script, gpu);
    text_add_char(script->out, '\n');
}

static void add_all_expectations(Script *script, int wave)
{
    for (int gpu = 0; gpu < script->cluster->gpu_count; gpu++) {
        if (script->touched[gpu])
            add_expectation(script, gpu, wave);
    }
}

static void begin_step(Script *script, const char *word, int workload, Slot slot)
{
    text_addf(script->out, "    %s", word);
    add_quoted(script->out, script->cluster->workloads[workload].name);
    add_gpu(script, slot.gpu);
    text_addf(script->out, " %d %s", slot.start,
              cluster_profile_name(script->cluster, workload, slot));
}

static void add_bring_up(Script *script, int workload, Slot slot)
{
    begin_step(script, "bring_up", workload, slot);
    text_add_char(script->out, ' ');
    smi_add_id(cluster_model(script->cluster, slot.gpu),
               cluster_profile_at(script->cluster, workload, slot), script->out);
    add_layout(script, slot.gpu);
    board_add(&script->board, workload, slot);
    add_layout(script, slot.gpu);
    text_add_char(script->out, '\n');
}

static void add_take_down(Script *script, int workload, Slot slot)
{
    begin_step(script, "take_down", workload, slot);
    add_layout(script, slot.gpu);
    board_remove(&script->board, workload, slot);
    add_layout(script, slot.gpu);
    text_add_char(script->out, '\n');
}

/* Also one that would fit: it may lack its compute instance. */
static void add_clearing(Script *script, const Step *step, int gpu)
{
    const GpuModel *model = cluster_model(script->cluster, gpu);
    GpuLayout *layout = &script->board.gpus[gpu].layout;
    const GpuLayout before = *layout;
    IdleInstance taken[MODEL_MAX_SLICES];
    const int count = schedule_take_idle(step, &script->board, gpu, taken);
    /* Each command needs the layouts just before and just after it. */
    *layout = before;
    for (int i = 0; i < count; i++) {
        text_add(script->out, "    clear_idle");
        add_gpu(script, gpu);
        text_addf(script->out, " %d %s", taken[i].slot.start, taken[i].profile->name);
        add_layout(script, gpu);
        layout->profile_at[model_slice(model, taken[i].slot.start)] = 0;
        add_layout(script, gpu);
        text_add_char(script->out, '\n');
        script->actions++;
        script->needs_more = true;
    }
}

/* Calls `add` for each GPU that a step takes down or, for a step of a workload, gives an instance.
 */
static void for_each_target(Script *script, const Step *step,
                            void (*add)(Script *, const Step *, int))
{
    const Cluster *cluster = script->cluster;
    if (!slot_pending(step->to))
        add(script, step, step->to.gpu);
    for (int i = 0; step_is_of_node(step) && i < cluster->nodes[step->node].gpu_count; i++) {
        const int gpu = cluster->nodes[step->node].first_gpu + i;
        if (script->touched[gpu])
            add(script, step, gpu);
    }
}

static void add_check(Script *script, const Step *step, int gpu)
{
    add_expectation(script, gpu, step->wave);
}

static void add_maintenance(Script *script, const Step *first, const Step *end)
{
    int count = 0;
    for (const Step *step = first; step < end; step++) {
        if (step->action != ACTION_MAINTAIN)
            continue;
        text_add(script->out, count++ ? "" : "    maintain");
        add_quoted(script->out, script->cluster->nodes[step->node].name);
    }
    if (!count)
        return;
    text_add_char(script->out, '\n');
    script->actions++;
    script->needs_more = true;
}

/* Every replica is started before any is waited for, and serves before any original stops. They
 * load while nodes are being maintained. */
static void add_steps(Script *script, const Step *first, const Step *end)
{
    script->actions++;
    for (const Step *step = first; step < end; step++) {
        script->actions += 2 * (!slot_pending(step->to) + !slot_pending(step->from));
        add_expectation(script, step->from.gpu, step->wave);
        for_each_target(script, step, add_check);
    }
    for (const Step *step = first; step < end; step++) {
        for_each_target(script, step, add_clearing);
        if (!slot_pending(step->to))
            add_bring_up(script, step->workload, step->to);
    }
    add_maintenance(script, first, end);
    for (const Step *step = first; step < end; step++) {
        if (!slot_pending(step->to)) {
            begin_step(script, "await", step->workload, step->to);
            text_addf(script->out, " %d\n", script->actions);
        }
    }
    for (const Step *step = first; step < end; step++) {
        if (!slot_pending(step->from))
            add_take_down(script, step->workload, step->from);
    }
    text_add(script->out, "    end_wave\n\n");
}

/* Returns whether they need script_nodes.sh. */
static bool add_waves(const Cluster *cluster, const Plan *plan, Text *out)
{
    const Schedule *schedule = &plan->schedule;
    Script script = {.cluster = cluster,
                     .out = out,
                     .board = board_new(cluster, cluster->at),
                     .touched = before_after_touched(cluster, plan),
                     .checked = alloc_array(cluster->gpu_count, sizeof(int))};
    if (plan->cost.rounds)
        text_add(out, "    need_hooks maintain_node\n");
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        text_addf(out, "    wave %d '", schedule->steps[first].wave);
        text_add_count(out, end - first, "step");
        text_add(out, ", an estimated ");
        duration_add(out, timing_wave(&plan->options.limits.timing, cluster, schedule, first));
        text_add(out, "'\n");
        /* A surprise that a later wave would meet should stop the plan before it begins. */
        if (!first)
            add_all_expectations(&script, 1);
        add_steps(&script, schedule->steps + first, schedule->steps + end);
    }
    text_add(out,
             schedule->count ? "    say 'At the end:'\n" : "    say 'The plan has no steps.'\n");
    add_all_expectations(&script, plan->cost.waves + 1);
    free(script.touched);
    free(script.checked);
    board_free(&script.board);
    return script.needs_more;
}

/* Tells one plan's record of progress from another's (FNV-1a). */
static uint32_t fingerprint(const char *text)
{
    uint32_t hash = 2166136261U;
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 16777619U;
    return hash;
}

/* Leaves alone a name that is another profile's own on some model here. */
static void add_respelling(const Cluster *cluster, Text *out)
{
    text_add(out, " '");
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (!(cluster->models_present >> m & 1))
            continue;
        const ProfileAlias *aliases = cluster->registry->models[m]->aliases;
        for (int i = 0; i < MODEL_MAX_NAMES && aliases[i].other; i++) {
            if (!registry_offers(cluster->registry, cluster->models_present, aliases[i].other))
                text_addf(out, "s/MIG %s /MIG %s /;", aliases[i].other, aliases[i].name);
        }
    }
    text_add_char(out, '\'');
}

static void add_header(const Report *report, const char *warning, Text *out)
{
    Text text = {0};
    text_add(out, "#!/bin/sh\n");
    styled_comment_plan(report, out);
    Windows windows = windows_of(report->cluster, report->plan);
    for (int i = 0; i + 1 < windows.count; i++)
        text_addf(out, "# For window %d, add --until %d.\n", i + 1,
                  report->plan->schedule.steps[windows.of[i].end - 1].wave);
    free(windows.of);
    text_add(&text, warning);
    text_add(out, text.length ? "#\n# WARNING\n" : "");
    styled_comment(out, 0, &text);
    text_add(out,
             "#\n# Written by migplan. Scripts like this one have been tested against a stand-in"
             "\n# for nvidia-smi, and have never run on a real GPU. Read it before you apply "
             "it.\n#\n");
}

/* `managed` receives a live node with a manager that some step touches, or NULL. */
static bool check_steps(const Cluster *cluster, const Schedule *schedule, const Node **managed,
                        Error *error)
{
    *managed = NULL;
    for (const Step *step = schedule->steps; step < schedule->steps + schedule->count; step++) {
        const int nodes[] = {
            step->node, slot_pending(step->from) ? NO_NODE : cluster->gpus[step->from.gpu].node,
            slot_pending(step->to) ? NO_NODE : cluster->gpus[step->to.gpu].node};
        for (int i = 0; i < COUNT_OF(nodes); i++) {
            if (nodes[i] == NO_NODE || cluster->nodes[nodes[i]].manager == MANAGER_NONE)
                continue;
            const Node *node = *managed = &cluster->nodes[nodes[i]];
            if (manager_is_static(node->manager))
                return error_set(error, ERROR_INPUT,
                                 "the script changes instances with nvidia-smi, and those of %s "
                                 "belong to its manager, %s; use the runbook, --format markdown",
                                 node->name, manager_name(node->manager));
        }
        if (step->action == ACTION_WAIT)
            return error_set(error, ERROR_INPUT,
                             "the plan waits for the job %s, and the script cannot tell when a job "
                             "has ended; use the runbook, --format markdown",
                             cluster->workloads[step->workload].name);
    }
    return true;
}

static void add_lines(const char *const *lines, Text *out)
{
    for (; *lines; lines++)
        text_addf(out, "%s\n", *lines);
}

bool script_write(const Report *report, Text *out, Error *error)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    const Node *managed;
    if (!check_steps(cluster, &plan->schedule, &managed, error) ||
        !smi_check_uuids(cluster, plan, error))
        return false;
    Text warning = {0};
    notes_join_warnings(report, &warning);
    if (managed)
        text_addf(&warning,
                  "%sThis script changes instances with nvidia-smi, and the manager of %s, %s, may "
                  "undo that. The runbook, --format markdown, leaves them to the manager.",
                  warning.length ? " " : "", managed->name, manager_name(managed->manager));
    add_header(report, text_string(&warning), out);
    add_lines(script_runtime, out);
    Text body = {0};
    if (add_waves(cluster, plan, &body)) {
        text_add_char(out, '\n');
        add_lines(script_nodes, out);
    }
    text_add(out, "\n# Names are quoted so that nothing in them is expanded.\n"
                  "# shellcheck disable=SC1003,SC1112,SC2016,SC2026,SC2088\n"
                  "plan() {\n");
    text_add(out, text_string(&body));
    const uint32_t id = fingerprint(text_string(&body));
    text_free(&body);

    text_addf(out, "}\n\nmain %08" PRIx32 " %d", id, plan->cost.waves);
    add_quoted(out, text_string(&warning));
    add_respelling(cluster, out);
    text_add(out, " \"$@\"\n");
    text_free(&warning);
    return true;
}
