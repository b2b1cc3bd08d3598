/* The script is the shell files that its plan needs, then its settings and the plan. */
#include "core/write/script/script.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/hash.h"
#include "core/operations/build.h"
#include "core/write/report/notes.h"
#include "core/write/script/script_plan.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"
#include "core/write/text/styled_text.h"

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
        if (!(cluster->models_present >> m & 1))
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
    Text text = {0};
    Text word = {0};
    if (plan_falls_short(report->plan))
        phrase_summary(report->plan, &text);
    unsigned *left = alloc_array(report->cluster->node_count, sizeof *left);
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
    free(left);
    text_free(&text);
    text_free(&word);
}

bool script_write(const Report *report, Text *out, Error *error)
{
    if (!arguments_check_uuids(report->cluster, report->plan, error))
        return false;
    Operations list = operations_new(report->cluster, report->plan);
    Text warning = {0};
    notes_join_warnings(report, &warning);
    add_header(report, text_string(&warning), out);
    add_runtime(&list, out);
    const size_t begins = out->length;
    text_add(out, "\nsettings() {\n");
    add_settings(&list, out);
    add_shortfall(report, out);
    text_add(out, "}\n\n");
    script_add_plan(&list, report->plan, out);
    /* The ID tells one plan's record of progress from another's. */
    text_addf(out, "\nmain %08" PRIx32, hash_stable(out->bytes + begins));
    shell_add_word(out, text_string(&warning));
    text_add(out, " \"$@\"\n");
    text_free(&warning);
    operations_free(&list);
    return true;
}
