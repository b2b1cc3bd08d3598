/* The script is the shell files that its plan needs, then its settings and the plan. */
#include "core/write/script/script.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/hash.h"
#include "core/operations/build.h"
#include "core/operations/scheduler_names.h"
#include "core/write/mig_parted/entries.h"
#include "core/write/report/before_after.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"
#include "core/write/text/styled_text.h"

typedef struct {
    const Operations *list;
    const Cluster *cluster;
    Text *out;
    Board before; /* the wave */
    Board after;
    bool *touched; /* by GPU */
    int *checked;  /* by GPU: the last wave that began by checking it */
    int *targeted; /* by node: the last wave that starts something there */
} Writer;

static void add_expectation(Writer *writer, int gpu, int wave, bool changes)
{
    if (gpu == NO_GPU || !writer->touched[gpu] || writer->checked[gpu] == wave ||
        !operations_use_smi(writer->cluster, gpu))
        return;
    writer->checked[gpu] = wave;
    text_add(writer->out, "    expect");
    arguments_add_node_and_gpu(writer->cluster, gpu, writer->out);
    for (int i = 0; i <= changes; i++) {
        text_add(writer->out, " '");
        arguments_add_layout(i ? &writer->after : &writer->before, gpu, writer->out);
        text_add_char(writer->out, '\'');
    }
    text_add_char(writer->out, '\n');
}

static void add_all_expectations(Writer *writer, int wave)
{
    for (int gpu = 0; gpu < writer->cluster->gpu_count; gpu++)
        add_expectation(writer, gpu, wave, false);
}

static void add_expectations(Writer *writer, const Wave *wave)
{
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        const Step *step = &writer->list->schedule->steps[s];
        add_expectation(writer, step->from.gpu, wave->number, true);
        add_expectation(writer, step->to.gpu, wave->number, true);
        for (int i = 0; step_is_of_node(step) && i < writer->cluster->nodes[step->node].gpu_count;
             i++)
            add_expectation(writer, writer->cluster->nodes[step->node].first_gpu + i, wave->number,
                            true);
    }
    /* A surprise that a later wave would meet should stop the plan before it begins. */
    if (wave == writer->list->waves)
        add_all_expectations(writer, wave->number);
}

static void add_node_arguments(Writer *writer, const Step *step, OperationKind kind)
{
    const Node *node = &writer->cluster->nodes[step->node];
    shell_add_word(writer->out, node->name);
    if (kind == OPERATION_MAINTAIN || kind == OPERATION_REPARTITION)
        text_addf(writer->out, " %s", manager_name(node->manager));
    if (kind != OPERATION_REPARTITION)
        return;
    arguments_add_offer(writer->list, step, writer->out);
    text_add(writer->out, " \\\n'");
    entries_add_repartition(writer->cluster, writer->list->schedule, step, writer->out);
    text_add_char(writer->out, '\'');
}

static void add_operation(Writer *writer, const Task *task, const Operation *operation)
{
    static const char *const words[OPERATION_KINDS] = {[OPERATION_CORDON] = "cordon",
                                                       [OPERATION_CHECK_EMPTY] = "check_empty",
                                                       [OPERATION_CREATE] = "create",
                                                       [OPERATION_START] = "start_copy",
                                                       [OPERATION_AWAIT] = "await_copy",
                                                       [OPERATION_STOP] = "stop_copy",
                                                       [OPERATION_WAIT_FOR_END] = "wait_for_end",
                                                       [OPERATION_DESTROY] = "destroy",
                                                       [OPERATION_REPARTITION] = "repartition",
                                                       [OPERATION_MAINTAIN] = "maintain",
                                                       [OPERATION_UNCORDON] = "uncordon"};
    const Cluster *cluster = writer->cluster;
    Text *out = writer->out;
    text_addf(out, "        %s", words[operation->kind]);
    if (step_is_of_node(task->step)) {
        add_node_arguments(writer, task->step, operation->kind);
    } else if (operation->kind == OPERATION_CREATE) {
        arguments_add_instance(cluster, operation, out);
        if (arguments_profile_id(cluster, operation) == PROFILE_NO_ID)
            text_add(out, " ID");
        else
            text_addf(out, " %d", operation->profile->id);
        arguments_add_split(cluster, operation, out);
    } else if (operation->kind == OPERATION_DESTROY) {
        arguments_add_instance(cluster, operation, out);
    } else {
        arguments_add_workload(cluster, operation, out);
        text_addf(out, " %s", manager_name(cluster_node_of(cluster, operation->slot.gpu)->manager));
    }
    text_add_char(out, '\n');
}

