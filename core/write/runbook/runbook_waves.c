/* The runbook's waves: their steps, and the command of the script that takes them. */
#include "core/operations/build.h"
#include "core/operations/scheduler_names.h"
#include "core/write/runbook/sections.h"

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

static void add_task(const Operations *list, const Task *task, Text *out)
{
    static const char *const verbs[ACTION_COUNT] = {[ACTION_PLACE] = "Place",
                                                    [ACTION_MOVE] = "Move",
                                                    [ACTION_STOP] = "Stop",
                                                    [ACTION_START] = "Start",
                                                    [ACTION_REMOVE] = "Remove",
                                                    [ACTION_WAIT] = "Wait for",
                                                    [ACTION_REPARTITION] = "Repartition",
                                                    [ACTION_MAINTAIN] = "Maintain"};
    const Step *step = task->step;
    text_addf(out, "- **Step %d.** %s ", task->number, verbs[step->action]);
    add_subject(list->cluster, step, out);
    add_slot(list->cluster, step->action == ACTION_MOVE ? "from" : "on", step->from, out);
    add_slot(list->cluster, step->action == ACTION_MOVE ? "to" : "on", step->to, out);
    add_remark(list, step, out);
    text_add_char(out, '\n');
}

static void add_wave(const Operations *list, const Wave *wave, Text *out)
{
    text_addf(out, "\n## Wave %d of %d\n\n%s, an estimated %s.\n\n", wave->number, list->wave_count,
              count_text(wave->tasks.end - wave->tasks.first, "step").text,
              duration_text(wave->seconds).text);
    for (int i = wave->clearing.first; i < wave->clearing.end; i++) {
        text_addf(out, "- First destroy the idle %s", list->of[i].profile->name);
        add_slot(list->cluster, "on", list->of[i].slot, out);
        text_add(out, ".\n");
    }
    for (int t = wave->tasks.first; t < wave->tasks.end; t++)
        add_task(list, &list->tasks[t], out);
}

/* A run that ends lets stopped pods start and opens the held nodes, so one command takes all the
 * waves up to the next safe stop. */
void runbook_waves(const Operations *list, Text *out)
{
    int stopped = 0;
    int held = 0;
    int windows = 0;
    int safe = 0;
    for (const Wave *wave = list->waves; wave != END_OF(list->waves, list->wave_count); wave++) {
        const bool is_last = wave == &list->waves[list->wave_count - 1];
        const bool ends_window = list->schedule->steps[wave->steps.first].ends_window;
        add_wave(list, wave, out);
        for (int s = wave->steps.first; s < wave->steps.end; s++) {
            const StepAction action = list->schedule->steps[s].action;
            stopped += (action == ACTION_STOP) - (action == ACTION_START);
        }
        for (int i = wave->hold_changes.first; i < wave->hold_changes.end; i++)
            held += list->hold_changes[i].held ? 1 : -1;
        int still_held = held;
        for (int i = is_last ? 0 : wave[1].hold_changes.first;
             !is_last && i < wave[1].hold_changes.end; i++)
            still_held -= !list->hold_changes[i].held;
        if (!is_last && (stopped || (still_held && !ends_window))) {
            text_addf(out, "\n**Do not stop here.** %s, so the next command takes this wave too.\n",
                      stopped ? "What was stopped is down until a later wave"
                              : "Other work could take the slices that it frees");
            continue;
        }
        runbook_add_command(list, "--apply", is_last ? 0 : wave->number, out);
        if (ends_window && !is_last)
            text_addf(out,
                      "\n**Window %d ends here.** Every node is back and nothing is stopped.\n",
                      ++windows);
        text_add(out, "\nOnly to go back: `");
        runbook_add_words(list, "--rollback", safe, out);
        text_add(out, "`\n");
        safe = wave->number;
    }
}
