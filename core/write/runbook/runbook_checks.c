/* What the runbook has before its first wave, and after its last. */
#include <string.h>

#include "core/base/unicode.h"
#include "core/operations/scheduler_names.h"
#include "core/write/runbook/commands.h"
#include "core/write/runbook/sections.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"

static bool has_nameless_space(const Operations *list)
{
    for (int t = 0; t < list->task_count; t++) {
        const Task *task = &list->tasks[t];
        SchedulerName name;
        if (task->by_scheduler && !step_is_of_node(task->step) &&
            scheduler_name(list->cluster, list->scheduler, task->step->workload, &name) &&
            !*name.space)
            return true;
    }
    return false;
}

static void add_kubernetes_tools(const Operations *list, Text *out)
{
    if (has_nameless_space(list))
        text_add(out, "namespace=default # the input did not give the pods' own: correct this\n");
    text_add(out, "gpu_nodes() { echo");
    for (int n = 0; n < list->cluster->node_count; n++) {
        if (operations_schedules(list, n))
            text_addf(out, " %s", list->cluster->nodes[n].name);
    }
    text_add(out, "; }\n");
    shell_add_file(out, "kubernetes_tools");
    shell_add_file(out, "runbook_kubernetes");
    if (operations_use_dra(list))
        shell_add_file(out, "dra_tools");
    if (operations_have(list, OPERATION_REPARTITION, false) &&
        operations_use(list, MANAGER_GPU_OPERATOR)) {
        shell_add_file(out, "operator_tools");
        shell_add_file(out, "runbook_operator");
    }
}

static void add_tools(const Operations *list, Text *out)
{
    text_add(out,
             "\n- [ ] Paste these functions into bash, and keep that shell to the end: the steps "
             "leave names in its variables. They change nothing yet.\n\n<details><summary>Shell "
             "functions</summary>\n\n```sh\nnewline='\n'\n");
    if (list->scheduler == SCHEDULER_KUBERNETES)
        add_kubernetes_tools(list, out);
    if (list->scheduler == SCHEDULER_SLURM) {
        shell_add_file(out, "slurm_tools");
        shell_add_file(out, "runbook_slurm");
    }
    if (list->scheduler != SCHEDULER_NONE)
        shell_add_file(out, "runbook_tools");
    if (operations_use(list, MANAGER_NONE)) {
        shell_add_file(out, "smi_tools");
        shell_add_file(out, "runbook_smi");
    }
    text_add(out, "```\n\n</details>\n");
}

static void add_hooks(const Operations *list, Text *out)
{
    static const struct {
        const char *name;
        const char *example;
    } hooks[] = {
        {"on_node", "# NODE COMMAND...: runs it there as root.\n"
                    "on_node() { node=$1; shift; ssh -n -- \"$node\" sudo \"$@\"; }\n"},
        {"start_workload",
         "# NAME NODE GPU START PROFILE INSTANCE: starts a copy there, without waiting for it.\n"
         "start_workload() { on_node \"$2\" systemctl start \"$1@$MIGPLAN_MIG_UUID\"; }\n"},
        {"wait_workload", "# The same: returns once that copy serves.\n"
                          "wait_workload() { read -rp \"Press Enter once $1 serves on $2: \"; }\n"},
        {"stop_workload",
         "# NAME NODE GPU START PROFILE INSTANCE: stops the copy there, and no other.\n"
         "stop_workload() { on_node \"$2\" systemctl stop \"$1@$MIGPLAN_MIG_UUID\"; }\n"},
        {"wait_job", "# NAME NODE GPU START PROFILE INSTANCE: returns once the job has ended.\n"
                     "wait_job() { read -rp \"Press Enter once $1 has ended on $2: \"; }\n"},
        {"maintain_node", "# NODE: does the maintenance, and returns once the node is back.\n"
                          "maintain_node() { read -rp \"Press Enter once $1 is back: \"; }\n"},
    };
    AUTO(text_free) Text needed = {0};
    operations_add_hooks(list, true, &needed);
    /* Going back stops what was started, and starts what was stopped. */
    const bool runs_workloads = strstr(text_string(&needed), "_workload");
    const bool repartitions =
        strstr(text_string(&needed), "repartition_node") ||
        (operations_have(list, OPERATION_REPARTITION, false) && operations_use_dra(list));
    if (needed.length || repartitions)
        text_add(out, "\n- [ ] Define these functions for your site. They are the script's hooks, "
                      "and these are only examples.\n\n```text\n");
    for (int i = 0; i < COUNT_OF(hooks); i++) {
        if (strstr(text_string(&needed), hooks[i].name) ||
            (runs_workloads && strstr(hooks[i].name, "_workload")))
            text_add(out, hooks[i].example);
    }
    if (repartitions)
        text_addf(out,
                  "# NODE FILE CONFIG: gives the empty node that layout.\nrepartition_node() {\n"
                  "%s    ssh \"$1\" sudo nvidia-mig-parted apply -f - -c \"$3\" <\"$2\"%s\n}\n",
                  list->scheduler == SCHEDULER_SLURM
                      ? "    ssh \"$1\" sudo systemctl stop slurmd && # and DCGM, if it runs\n"
                      : "",
                  list->scheduler == SCHEDULER_SLURM
                      ? " &&\n    read -rp \"Correct Gres= for $1 in slurm.conf on every host, "
                        "then press Enter: \" &&\n    sudo systemctl restart slurmctld && ssh "
                        "\"$1\" sudo systemctl start slurmd"
                      : "");
    text_add(out, needed.length || repartitions ? "```\n" : "");
}

