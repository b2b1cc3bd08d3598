/* What the runbook has before its first wave, and after its last. Every change is the script's. */
#include <string.h>

#include "core/write/runbook/sections.h"

void runbook_add_words(const Operations *list, const char *mode, int until, Text *out)
{
    AUTO(text_free) Text hooks = {0};
    operations_add_hooks(list, true, &hooks);
    text_addf(out, "sh plan.sh %s%s", mode, hooks.length ? " --hooks hooks.sh" : "");
    if (until)
        text_addf(out, " --until %d", until);
}

void runbook_add_command(const Operations *list, const char *mode, int until, Text *out)
{
    text_add(out, "\n```sh\n");
    runbook_add_words(list, mode, until, out);
    text_add(out, "\n```\n");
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
        {"wait_workload",
         "# The same: returns once that copy serves.\n"
         "wait_workload() { until curl -fs \"http://$2:8000/health\"; do sleep 5; done; }\n"},
        {"stop_workload",
         "# NAME NODE GPU START PROFILE INSTANCE: stops the copy there, and no other.\n"
         "stop_workload() { on_node \"$2\" systemctl stop \"$1@$MIGPLAN_MIG_UUID\"; }\n"},
        {"wait_job",
         "# NAME NODE GPU START PROFILE INSTANCE: returns once the job has ended.\n"
         "wait_job() { while on_node \"$2\" systemctl is-active \"$1\"; do sleep 60; done; }\n"},
        {"maintain_node", "# NODE: does the maintenance, and returns once the node is back.\n"
                          "maintain_node() { ansible-playbook --limit \"$1\" patch.yml; }\n"},
    };
    AUTO(text_free) Text needed = {0};
    operations_add_hooks(list, true, &needed);
    /* Going back stops what was started, and starts what was stopped. */
    const bool runs_workloads = strstr(text_string(&needed), "_workload");
    const bool repartitions = strstr(text_string(&needed), "repartition_node");
    if (needed.length)
        text_add(out, "\n- [ ] Define these functions for your site, in `hooks.sh`. These are only "
                      "examples, and several run at once.\n\n```text\n");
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
                  list->scheduler == SCHEDULER_SLURM ? " &&\n    ansible-playbook update-gres.yml "
                                                       "# corrects Gres=, and restarts the daemons"
                                                     : "");
    text_add(out, needed.length ? "```\n" : "");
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
    text_add(out, "\n## Before you begin\n\nEach command stops at its first failure, and says what "
                  "state each step is in. Mend the cause and run it again, or go back.\n"
                  "\n- [ ] Save the script at the end of this runbook as `plan.sh`. With no "
                  "option, it prints all that it would do.\n");
    bool buys = false;
    for (int offer = 0; offer < plan->options.buy.count; offer++)
        buys |= plan->bought[offer] > 0;
    text_add(out, buys ? "\n- [ ] The nodes to buy are in service, and empty.\n" : "");
    if (relies_on_assumed_starts(states))
        text_add(out,
                 "\n- [ ] **Some starts were assumed.** Each workload on those GPUs really runs "
                 "in the instance that the last table gives it. If not, import and plan again.\n");
    if (list->scheduler == SCHEDULER_KUBERNETES)
        text_add(
            out,
            "\n- [ ] The readiness probes of the services that move wait for the model to load.\n");
    else if (list->scheduler == SCHEDULER_NONE && list->managers & ~(1U << MANAGER_NONE))
        text_add(out,
                 "\n- [ ] The drained nodes are closed to new work, and no scheduler will take "
                 "the instances and slices that the plan frees or needs.\n");
    add_hooks(list, out);
    text_add(
        out,
        "\n- [ ] The cluster is the right one, and as the plan needs it. This changes nothing.\n");
    runbook_add_command(list, "--check", 0, out);
    if (!list->wave_count) {
        text_add(out, "\n- [ ] Take the drained nodes out of service.\n");
        runbook_add_command(list, "--apply", 0, out);
    }
}

void runbook_return_to_service(const Operations *list, Text *out)
{
    text_add(out,
             "\n## Return to service\n\n- [ ] The last command said that the plan is complete.\n");
    if (list->scheduler != SCHEDULER_NONE)
        text_add(out, "\n- [ ] If a command was killed and you will not go on, `sh plan.sh "
                      "--cleanup` removes what it left.\n");
    AUTO(text_free) Text names = {0};
    const bool slurm = list->scheduler == SCHEDULER_SLURM;
    for (int n = 0; n < list->cluster->node_count; n++) {
        if ((list->roles[n] & (ROLE_DRAINED | ROLE_FREED)) == ROLE_DRAINED &&
            operations_schedules(list, n))
            text_addf(&names, "%s%s",
                      !names.length ? ""
                      : slurm       ? ","
                                    : " ",
                      list->cluster->nodes[n].name);
    }
    if (names.length)
        text_addf(out,
                  "\n- [ ] **Later**, once your work on the drained nodes is over, return them to "
                  "service.\n\n```sh\n%s%s\n```\n",
                  slurm ? "scontrol update State=RESUME NodeName=" : "kubectl uncordon ",
                  names.bytes);
}