/* The runtime knows a wait by its first word. */
static void add_title(const Cluster *cluster, const Step *step, Text *out)
{
    AUTO(text_free) Text title = {0};
    text_addf(&title, "%s%s ", schedule_action_name(step->action),
              step->action == ACTION_WAIT ? " for" : "");
    if (step_is_of_node(step))
        text_add(&title, cluster->nodes[step->node].name);
    else
        text_add(&title, scheduler_subject(cluster, step->workload));
    if (!slot_pending(step->from)) {
        text_add(&title, step->action == ACTION_MOVE ? " from " : " on ");
        phrase_known_gpu(cluster, step->from.gpu, &title);
    }
    if (!slot_pending(step->to)) {
        text_add(&title, step->action == ACTION_MOVE ? " to " : " on ");
        phrase_known_gpu(cluster, step->to.gpu, &title);
    }
    shell_add_word(out, title.bytes);
}

/* ACTION KEY ID FROM TO MANAGER SLOTS, which are all plain words. */
static void add_details(const Operations *list, const Task *task, Text *out)
{
    const Step *step = task->step;
    const Node *from =
        slot_pending(step->from) ? NULL : cluster_node_of(list->cluster, step->from.gpu);
    const Node *to = slot_pending(step->to) ? NULL : cluster_node_of(list->cluster, step->to.gpu);
    SchedulerName name;
    scheduler_name(list->cluster, list->scheduler, step->workload, &name);
    text_addf(out, " \\\n        %s %d %s%s%s %s %s", schedule_action_name(step->action), task->key,
              name.space, *name.space ? "/" : "", name.name, from ? from->name : "-",
              to ? to->name : "-");
    if (to)
        text_addf(out, " %s", manager_name(to->manager));
    if (task->has_known_slots)
        arguments_add_slots(list, task, ',', out);
}

static void add_task(Writer *writer, const Task *task)
{
    text_addf(writer->out, "    step_%d() {\n", task->number);
    for (int i = task->operations.first; i < task->operations.end; i++)
        add_operation(writer, task, &writer->list->of[i]);
    text_addf(writer->out, "    }\n    add_step %d %d", task->number, task->deadline);
    add_title(writer->cluster, task->step, writer->out);
    if (task->by_scheduler && !step_is_of_node(task->step))
        add_details(writer->list, task, writer->out);
    text_add_char(writer->out, '\n');
}

static void add_targets(Writer *writer, const Wave *wave)
{
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        const Slot to = writer->list->schedule->steps[s].to;
        const int node = slot_pending(to) ? NO_NODE : writer->cluster->gpus[to.gpu].node;
        if (node == NO_NODE || writer->targeted[node] == wave->number ||
            !operations_schedules(writer->list, node))
            continue;
        writer->targeted[node] = wave->number;
        text_addf(writer->out, "    target %s\n", writer->cluster->nodes[node].name);
    }
}

static void add_wave(Writer *writer, const Wave *wave)
{
    const Operations *list = writer->list;
    Text *out = writer->out;
    text_addf(out, "    wave %d '%s, an estimated %s", wave->number,
              count_text(wave->tasks.end - wave->tasks.first, "step").text,
              duration_text(wave->seconds).text);
    text_addf(out, "'%s\n", wave->stays_closed ? " closed" : wave->steers ? " steer" : "");
    for (int i = wave->hold_changes.first; i < wave->hold_changes.end; i++)
        text_addf(out, "    %s %s\n", list->hold_changes[i].held ? "hold" : "release",
                  writer->cluster->nodes[list->hold_changes[i].node].name);
    add_targets(writer, wave);
    operations_play(list, wave, &writer->after);
    add_expectations(writer, wave);
    operations_play(list, wave, &writer->before);
    text_add(out, "    checked\n");
    for (int i = wave->clearing.first; i < wave->clearing.end; i++) {
        text_add(out, "    clear_idle");
        arguments_add_instance(writer->cluster, &list->of[i], out);
        text_add_char(out, '\n');
    }
    for (int t = wave->tasks.first; t < wave->tasks.end; t++)
        add_task(writer, &list->tasks[t]);
    text_add(out, "    end_wave\n\n");
}