/* Of the GPUs without a manager that the plan touches. */
static void add_layout_check(const BeforeAfter *states, const Board *board, const char *title,
                             Text *out)
{
    const Cluster *cluster = states->cluster;
    AUTO_FREE bool *touched = before_after_touched(cluster, states->plan);
    AUTO(text_free) Text commands = {0};
    AUTO(text_free) Text output = {0};
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        if (!touched[gpu] || !operations_use_smi(cluster, gpu))
            continue;
        text_add(&commands, "layout");
        arguments_add_node_and_gpu(cluster, gpu, &commands);
        text_add_char(&commands, '\n');
        text_add(&output, "    ");
        unicode_add_safe(&output, cluster_node_of(cluster, gpu)->name);
        text_add(&output, ", GPU");
        arguments_add_gpu(cluster, gpu, &output);
        text_add(&output, ": ");
        const size_t length = output.length;
        arguments_add_layout(board, gpu, &output);
        text_add(&output, output.length > length ? "\n" : "empty\n");
    }
    if (commands.length)
        text_addf(out, "\n- [ ] %s\n\n```sh\n%s```\n\nExpect:\n\n%s", title, commands.bytes,
                  output.bytes);
}

static void add_node_list(const Operations *list, unsigned roles, const char *separator, Text *line)
{
    for (int n = 0, listed = 0; n < list->cluster->node_count; n++) {
        if (list->roles[n] & roles && operations_schedules(list, n))
            text_addf(line, "%s%s", listed++ ? separator : " ", list->cluster->nodes[n].name);
    }
}

static void add_scheduler_check(const Operations *list, Text *out)
{
    Block block = {.list = list};
    text_add(out,
             "\n- [ ] You are on the right cluster, and the nodes that the plan uses are up.\n");
    if (list->scheduler == SCHEDULER_SLURM) {
        block_command(&block, "scontrol show config | grep ClusterName");
        add_node_list(list, ROLE_USED, ",", block_command(&block, "sinfo -N -n"));
        block_expect(&block, "none that is to get a job to be drained or down");
    } else {
        block_command(&block, "kubectl config current-context");
        add_node_list(list, ROLE_USED, " ", block_command(&block, "kubectl get nodes"));
        block_expect(&block, "each to be `Ready`, and none that is to get a pod to be cordoned");
    }
    block_flush(&block, out);
    if (list->scheduler == SCHEDULER_KUBERNETES)
        text_add(out,
                 "\n- [ ] No rollout is under way in the services that move, and their readiness "
                 "probes wait for the model to load.\n");
}

