#include "core/write/runbook/runbook_item.h"

#include "core/write/report/phrases.h"
#include "core/write/runbook/markdown.h"
#include "core/write/runbook/smi_names.h"

#define ITEM "  - [ ] "

static Manager manager_of(const Cluster *cluster, int gpu)
{
    return cluster_node_of(cluster, gpu)->manager;
}

static void add_node(const Cluster *cluster, int gpu, Text *out)
{
    markdown_add_code(out, cluster_node_of(cluster, gpu)->name, false);
}

static void add_slot(const Cluster *cluster, const char *preposition, Slot slot, Text *out)
{
    if (slot_pending(slot))
        return;
    Text name = {0};
    phrase_known_gpu(cluster, slot.gpu, &name);
    text_addf(out, " %s ", preposition);
    markdown_add_code(out, name.bytes, false);
    if (!cluster_gpu_is_static(cluster, slot.gpu))
        text_addf(out, " at %d", slot.start);
    text_free(&name);
}

static void add_command(const Cluster *cluster, int gpu, Text *out)
{
    text_add(out, "`nvidia-smi mig -i ");
    smi_add_gpu(cluster, gpu, out);
}

/* An instance on a live node that holds no workload. */
static void add_destruction(const Cluster *cluster, const char *adjective, const Profile *profile,
                            Slot slot, Text *out)
{
    const Manager manager = manager_of(cluster, slot.gpu);
    if (manager != MANAGER_NONE) {
        text_addf(out, ITEM "Check that %s has destroyed the %s%s", manager_name(manager),
                  adjective, profile->name);
        add_slot(cluster, "on", slot, out);
        text_add(out, ".\n");
        return;
    }
    text_addf(out, ITEM "Destroy the %s%s at start %d on ", adjective, profile->name, slot.start);
    add_node(cluster, slot.gpu, out);
    text_add(out, ": ");
    add_command(cluster, slot.gpu, out);
    text_add(out, " -gi GI -dci`, then ");
    add_command(cluster, slot.gpu, out);
    text_add(out, " -gi GI -dgi`\n");
}

/* Returns whether one of them is just the instance that the step needs, and so stays. */
static bool clear_idle(Board *board, const Step *step, int gpu, const Profile *needed, Text *out)
{
    IdleInstance taken[MODEL_MAX_SLICES];
    bool reused = false;
    for (int i = 0, count = schedule_take_idle(step, board, gpu, taken); i < count; i++) {
        if (needed && taken[i].profile == needed && taken[i].slot.start == step->to.start)
            reused = true;
        else
            add_destruction(board->cluster, "idle ", taken[i].profile, taken[i].slot, out);
    }
    return reused;
}

static void add_creation(const Cluster *cluster, const Profile *profile, Slot slot, Text *out)
{
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    text_addf(out, ITEM "Create the %s on ", profile->name);
    add_node(cluster, slot.gpu, out);
    text_add(out, ": ");
    add_command(cluster, slot.gpu, out);
    text_add(out, " -cgi ");
    smi_add_id(model, profile, out);
    text_addf(out, ":%d -C`%s\n", slot.start,
              smi_knows_id(model, profile) ? "" : ", with the profile's ID from `-lgip`");
}

static void add_arrival(Board *board, const Step *step, Text *out)
{
    const Cluster *cluster = board->cluster;
    const Profile *profile = cluster_profile_at(cluster, step->workload, step->to);
    const Manager manager = manager_of(cluster, step->to.gpu);
    const bool exists =
        clear_idle(board, step, step->to.gpu, profile, out) || manager_is_static(manager);
    if (exists) {
        text_addf(out, ITEM "Start the workload in an idle %s", profile->name);
        add_slot(cluster, "on", step->to, out);
    } else if (manager == MANAGER_NONE) {
        add_creation(cluster, profile, step->to, out);
        text_add(out, ITEM "Start the workload there");
    } else {
        text_addf(out, ITEM "Start the workload, asking %s for a %s", manager_name(manager),
                  profile->name);
        add_slot(cluster, "on", step->to, out);
    }
    text_addf(out, ", and wait until it %s.\n",
              cluster->workloads[step->workload].job ? "runs" : "serves");
    if (manager != MANAGER_NONE && !manager_is_static(manager))
        text_addf(out,
                  ITEM "Check that it got that profile, GPU and start, since %s chooses for "
                       "itself. If not, import and plan again.\n",
                  manager_name(manager));
}

static void add_departure(const Cluster *cluster, const Step *step, Text *out)
{
    text_add(out, step->action == ACTION_WAIT ? ITEM "Check that the job has ended"
                                              : ITEM "Stop the workload");
    add_slot(cluster, "on", step->from, out);
    text_add(out, step->action == ACTION_WAIT ? ". Do not stop it." : ".");
    text_add(out, cluster_gpu_is_static(cluster, step->from.gpu) ? " Its instance stays, idle.\n"
                                                                 : "\n");
    if (!cluster_gpu_is_static(cluster, step->from.gpu))
        add_destruction(cluster, "", cluster_profile_at(cluster, step->workload, step->from),
                        step->from, out);
}