/* The function `plan`: the operations, in the words that the shell files define. */
static void add_plan_function(const Operations *list, const Plan *plan, Text *out)
{
    const Cluster *cluster = list->cluster;
    Writer writer = {.list = list,
                     .cluster = cluster,
                     .out = out,
                     .before = board_new(cluster, cluster->at),
                     .after = board_new(cluster, cluster->at),
                     .touched = before_after_touched(cluster, plan),
                     .checked = alloc_array(cluster->gpu_count, sizeof(int)),
                     .targeted = alloc_array(cluster->node_count, sizeof(int))};
    text_add(out, "plan() {\n");
    for (int i = 0; i < list->wave_count; i++)
        add_wave(&writer, &list->waves[i]);
    text_addf(out, "    at_the_end '%s'\n",
              list->wave_count ? "At the end:" : "The plan has no steps.");
    add_all_expectations(&writer, plan->cost.waves + 1);
    text_add(out, "}\n");
    free(writer.touched);
    free(writer.checked);
    free(writer.targeted);
    board_free(&writer.before);
    board_free(&writer.after);
}

static void add_header(const Report *report, const char *warning, Text *out)
{
    Text text = {0};
    text_add(out, "#!/bin/sh\n"
                  "# Names are quoted so that nothing in them is expanded, and the plan calls its\n"
                  "# steps by number.\n"
                  "# shellcheck disable=SC1003,SC1112,SC2015,SC2016,SC2026,SC2034,SC2088,SC2154,"
                  "SC2317\n#\n");
    styled_comment_plan(report, out);
    Windows windows = windows_of(report->cluster, report->plan);
    for (int i = 0; i + 1 < windows.count; i++)
        text_addf(out, "# For window %d, add --until %d.\n", i + 1,
                  report->plan->schedule.steps[windows.of[i].end - 1].wave);
    free(windows.of);
    text_add(&text, warning);
    text_add(out, text.length ? "#\n# WARNING\n" : "");
    styled_comment(out, 0, &text);
    text_add(out, "#\n# Written by migplan. Scripts like this one have been tested on a real "
                  "Kubernetes control\n# plane and a real Slurm, with stand-ins for the nodes, and "
                  "have never run on a real GPU.\n# Read it before you apply it.\n");
}

static void add_runtime(const Operations *list, Text *out)
{
    static const char *const common[] = {"script_usage", "script_state", "script_steps",
                                         "script_waves", "script_main"};
    for (int i = 0; i < COUNT_OF(common); i++)
        shell_add_file(out, common[i]);
    if (operations_use(list, MANAGER_NONE)) {
        shell_add_file(out, "smi_tools");
        shell_add_file(out, "script_smi");
    }
    if (list->scheduler == SCHEDULER_SLURM) {
        shell_add_file(out, "slurm_tools");
        shell_add_file(out, "script_slurm");
    }
    if (list->scheduler != SCHEDULER_KUBERNETES)
        return;
    shell_add_file(out, "kubernetes_tools");
    shell_add_file(out, "script_kubernetes");
    shell_add_file(out, "script_pods");
    if (operations_use_dra(list))
        shell_add_file(out, "dra_tools");
    if (operations_have(list, OPERATION_REPARTITION, false)) {
        shell_add_file(out, "operator_tools");
        shell_add_file(out, "script_operator");
    }
}