/* Each node that has this role gets a command. Returns whether there was one. */
static bool add_for_nodes(const Operations *list, unsigned role, const char *title,
                          void (*command)(Block *, const char *), Text *out)
{
    Block block = {.list = list};
    for (int n = 0; n < list->cluster->node_count; n++) {
        if (list->roles[n] & role && operations_schedules(list, n))
            command(&block, list->cluster->nodes[n].name);
    }
    const bool any = block.commands.length;
    if (any)
        text_addf(out, "\n- [ ] %s\n", title);
    block_flush(&block, out);
    return any;
}

static bool relies_on_assumed_starts(const BeforeAfter *states)
{
    AUTO(notes_free) Notes notes = {0};
    notes_add_warnings(&notes, &(Report){.cluster = states->cluster, .plan = states->plan}, 1);
    bool relies = false;
    for (int i = 0; i < notes.count; i++)
        relies |= strcmp(notes.of[i].kind, NOTE_ASSUMED_STARTS) == 0;
    return relies;
}

void runbook_preparations(const Operations *list, const BeforeAfter *states, Text *out)
{
    const Plan *plan = states->plan;
    text_add(out, "\n## Before you begin\n\nPaste each block whole. It stops at its first failure: "
                  "then mend the cause, or go back. Finish a wave before you begin the next. "
                  "You may stop there, unless its end says otherwise.\n");
    bool buys = false;
    for (int offer = 0; offer < plan->options.buy.count; offer++)
        buys |= plan->bought[offer] > 0;
    text_add(out, buys ? "\n- [ ] The nodes to buy are in service, and empty.\n" : "");
    text_add(out, "\n- [ ] Nothing has changed since the plan was made. If you export the plan "
                  "as JSON too (`--format json`), `migplan verify PLAN.json DUMP` says `not-begun` "
                  "of a fresh dump.\n");
    if (relies_on_assumed_starts(states))
        text_add(out,
                 "\n- [ ] **Some starts were assumed.** Each workload on those GPUs really runs "
                 "in the instance that the last table gives it. If not, import and plan again.\n");
    if (list->scheduler != SCHEDULER_NONE)
        add_scheduler_check(list, out);
    else if (list->managers & ~(1U << MANAGER_NONE))
        text_add(out,
                 "\n- [ ] The drained nodes are closed to new work, and no scheduler will take "
                 "the instances and slices that the plan frees or needs.\n");
    add_hooks(list, out);
    add_tools(list, out);
    add_layout_check(
        states, &states->before,
        "The GPUs are as the plan expects, and nothing else will change them meanwhile.", out);
    add_for_nodes(list, ROLE_DRAINED, "Take the drained nodes out of service.", commands_cordon,
                  out);
}

void runbook_return_to_service(const Operations *list, const BeforeAfter *states, Text *out)
{
    text_add(out, "\n## Return to service\n");
    if (list->scheduler != SCHEDULER_NONE) {
        Block block = {.list = list};
        text_add(out, "\n- [ ] Open any node that is still closed for the plan.\n");
        block_command(&block, "close_only");
        if (operations_use_dra(list))
            block_command(&block, "kubectl delete resourceclaims -A -l " STEERING_CLAIM_LABEL);
        if (list->scheduler == SCHEDULER_KUBERNETES) {
            block_command(&block, "kubectl get pods -A -l migplan/replaced");
            block_expect(&block, "`No resources found`: a pod that is listed has no owner");
        }
        block_flush(&block, out);
    }
    if (add_for_nodes(list, ROLE_EMPTIED, "Nothing runs on the drained nodes' GPUs.",
                      commands_check_empty, out))
        text_add(out, "\nExpect `ok` for each.\n");
    add_layout_check(states, &states->after, "The GPUs are as the plan leaves them.", out);
    text_add(out, "\n- [ ] `migplan verify PLAN.json DUMP` says `done` of a fresh dump.\n");
    add_for_nodes(list, ROLE_DRAINED,
                  "**Later**, once your work on the drained nodes is over, return them to service.",
                  commands_uncordon, out);
}