/* What follows the step's places. */
static void add_remarks(const Cluster *cluster, const Step *step, Text *out)
{
    const Workload *own = &cluster->workloads[step->workload];
    if (step->action == ACTION_MOVE && step->from.mark != step->to.mark)
        text_addf(out, ", resizing it from %s to %s",
                  cluster_profile_name(cluster, step->workload, step->from),
                  cluster_profile_name(cluster, step->workload, step->to));
    if (step->action == ACTION_WAIT) {
        text_add(out, " to end, which it does within ");
        duration_add(out, own->ends_in);
        text_add(out, " of the plan's start.");
    } else if (step->action == ACTION_STOP) {
        text_add(out, own->job ? ". **It is down from here, and loses its work so far.**"
                               : ". **It is down from here.**");
    } else if (step->action == ACTION_REMOVE) {
        text_add(out, ". **This cannot be undone.**");
    } else {
        text_add(out, step->staging ? ", for now (staging)." : ".");
    }
    if (own->group != NO_LABEL) {
        text_add(out, " Do it together with the rest of its group, ");
        markdown_add_code(out, registry_label_name(cluster->registry, own->group), false);
        text_add_char(out, '.');
    }
    text_add_char(out, '\n');
}

static void add_repartition(const Cluster *cluster, const Schedule *schedule, const Step *step,
                            Text *out)
{
    static const char *const ways[MANAGER_COUNT] = {
        [MANAGER_GPU_OPERATOR] =
            "Add that layout to the MIG manager's ConfigMap under a name not used before, and set "
            "the node's label `nvidia.com/mig.config` to that name.",
        [MANAGER_DRA_STATIC] =
            "Apply that layout with mig-parted, and restart the node's DRA kubelet plugin.",
        [MANAGER_SLURM] = "Stop slurmd, apply that layout with mig-parted, correct the node's "
                          "`Gres=` in slurm.conf, restart slurmctld and start slurmd.",
        [MANAGER_STATIC] = "Have whatever owns the node's layout apply it.",
    };
    text_add(out, ITEM "The layout to reach is: ");
    phrase_layout(cluster, schedule, step, out);
    text_addf(out,
              ". Any starts will do.\n" ITEM "%s\n" ITEM
              "Wait until the node offers exactly those instances.\n",
              ways[cluster->nodes[step->node].manager]);
}

static void add_maintenance(Board *board, const Step *step, Text *out)
{
    const Node *node = &board->cluster->nodes[step->node];
    for (int i = 0; i < node->gpu_count; i++)
        clear_idle(board, step, node->first_gpu + i, NULL, out);
    text_addf(out,
              ITEM "Do the maintenance. **This runbook cannot undo it.**\n" ITEM
                   "Wait until the node is back, with %s.\n",
              manager_is_static(node->manager) ? "the same instances as before"
                                               : "MIG on wherever it was on before");
}

static bool is_open(const Cluster *cluster, const Node *node)
{
    bool open = false;
    for (int i = 0; i < node->gpu_count; i++)
        open |= !cluster->gpus[node->first_gpu + i].drained &&
                !cluster->gpus[node->first_gpu + i].cordoned;
    return open;
}

static void add_node_step(Board *board, const Schedule *schedule, const Step *step, Text *out)
{
    const Node *node = &board->cluster->nodes[step->node];
    markdown_add_code(out, node->name, false);
    text_add(out,
             ".\n" ITEM "Close the node to new work, and check that no workload runs on it.\n");
    if (step->action == ACTION_REPARTITION)
        add_repartition(board->cluster, schedule, step, out);
    else
        add_maintenance(board, step, out);
    text_add(out, is_open(board->cluster, node) ? ITEM "Open the node to work again.\n"
                                                : ITEM
                      "Leave the node closed, as the plan has it.\n");
}

void runbook_item(Board *board, const Schedule *schedule, const Step *step, Text *out)
{
    static const char *const verbs[ACTION_COUNT] = {[ACTION_PLACE] = "Place",
                                                    [ACTION_MOVE] = "Move",
                                                    [ACTION_STOP] = "Stop",
                                                    [ACTION_START] = "Start",
                                                    [ACTION_REMOVE] = "Remove",
                                                    [ACTION_WAIT] = "Wait for",
                                                    [ACTION_REPARTITION] = "Repartition",
                                                    [ACTION_MAINTAIN] = "Maintain"};
    const Cluster *cluster = board->cluster;
    text_addf(out, "%s ", verbs[step->action]);
    if (step_is_of_node(step)) {
        add_node_step(board, schedule, step, out);
        return;
    }
    markdown_add_code(out, cluster->workloads[step->workload].name, false);
    add_slot(cluster, step->action == ACTION_MOVE ? "from" : "on", step->from, out);
    add_slot(cluster, step->action == ACTION_MOVE ? "to" : "on", step->to, out);
    add_remarks(cluster, step, out);
    if (!slot_pending(step->to))
        add_arrival(board, step, out);
    if (!slot_pending(step->from))
        add_departure(cluster, step, out);
}

void runbook_no_undo(const Cluster *cluster, const Step *step, Text *out)
{
    const bool of_node = step_is_of_node(step);
    markdown_add_code(
        out, of_node ? cluster->nodes[step->node].name : cluster->workloads[step->workload].name,
        false);
    text_add(
        out,
        of_node
            ? " keeps whatever was done to it. See that it is back in service before you go on.\n"
        : step->action == ACTION_WAIT
            ? " has ended, or will end by itself.\n"
            : " is gone. To have it back, deploy it anew and plan again.\n");
}
