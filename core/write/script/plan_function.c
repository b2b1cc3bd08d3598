#include "core/write/script/plan_function.h"

#include <stdlib.h>

#include "core/io/yaml/scalar.h"
#include "core/operations/scheduler_names.h"
#include "core/write/mig_parted/entries.h"
#include "core/write/report/before_after.h"
#include "core/write/report/phrases.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"

typedef struct {
    const Operations *list;
    const Cluster *cluster;
    Text *out;
    bool going_back;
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

/* ACTION KEY ID FROM TO SERVICE KEEP MANAGER SLOTS, which are all plain words. */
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
    const Service *service = cluster_service(list->cluster, step->workload);
    text_addf(out, " %s %d",
              service && scheduler_service_is_plain(service->name) ? service->name : "-",
              task->keep);
    if (to)
        text_addf(out, " %s", manager_name(to->manager));
    if (task->has_known_slots)
        arguments_add_slots(list, task, ',', out);
}

/* The entry of a policy file that the step's load time belongs to. */
static void add_timing(const Cluster *cluster, const Step *step, Text *out)
{
    const Service *service = cluster_service(cluster, step->workload);
    AUTO(text_free) Text name = {0};
    scalar_add(&name, service ? service->name : cluster->workloads[step->workload].name);
    text_addf(out, "        timed %s", service ? "services" : "workloads");
    shell_add_word(out, name.bytes);
    text_add_char(out, '\n');
}

static void add_task(Writer *writer, const Task *task)
{
    const char *back = writer->going_back ? "b" : "";
    Text *out = writer->out;
    if (task->operations.first == task->operations.end) {
        text_addf(out, "    no_undo %d %d", task->number, task->step->wave);
    } else {
        text_addf(out, "    step_%s%d() {\n", back, task->number);
        if (!writer->going_back && !slot_pending(task->step->to))
            add_timing(writer->cluster, task->step, out);
        for (int i = task->operations.first; i < task->operations.end; i++)
            add_operation(writer, task, &writer->list->of[i]);
        text_addf(out, "    }\n    add_step %s%d %d", back, task->number, task->deadline);
    }
    add_title(writer->cluster, task->step, out);
    if (task->by_scheduler && !step_is_of_node(task->step))
        add_details(writer->list, task, out);
    text_add_char(out, '\n');
}

static void add_targets(Writer *writer, const Wave *wave)
{
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        const Step *step = &writer->list->schedule->steps[s];
        const int node =
            slot_pending(step->to) ? step->node : writer->cluster->gpus[step->to.gpu].node;
        if (node == NO_NODE || writer->targeted[node] == wave->number ||
            !operations_schedules(writer->list, node) ||
            (writer->going_back && step->action == ACTION_MAINTAIN))
            continue;
        writer->targeted[node] = wave->number;
        text_addf(writer->out, "    %s %s\n", step_is_of_node(step) ? "down" : "target",
                  writer->cluster->nodes[node].name);
    }
}

static void add_wave(Writer *writer, const Wave *wave)
{
    const Operations *list = writer->list;
    Text *out = writer->out;
    text_addf(out, "    wave %d '%s' '%s'\n", wave->number,
              count_text(wave->tasks.end - wave->tasks.first, "step").text,
              duration_text(wave->seconds).text);
    for (int i = wave->hold_changes.first; i < wave->hold_changes.end; i++)
        text_addf(out, "    %s %s\n", list->hold_changes[i].held ? "hold" : "release",
                  writer->cluster->nodes[list->hold_changes[i].node].name);
    add_targets(writer, wave);
    if (!writer->going_back) {
        operations_play(list, wave, &writer->after);
        add_expectations(writer, wave);
        operations_play(list, wave, &writer->before);
    }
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

void plan_function_add(const Operations *list, const Plan *plan, bool going_back, Text *out)
{
    const Cluster *cluster = list->cluster;
    Writer writer = {.list = list,
                     .cluster = cluster,
                     .out = out,
                     .going_back = going_back,
                     .before = board_new(cluster, cluster->at),
                     .after = board_new(cluster, cluster->at),
                     .touched = before_after_touched(cluster, plan),
                     .checked = alloc_array(cluster->gpu_count, sizeof(int)),
                     .targeted = alloc_array(cluster->node_count, sizeof(int))};
    text_addf(out, "\n%s() {\n", going_back ? "way_back" : "plan");
    for (int i = 0; i < list->wave_count; i++)
        add_wave(&writer, &list->waves[i]);
    if (going_back) {
        text_add(out, "    :\n");
    } else {
        text_addf(out, "    at_the_end '%s'\n",
                  list->wave_count ? "At the end:" : "The plan has no steps.");
        add_all_expectations(&writer, plan->cost.waves + 1);
    }
    text_add(out, "}\n");
    free(writer.touched);
    free(writer.checked);
    free(writer.targeted);
    board_free(&writer.before);
    board_free(&writer.after);
}
