/* The script is script_runtime.sh followed by the plan, in the words that the runtime defines. */
#include "core/write/runbook/script.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/unicode.h"
#include "core/write/report/before_after.h"
#include "core/write/report/phrases.h"
#include "core/write/runbook/smi_names.h"
#include "core/write/text/styled_text.h"

typedef struct {
    const Cluster *cluster;
    Text *out;
    Board board;  /* as the script will find it */
    int *checked; /* by GPU: the last wave that began by checking it */
    int actions;  /* counted as the runtime counts them */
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
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&script->board, gpu, instances);
    text_add(script->out, " '");
    for (int i = 0; i < count; i++)
        text_addf(script->out, "%s%d:%s", i ? " " : "", instances[i].slot.start,
                  cluster_profile_name(script->cluster, instances[i].workload, instances[i].slot));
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

static void add_all_expectations(Script *script, const bool *touched, int wave)
{
    for (int gpu = 0; gpu < script->cluster->gpu_count; gpu++) {
        if (touched[gpu])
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

/* Every replica is started before any is waited for, and serves before any original stops. */
static void add_steps(Script *script, const Step *first, const Step *end)
{
    script->actions++;
    for (const Step *step = first; step < end; step++) {
        script->actions += 2 * (!slot_pending(step->to) + !slot_pending(step->from));
        add_expectation(script, step->from.gpu, step->wave);
        add_expectation(script, step->to.gpu, step->wave);
    }
    for (const Step *step = first; step < end; step++) {
        if (!slot_pending(step->to))
            add_bring_up(script, step->workload, step->to);
    }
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

static void add_waves(const Cluster *cluster, const Plan *plan, Text *out)
{
    const Schedule *schedule = &plan->schedule;
    Script script = {.cluster = cluster,
                     .out = out,
                     .board = board_new(cluster, cluster->at),
                     .checked = alloc_array(cluster->gpu_count, sizeof(int))};
    bool *touched = before_after_touched(cluster, plan);
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        text_addf(out, "    wave %d '", schedule->steps[first].wave);
        text_add_count(out, end - first, "step");
        text_add(out, ", an estimated ");
        duration_add(out, timing_wave(&plan->options.limits.timing, cluster, schedule, first));
        text_add(out, "'\n");
        /* A surprise that a later wave would meet should stop the plan before it begins. */
        if (!first)
            add_all_expectations(&script, touched, 1);
        add_steps(&script, schedule->steps + first, schedule->steps + end);
    }
    text_add(out,
             schedule->count ? "    say 'At the end:'\n" : "    say 'The plan has no steps.'\n");
    add_all_expectations(&script, touched, plan->cost.waves + 1);
    free(touched);
    free(script.checked);
    board_free(&script.board);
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
    phrase_title(report->cluster, report->plan, &text);
    styled_comment(out, 0, &text);
    phrase_summary(report->plan, &text);
    styled_comment(out, 0, &text);
    text_add(&text, warning);
    text_add(out, text.length ? "#\n# WARNING\n" : "");
    styled_comment(out, 0, &text);
    text_add(out,
             "#\n# Written by migplan. Scripts like this one have been tested against a stand-in"
             "\n# for nvidia-smi, and have never run on a real GPU. Read it before you apply "
             "it.\n#\n");
}

bool script_write(const Report *report, Text *out, Error *error)
{
    const Cluster *cluster = report->cluster;
    const Plan *plan = report->plan;
    if (!smi_check_uuids(cluster, plan, error))
        return false;
    Text warning = {0};
    phrase_warnings(report, &warning);
    add_header(report, text_string(&warning), out);
    for (const char *const *line = script_runtime; *line; line++)
        text_addf(out, "%s\n", *line);
    text_add(out, "\n# Names are quoted so that nothing in them is expanded.\n"
                  "# shellcheck disable=SC1003,SC1112,SC2016,SC2026,SC2088\n"
                  "plan() {\n");
    const size_t body = out->length;
    add_waves(cluster, plan, out);
    const uint32_t id = fingerprint(out->bytes + body);

    text_addf(out, "}\n\nmain %08" PRIx32 " %d", id, plan->cost.waves);
    add_quoted(out, text_string(&warning));
    add_respelling(cluster, out);
    text_add(out, " \"$@\"\n");
    text_free(&warning);
    return true;
}
