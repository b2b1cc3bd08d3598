#include "core/write/runbook/runbook_steps.h"

#include "core/migrate/rollback.h"
#include "core/write/runbook/markdown.h"
#include "core/write/runbook/smi_names.h"

static void add_node(const Cluster *cluster, int gpu, Text *out)
{
    markdown_add_code(out, cluster->nodes[cluster->gpus[gpu].node].name, false);
}

static void add_slot(const Cluster *cluster, const char *preposition, Slot slot, Text *out)
{
    if (slot_pending(slot))
        return;
    Text name = {0};
    cluster_add_gpu_name(cluster, slot.gpu, &name);
    text_addf(out, " %s ", preposition);
    markdown_add_code(out, name.bytes, false);
    text_addf(out, " at %d", slot.start);
    text_free(&name);
}

static void add_command(const Cluster *cluster, int gpu, Text *out)
{
    text_add(out, "`nvidia-smi mig -i ");
    smi_add_gpu(cluster, gpu, out);
}

static void add_creation(const Cluster *cluster, int workload, Slot slot, Text *out)
{
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(cluster, workload, slot);
    text_addf(out, "  - [ ] Create the %s on ", profile->name);
    add_node(cluster, slot.gpu, out);
    text_add(out, ": ");
    add_command(cluster, slot.gpu, out);
    text_add(out, " -cgi ");
    smi_add_id(model, profile, out);
    text_addf(out, ":%d -C`%s\n", slot.start,
              smi_knows_id(model, profile) ? "" : ", with the profile's ID from `-lgip`");
    text_add(out, "  - [ ] Start the workload there, and wait until it serves.\n");
}

static void add_removal(const Cluster *cluster, int workload, Slot slot, Text *out)
{
    text_add(out, "  - [ ] Stop the workload");
    add_slot(cluster, "on", slot, out);
    text_addf(out, ".\n  - [ ] Destroy the %s at start %d on ",
              cluster_profile_name(cluster, workload, slot), slot.start);
    add_node(cluster, slot.gpu, out);
    text_add(out, ": ");
    add_command(cluster, slot.gpu, out);
    text_add(out, " -gi GI -dci`, then ");
    add_command(cluster, slot.gpu, out);
    text_add(out, " -gi GI -dgi`\n");
}

/* The rest of a checklist item, after its label. */
static void add_step(const Cluster *cluster, const Step *step, Text *out)
{
    static const char *const verbs[] = {[ACTION_PLACE] = "Place",
                                        [ACTION_MOVE] = "Move",
                                        [ACTION_STOP] = "Stop",
                                        [ACTION_START] = "Start"};
    text_addf(out, "%s ", verbs[step->action]);
    markdown_add_code(out, cluster->workloads[step->workload].name, false);
    add_slot(cluster, step->action == ACTION_MOVE ? "from" : "on", step->from, out);
    add_slot(cluster, step->action == ACTION_MOVE ? "to" : "on", step->to, out);
    text_add(out, step->action == ACTION_STOP ? ". **It is down from here.**\n"
                  : step->staging             ? ", for now (staging).\n"
                                              : ".\n");
    if (!slot_pending(step->to))
        add_creation(cluster, step->workload, step->to, out);
    if (!slot_pending(step->from))
        add_removal(cluster, step->workload, step->from, out);
}

static void add_preparations(Text *out)
{
    text_add(
        out,
        "\n## Before you begin\n\n"
        "- [ ] On each GPU in the table above, `nvidia-smi mig -i GPU -lgi` shows the profiles "
        "and starts under Before. If not, import and plan again.\n"
        "- [ ] MIG is on for each GPU that receives a workload: `nvidia-smi -i GPU "
        "--query-gpu=mig.mode.current --format=csv,noheader`\n"
        "- [ ] Nothing else will create or destroy instances on them meanwhile.\n\n"
        "The steps of a wave may run at the same time. Finish a wave before you begin the "
        "next; its end is a safe place to stop. Run the commands as root, and always with "
        "`-i`. `GI` stands for the Instance ID that `nvidia-smi mig -i GPU -lgi` shows at "
        "that start: look it up each time, since it cannot be computed.\n");
}

static void add_wave(const Cluster *cluster, const Plan *plan, int first, int end, Text *out)
{
    text_addf(out, "\n## Wave %d of %d\n\n", plan->schedule.steps[first].wave, plan->cost.waves);
    text_add_count(out, end - first, "step");
    text_add(out, ", an estimated ");
    duration_add(out, timing_wave(&plan->options.limits.timing, cluster, &plan->schedule, first));
    text_add(out, ".\n\n");
    for (int s = first; s < end; s++) {
        text_addf(out, "- [ ] **Step %d.** ", s + 1);
        add_step(cluster, &plan->schedule.steps[s], out);
    }
}

static void add_rollback(const Cluster *cluster, const Schedule *schedule, Text *out)
{
    text_add(out, "\n## Rollback\n\n"
                  "Begin with the wave that you were in, and roll back each wave down to wave 1. "
                  "Skip the steps that were never begun. Of a step left half done, skip whatever "
                  "is already as it should be. The GPUs that workloads return to must still be in "
                  "service, so roll back before you take a drained node down.\n");
    Rollback rollback = rollback_new(schedule);
    for (int first = 0, end; first < schedule->count; first = end) {
        const int wave = rollback.schedule.steps[first].wave;
        end = schedule_wave_end(&rollback.schedule, first);
        text_addf(out, "\n### Roll back wave %d\n\n", wave);
        for (int s = first; s < end; s++) {
            text_addf(out, "- [ ] **Undo step %d.** ", rollback.undoes[s] + 1);
            add_step(cluster, &rollback.schedule.steps[s], out);
        }
        if (wave > 1)
            text_addf(out, "\nThe cluster is now as it was after wave %d.\n", wave - 1);
        else
            text_add(out, "\nThe cluster is now as it was at the start.\n");
    }
    rollback_free(&rollback);
}

void runbook_steps(const Cluster *cluster, const Plan *plan, Text *out)
{
    const Schedule *schedule = &plan->schedule;
    add_preparations(out);
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        add_wave(cluster, plan, first, end, out);
    }
    text_add(out, "\n## At the end\n\n"
                  "- [ ] On each GPU in the table above, `nvidia-smi mig -i GPU -lgi` shows the "
                  "profiles and starts under After.\n");
    add_rollback(cluster, schedule, out);
}
