/* The runbook's waves, each with its commands and its way back. */
#include <stdlib.h>

#include "core/operations/build.h"
#include "core/operations/scheduler_names.h"
#include "core/write/runbook/commands.h"
#include "core/write/runbook/sections.h"

/* A wave is pasted in parts, so that all its new copies load at the same time, and what it stops is
 * down no longer than it must be. */
typedef enum { PART_BEGIN, PART_FINISH, PART_STOP } Part;

typedef struct {
    const Cluster *cluster;
    Text *out;
    bool *held; /* by node */
    bool some_closed;
    int stopped; /* workloads */
    int windows; /* that have ended */
} Writer;

static void add_slot(const Cluster *cluster, const char *preposition, Slot slot, Text *out)
{
    if (slot_pending(slot))
        return;
    AUTO(text_free) Text name = {0};
    phrase_known_gpu(cluster, slot.gpu, &name);
    text_addf(out, " %s ", preposition);
    markdown_add_code(out, name.bytes, false);
    if (!cluster_gpu_is_static(cluster, slot.gpu))
        text_addf(out, " at %d", slot.start);
}

static void add_subject(const Cluster *cluster, const Step *step, Text *out)
{
    markdown_add_code(out,
                      step_is_of_node(step) ? cluster->nodes[step->node].name
                                            : scheduler_subject(cluster, step->workload),
                      false);
}

static void add_remark(const Operations *list, const Step *step, Text *out)
{
    const Cluster *cluster = list->cluster;
    if (step->action == ACTION_REPARTITION) {
        text_add(out, ". The layout to reach is: ");
        phrase_layout(cluster, list->schedule, step, out);
        text_add(out, ".");
    } else if (step->action == ACTION_WAIT) {
        text_addf(out, " to end, which it does within %s of the plan's start. Do not stop it.",
                  duration_text(cluster->workloads[step->workload].ends_in).text);
    } else if (step->action == ACTION_STOP) {
        text_add(out, cluster->workloads[step->workload].job
                          ? ". **It is down from here, and loses its work so far.**"
                          : ". **It is down from here.**");
    } else if (!rollback_can_undo(step->action)) {
        text_add(out, ". **This cannot be undone.**");
    } else {
        if (step->action == ACTION_MOVE && step->from.mark != step->to.mark)
            text_addf(out, ", resizing it from %s to %s",
                      cluster_profile_name(cluster, step->workload, step->from),
                      cluster_profile_name(cluster, step->workload, step->to));
        text_add(out, step->staging ? ", for now (staging)." : ".");
    }
}

static void add_title(const Block *block, bool is_repeated, Text *out)
{
    static const char *const verbs[ACTION_COUNT] = {[ACTION_PLACE] = "Place",
                                                    [ACTION_MOVE] = "Move",
                                                    [ACTION_STOP] = "Stop",
                                                    [ACTION_START] = "Start",
                                                    [ACTION_REMOVE] = "Remove",
                                                    [ACTION_WAIT] = "Wait for",
                                                    [ACTION_REPARTITION] = "Repartition",
                                                    [ACTION_MAINTAIN] = "Maintain"};
    const Cluster *cluster = block->list->cluster;
    const Step *step = block->task->step;
    text_addf(out, "\n- [ ] **%s %d%s.** ", block->going_back ? "Undo step" : "Step",
              block->task->number, is_repeated ? ", second part" : "");
    text_addf(out, "%s ", is_repeated ? "Wait for" : verbs[step->action]);
    add_subject(cluster, step, out);
    if (is_repeated) {
        text_add(out, step->action == ACTION_MOVE ? ", and then stop its old copy.\n" : ".\n");
        return;
    }
    add_slot(cluster, step->action == ACTION_MOVE ? "from" : "on", step->from, out);
    add_slot(cluster, step->action == ACTION_MOVE ? "to" : "on", step->to, out);
    add_remark(block->list, step, out);
    text_add_char(out, '\n');
}

/* A removal comes first too: its pod's replacement must appear while the nodes are closed. After a
 * stop they stay so. */
static Part part_of(const Task *task, OperationKind kind)
{
    const StepAction action = task->step->action;
    if (action == ACTION_STOP)
        return PART_STOP;
    return kind == OPERATION_CREATE || kind == OPERATION_START || action == ACTION_REMOVE
               ? PART_BEGIN
               : PART_FINISH;
}

