#include "core/write/runbook/runbook_steps.h"

#include <stdlib.h>

#include "core/migrate/rollback.h"
#include "core/write/report/before_after.h"
#include "core/write/report/phrases.h"
#include "core/write/runbook/runbook_item.h"

/* The kinds of node whose GPUs the plan touches. */
typedef struct {
    bool bare;
    bool live; /* with a manager */
    bool fixed;
    bool assumed; /* some start on a bare or live one */
} Touched;

static Touched find_touched(const Cluster *cluster, const Plan *plan)
{
    bool *touched = before_after_touched(cluster, plan);
    Touched kinds = {0};
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const Node *node = cluster_node_of(cluster, gpu);
        if (!touched[gpu])
            continue;
        *(node->manager == MANAGER_NONE      ? &kinds.bare
          : manager_is_static(node->manager) ? &kinds.fixed
                                             : &kinds.live) = true;
        kinds.assumed |=
            !manager_is_static(node->manager) && node->assumed & (ASSUMED_STARTS | ASSUMED_GPUS);
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        kinds.assumed |= cluster->workloads[w].start_assumed && !slot_pending(at) &&
                         touched[at.gpu] && !cluster_gpu_is_static(cluster, at.gpu);
    }
    free(touched);
    return kinds;
}

/* `column` is the table's: "Before" or "After". */
static void add_layout_checks(Touched touched, const char *column, const char *otherwise, Text *out)
{
    if (touched.bare)
        text_addf(out,
                  "- [ ] On each GPU in the table above%s, `nvidia-smi mig -i GPU -lgi` shows the "
                  "profiles and starts under %s.%s\n",
                  touched.live || touched.fixed ? " whose node has no manager" : "", column,
                  otherwise);
    if (touched.live)
        text_addf(out,
                  "- [ ] Where the manager creates instances on demand, a fresh dump shows the "
                  "profiles and starts under %s.%s\n",
                  column, otherwise);
    if (touched.fixed)
        text_addf(out,
                  "- [ ] Each node with a fixed layout has the workloads under %s, and as many "
                  "idle instances of each profile. Starts do not matter there.%s\n",
                  column, otherwise);
}

static void add_preparations(const Plan *plan, Touched touched, Text *out)
{
    text_add(out, "\n## Before you begin\n\n");
    bool buys = false;
    for (int offer = 0; offer < plan->options.buy.count; offer++)
        buys |= plan->bought[offer] > 0;
    if (buys)
        text_add(out, "- [ ] The nodes to buy are in service, and empty.\n");
    add_layout_checks(touched, "Before", " If not, import and plan again.", out);
    if (touched.assumed)
        text_add(out, "- [ ] **Some starts were assumed.** Each workload on those GPUs really runs "
                      "in the instance that the table gives it. If not, import and plan again.\n");
    if (touched.bare)
        text_add(out, "- [ ] MIG is on for each GPU that receives a workload: `nvidia-smi -i GPU "
                      "--query-gpu=mig.mode.current --format=csv,noheader`\n"
                      "- [ ] Nothing else will create or destroy instances on them meanwhile.\n");
    if (touched.live || touched.fixed || plan->cost.waits)
        text_add(out, "- [ ] The drained nodes are closed to new work, and no scheduler will take "
                      "the instances and slices that the plan frees or needs.\n");
    text_add(out,
             "\nThe steps of a wave may run at the same time. Finish a wave before you begin the "
             "next; its end is a safe place to stop.");
    if (touched.bare)
        text_add(out,
                 " Run the commands as root, and always with "
                 "`-i`. `GI` stands for the Instance ID that `nvidia-smi mig -i GPU -lgi` shows at "
                 "that start: look it up each time, since it cannot be computed.");
    if (touched.live || touched.fixed)
        text_add(out, " On a node that has a manager, change instances only as its steps say.");
    text_add_char(out, '\n');
}

static void add_waves(Board *board, const Plan *plan, Text *out)
{
    const Schedule *schedule = &plan->schedule;
    double now = 0;
    for (int first = 0, window = 0, end; first < schedule->count; first = end) {
        const double began = now;
        end = schedule_wave_end(schedule, first);
        now = timing_wave_end(&plan->options.limits.timing, board->cluster, schedule, first, began);
        text_addf(out, "\n## Wave %d of %d\n\n", schedule->steps[first].wave, plan->cost.waves);
        text_add_count(out, end - first, "step");
        text_add(out, ", an estimated ");
        duration_add(out, now - began);
        text_add(out, ".\n\n");
        for (int s = first; s < end; s++) {
            text_addf(out, "- [ ] **Step %d.** ", s + 1);
            runbook_item(board, schedule, &schedule->steps[s], out);
        }
        if (schedule->steps[first].ends_window && end < schedule->count)
            text_addf(out,
                      "\n**Window %d ends here.** Every node is back and nothing is stopped. "
                      "Before the next window, check that the cluster has not changed.\n",
                      ++window);
    }
}

static void add_rollback(Board *board, const Plan *plan, Text *out)
{
    const Schedule *schedule = &plan->schedule;
    text_add(out, "\n## Rollback\n\n"
                  "Begin with the wave that you were in, and roll back each wave down to wave 1. "
                  "Skip the steps that were never begun. Of a step left half done, skip whatever "
                  "is already as it should be. The GPUs that workloads return to must still be in "
                  "service, so roll back before you take a drained node down.");
    text_add(out, plan->before.crowding ? " The start had replicas over their limits, and a "
                                          "scheduler may refuse to put them back so.\n"
                                        : "\n");
    bool lasting = false;
    for (int s = 0; s < schedule->count; s++)
        lasting |= !rollback_can_undo(schedule->steps[s].action);
    Rollback rollback = rollback_new(board->cluster, schedule);
    for (int first = 0, end; first < schedule->count; first = end) {
        const int wave = rollback.schedule.steps[first].wave;
        end = schedule_wave_end(&rollback.schedule, first);
        text_addf(out, "\n### Roll back wave %d\n\n", wave);
        for (int s = first; s < end; s++) {
            const Step *step = &rollback.schedule.steps[s];
            if (rollback_can_undo(step->action)) {
                text_addf(out, "- [ ] **Undo step %d.** ", rollback.undoes[s] + 1);
                runbook_item(board, &rollback.schedule, step, out);
            } else {
                text_addf(out, "- **Step %d cannot be undone.** ", rollback.undoes[s] + 1);
                runbook_no_undo(board->cluster, step, out);
            }
        }
        text_add(out, "\nThe workloads are now as they were ");
        if (wave > 1)
            text_addf(out, "after wave %d", wave - 1);
        else
            text_add(out, "at the start");
        text_add(out, lasting ? ", but for the steps that cannot be undone.\n" : ".\n");
    }
    rollback_free(&rollback);
}

void runbook_steps(const Cluster *cluster, const Plan *plan, Text *out)
{
    const Touched touched = find_touched(cluster, plan);
    Board board = board_new(cluster, NULL);
    add_preparations(plan, touched, out);
    add_waves(&board, plan, out);
    text_add(out, "\n## At the end\n\n");
    add_layout_checks(touched, "After", "", out);
    add_rollback(&board, plan, out);
    board_free(&board);
}