/* Those of the scheduler that have all these roles. */
static void add_nodes(const Operations *list, const char *variable, unsigned roles, Text *out)
{
    text_addf(out, "    %s='", variable);
    for (int n = 0, listed = 0; n < list->cluster->node_count; n++) {
        if ((list->roles[n] & roles) == roles && operations_schedules(list, n))
            text_addf(out, "%s%s", listed++ ? " " : "", list->cluster->nodes[n].name);
    }
    text_add(out, "'\n");
}

static void add_hooks(const Operations *list, const char *variable, bool with_scheduler, Text *out)
{
    text_addf(out, "    %s='", variable);
    operations_add_hooks(list, with_scheduler, out);
    text_add(out, "'\n");
}

/* Leaves alone a name that is another profile's own on some model here. */
static void add_respelling(const Cluster *cluster, Text *out)
{
    text_add(out, "    respelling='");
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (!(cluster_cards(cluster, cluster->models_present) >> m & 1))
            continue;
        const ProfileAlias *aliases = cluster->registry->models[m]->aliases;
        for (int i = 0; i < MODEL_MAX_NAMES && aliases[i].other; i++) {
            if (!registry_offers(cluster->registry, cluster->models_present, aliases[i].other))
                text_addf(out, "s/MIG %s /MIG %s /;", aliases[i].other, aliases[i].name);
        }
    }
    text_add(out, "'\n");
}

static void add_settings(const Operations *list, Text *out)
{
    text_addf(out, "    waves=%d scheduler='%s' uses_dra='%s'\n", list->wave_count,
              list->scheduler == SCHEDULER_NONE ? "" : scheduler_names[list->scheduler],
              operations_use_dra(list) ? "yes" : "");
    add_hooks(list, "needed_hooks", true, out);
    add_hooks(list, "all_hooks", false, out);
    add_nodes(list, "plan_nodes", 0, out);
    add_nodes(list, "used_nodes", ROLE_USED, out);
    add_nodes(list, "target_nodes", ROLE_TARGET, out);
    add_nodes(list, "drained_nodes", ROLE_DRAINED, out);
    add_nodes(list, "emptied_nodes", ROLE_EMPTIED, out);
    add_nodes(list, "repartitioned_nodes", ROLE_REPARTITIONED, out);
    add_respelling(list->cluster, out);
}

static void add_shortfall(const Report *report, Text *out)
{
    AUTO(text_free) Text text = {0};
    AUTO(text_free) Text word = {0};
    if (plan_falls_short(report->plan))
        phrase_summary(report->plan, &text);
    AUTO_FREE unsigned *left = alloc_array(report->cluster->node_count, sizeof *left);
    for (int w = 0; w < report->cluster->workload_count; w++) {
        const Slot at = report->plan->at[w];
        if (!slot_pending(at) && report->cluster->gpus[at.gpu].drained)
            left[report->cluster->gpus[at.gpu].node] = true;
    }
    if (report->plan->after.stranded_size) {
        text_add(&text, " Workloads KEEP RUNNING on ");
        phrase_nodes(report->cluster, left, true, FEW_NAMES, &text);
        text_add_char(&text, '.');
    }
    shell_add_word(&word, text_string(&text));
    text_addf(out, "    shortfall=%s\n", word.bytes + 1);
}

bool script_write(const Report *report, Text *out, Error *error)
{
    if (!arguments_check_uuids(report->cluster, report->plan, error))
        return false;
    AUTO(operations_free) Operations list = operations_new(report->cluster, report->plan);
    AUTO(text_free) Text warning = {0};
    notes_join_warnings(report, &warning);
    add_header(report, text_string(&warning), out);
    add_runtime(&list, out);
    const size_t begins = out->length;
    text_add(out, "\nsettings() {\n");
    add_settings(&list, out);
    add_shortfall(report, out);
    text_add(out, "}\n\n");
    add_plan_function(&list, report->plan, out);
    /* The ID tells one plan's record of progress from another's. */
    text_addf(out, "\nmain %08" PRIx32, hash_stable(out->bytes + begins));
    shell_add_word(out, text_string(&warning));
    text_add(out, " \"$@\"\n");
    return true;
}