static void add_task(Block *block, Part part, Text *out)
{
    const Task *task = block->task;
    const Operations *list = block->list;
    for (int i = task->operations.first; i < task->operations.end; i++) {
        if (part_of(task, list->of[i].kind) != part)
            continue;
        (step_is_of_node(task->step)          ? commands_for_node
         : !task->by_scheduler                ? commands_by_hooks
         : list->scheduler == SCHEDULER_SLURM ? commands_by_slurm
                                              : commands_by_kubernetes)(block, &list->of[i]);
    }
    if (block->commands.length)
        add_title(block, part == PART_FINISH && !slot_pending(task->step->to), out);
    block_flush(block, out);
}

static void add_part(Block block, const Wave *wave, Part part, Text *out)
{
    for (int t = wave->tasks.first; t < wave->tasks.end; t++) {
        block.task = &block.list->tasks[t];
        add_task(&block, part, out);
    }
}

static void close_all(const Operations *list, Text *out)
{
    Block block = {.list = list};
    text_add(out,
             "\n- [ ] Close every GPU node, so that each new pod waits to be sent to its own.\n");
    block_command(&block, "close_only $(gpu_nodes)");
    block_flush(&block, out);
}

/* Slurm cannot send a job to a closed node, so there a wave's targets are open. */
static void close_held(Writer *writer, const Operations *list, const Wave *wave)
{
    AUTO_FREE bool *closed = alloc_copy(writer->held, writer->cluster->node_count, sizeof *closed);
    for (int t = wave->tasks.first; t < wave->tasks.end; t++) {
        const Task *task = &list->tasks[t];
        if (!slot_pending(task->step->to) && (!task->by_scheduler || !wave->steers))
            closed[writer->cluster->gpus[task->step->to.gpu].node] = false;
    }
    Block block = {.list = list};
    Text *line = block_command(&block, "close_only");
    const size_t bare = line->length;
    for (int n = 0; n < writer->cluster->node_count; n++) {
        if (closed[n])
            text_addf(line, " %s", writer->cluster->nodes[n].name);
    }
    const bool some = line->length > bare;
    if (some || writer->some_closed) {
        text_add(writer->out, some ? "\n- [ ] Keep newcomers off the nodes whose slices the plan "
                                     "needs, and off no others.\n"
                                   : "\n- [ ] Open the closed nodes again.\n");
        block_flush(&block, writer->out);
    }
    writer->some_closed = some;
    text_free(&block.commands);
}

static void add_clearing(const Operations *list, const Wave *wave, Text *out)
{
    for (int i = wave->clearing.first; i < wave->clearing.end; i++) {
        Block block = {.list = list};
        text_addf(out, "\n- [ ] Destroy the idle %s", list->of[i].profile->name);
        add_slot(list->cluster, "on", list->of[i].slot, out);
        text_add(out, ".\n");
        commands_by_hooks(&block, &list->of[i]);
        block_flush(&block, out);
    }
}

static void add_wave(Writer *writer, const Operations *list, const Wave *wave)
{
    Text *out = writer->out;
    text_addf(out, "\n## Wave %d of %d\n\n%s, an estimated %s.\n", wave->number, list->wave_count,
              count_text(wave->tasks.end - wave->tasks.first, "step").text,
              duration_text(wave->seconds).text);
    for (int i = wave->hold_changes.first; i < wave->hold_changes.end; i++)
        writer->held[list->hold_changes[i].node] = list->hold_changes[i].held;
    if (wave->steers)
        close_all(list, out);
    else
        close_held(writer, list, wave);
    writer->some_closed |= wave->steers;
    add_clearing(list, wave, out);
    const Block block = {.list = list, .closed = wave->stays_closed ? NULL : writer->held};
    add_part(block, wave, PART_BEGIN, out);
    if (wave->steers && !wave->stays_closed)
        close_held(writer, list, wave);
    add_part(block, wave, PART_FINISH, out);
    add_part(block, wave, PART_STOP, out);
}

/* What stopping after a wave other than the last would take. */
static void add_pause(Writer *writer, const Operations *list, const Wave *wave)
{
    Text *out = writer->out;
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        const StepAction action = list->schedule->steps[s].action;
        writer->stopped += (action == ACTION_STOP) - (action == ACTION_START);
    }
    if (writer->stopped)
        text_add(
            out,
            "\n**Do not stop here.** What was stopped is down until a later wave starts it.\n");
    else if (list->schedule->steps[wave->steps.first].ends_window)
        text_addf(out,
                  "\n**Window %d ends here.** Every node is back and nothing is stopped.%s "
                  "Before the next window, check that the cluster has not changed.\n",
                  ++writer->windows,
                  writer->some_closed ? " Run `close_only` to open every node." : "");
    else if (writer->some_closed)
        text_add(out, "\nTo stop here, run `close_only` to open every node. What is waiting may "
                      "then take slices that later waves need.\n");
}

static void add_no_undo(const Cluster *cluster, const Task *task, Text *out)
{
    text_addf(out, "\n- **Step %d cannot be undone.** ", task->number);
    add_subject(cluster, task->step, out);
    text_add(out, step_is_of_node(task->step)
                      ? " keeps whatever was done to it. See that it is back in service.\n"
                  : task->step->action == ACTION_WAIT
                      ? " has ended, or will end by itself.\n"
                      : " is gone. To have it back, deploy it anew and plan again.\n");
}

static void add_calling_off(const Operations *list, const Wave *wave, Text *out)
{
    bool explained = false;
    for (int t = wave->tasks.first; t < wave->tasks.end; t++) {
        const Task *task = &list->tasks[t];
        SchedulerName name;
        if (!task->by_scheduler || task->step->action != ACTION_MOVE)
            continue;
        scheduler_name(list->cluster, list->scheduler, task->step->workload, &name);
        text_add(out, explained
                          ? ""
                          : "\nIf a move's second part is not done, its old pod still serves. "
                            "Give that back to its owner, in place of undoing the step:\n\n");
        explained = true;
        text_addf(out, "- Step %d: `give_back %s \"$pod_%d\" \"$new_%d\"`\n", task->number,
                  *name.space ? name.space : "\"$namespace\"", task->key, task->key);
    }
}

static void add_way_back(const Operations *back, const Wave *wave, Text *out)
{
    text_addf(out,
              "\n### Roll back wave %d\n\nOnly to go back. Skip the steps that were not begun.",
              wave->number);
    if (wave->number > 1)
        text_addf(out, " Then roll back wave %d, or stop.", wave->number - 1);
    text_add_char(out, '\n');
    add_calling_off(back, wave, out);
    if (back->scheduler == SCHEDULER_KUBERNETES)
        close_all(back, out);
    Block block = {.list = back, .going_back = true};
    AUTO_FREE bool *opened = alloc_array(back->cluster->node_count, sizeof *opened);
    for (int t = wave->tasks.first; t < wave->tasks.end; t++) {
        const Slot to = back->tasks[t].step->to;
        const int node = slot_pending(to) ? NO_NODE : back->cluster->gpus[to.gpu].node;
        if (!rollback_can_undo(back->tasks[t].step->action))
            add_no_undo(back->cluster, &back->tasks[t], out);
        if (node == NO_NODE || opened[node] || !(back->roles[node] & ROLE_DRAINED) ||
            !operations_schedules(back, node))
            continue;
        opened[node] = true;
        commands_uncordon(&block, back->cluster->nodes[node].name);
    }
    text_add(out, block.commands.length ? "\n- [ ] Lift the drain.\n" : "");
    block_flush(&block, out);
    for (Part part = PART_BEGIN; part <= PART_STOP; part++)
        add_part(block, wave, part, out);
    if (back->scheduler != SCHEDULER_NONE)
        text_add(out,
                 "\nWhen you have gone back far enough, run `close_only` to open every node.\n");
}

void runbook_waves(const Operations *list, const Plan *plan, Text *out)
{
    AUTO(rollback_free) Rollback rollback = rollback_new(list->cluster, &plan->schedule);
    AUTO(operations_free) Operations back = operations_of_rollback(list->cluster, plan, &rollback);
    Writer writer = {.cluster = list->cluster,
                     .out = out,
                     .held = alloc_array(list->cluster->node_count, sizeof(bool))};
    for (int i = 0; i < list->wave_count; i++) {
        const Wave *wave = &list->waves[i];
        add_wave(&writer, list, wave);
        if (i + 1 < list->wave_count)
            add_pause(&writer, list, wave);
        add_way_back(&back, &back.waves[list->wave_count - 1 - i], out);
    }
    free(writer.held);
}
