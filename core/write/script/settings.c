#include "core/write/script/settings.h"

#include <math.h>
#include <stdlib.h>

#include "core/io/import/inventory/dump_commands.h"
#include "core/operations/scheduler_names.h"
#include "core/write/report/phrases.h"
#include "core/write/report/step_facts.h"
#include "core/write/shell/shell_text.h"

/* Leaves the text empty. */
static void add_text(const char *variable, Text *text, Text *out)
{
    AUTO(text_free) Text word = {0};
    shell_add_word(&word, text_string(text));
    text_addf(out, "    %s=%s\n", variable, word.bytes + 1);
    text_free(text);
}

static void add_flag(const char *variable, bool value, Text *out)
{
    text_addf(out, "    %s='%s'\n", variable, value ? "yes" : "");
}

/* Those of the scheduler that have all the roles `with`, and none of `without`. */
static void add_nodes(const Operations *list, const char *variable, unsigned with, unsigned without,
                      Text *out)
{
    text_addf(out, "    %s='", variable);
    for (int n = 0, listed = 0; n < list->cluster->node_count; n++) {
        if ((list->roles[n] & (with | without)) == with && operations_schedules(list, n))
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

static int count_gpus(const Cluster *cluster, const Node *node, bool drained)
{
    int count = 0;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++)
        count += drained ? cluster->gpus[gpu].drained : cluster->gpus[gpu].cordoned;
    return count;
}

/* Where a pod may go when its own target has no room, or the plan does not know it. */
static void add_open_nodes(const Operations *list, const unsigned *fates, const Plan *plan,
                           Text *out)
{
    const Cluster *cluster = list->cluster;
    const unsigned spared = plan->options.goal == GOAL_CONSOLIDATE ? FATE_FREED | FATE_UNUSED : 0;
    Text names = {0};
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        if (operations_schedules(list, n) && !(fates[n] & spared) &&
            !count_gpus(cluster, node, true) && !count_gpus(cluster, node, false))
            text_addf(&names, "%s%s", names.length ? " " : "", node->name);
    }
    add_text("open_nodes", &names, out);
}

/* The services whose new pods are never moved unplanned, and the time that any other gets. */
static void add_strays(const Operations *list, const Plan *plan, Text *out)
{
    enum { STRAY_MARGIN = 1200, LONGEST = 999999999 };
    const Cluster *cluster = list->cluster;
    AUTO_FREE bool *fixed = alloc_array(cluster->service_count, sizeof *fixed);
    double longest = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        const Slot at = cluster->at[w];
        if (own->service == NO_SERVICE || slot_pending(at))
            continue;
        fixed[own->service] |=
            own->pinned || own->job || !cluster->services[own->service].max_surge;
        longest = fmax(longest, timing_load(&plan->options.limits.timing, own,
                                            cluster_model(cluster, at.gpu),
                                            cluster_profile_at(cluster, w, at)));
    }
    Text names = {0};
    for (int s = 0; s < cluster->service_count; s++) {
        if (fixed[s] && scheduler_service_is_plain(cluster->services[s].name))
            text_addf(&names, "%s%s", names.length ? " " : "", cluster->services[s].name);
    }
    add_text("fixed_services", &names, out);
    text_addf(out, "    stray_seconds=%d\n", (int)fmin(2 * longest + STRAY_MARGIN, LONGEST));
}

static void add_closed(const Cluster *cluster, const Node *node, bool drained, Text *command)
{
    const int count = count_gpus(cluster, node, drained);
    const char *flag = drained ? "drain" : "cordon";
    if (count == node->gpu_count)
        text_addf(command, " --%s %s", flag, node->name);
    for (int i = 0; count < node->gpu_count && i < node->gpu_count; i++) {
        const Gpu *gpu = &cluster->gpus[node->first_gpu + i];
        if (drained ? gpu->drained : gpu->cordoned)
            text_addf(command, " --%s %s/%d", flag, node->name, i);
    }
}

/* The script adds the nodes that a roll has left. */
static void add_replanning(const Operations *list, const Plan *plan, Text *out)
{
    const Limits *limits = &plan->options.limits;
    Text command = {0};
    if (list->scheduler != SCHEDULER_NONE && !plan->by_hand && !plan->for_one) {
        if (list->scheduler == SCHEDULER_SLURM)
            text_add(&command, "{ " SLURM_DUMP "; }");
        else
            text_addf(&command, "kubectl get " KUBECTL_KINDS "%s -A -o json",
                      operations_use_dra(list) ? "," DRA_KINDS : "");
        text_addf(&command, " | migplan plan %s -", goal_info(plan->options.goal)->name);
        for (int n = 0; n < list->cluster->node_count; n++) {
            for (int drained = true; operations_schedules(list, n) && drained >= false; drained--)
                add_closed(list->cluster, &list->cluster->nodes[n], drained, &command);
        }
        for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
            if (limit == LIMIT_TIME || !limit_is_set(limits, limit))
                continue;
            text_addf(&command, " --%s%s", limit_info(limit)->flag,
                      limit_info(limit)->value ? " " : "");
            if (limit_info(limit)->value)
                limit_add_value(limits, limit, &command);
        }
    }
    add_text("replan", &command, out);
}

static void add_shortfalls(const Cluster *cluster, const Plan *plan, const unsigned *fates,
                           Text *out)
{
    AUTO_FREE unsigned *left = alloc_array(cluster->node_count, sizeof *left);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(plan->at[w]) && cluster->gpus[plan->at[w].gpu].drained)
            left[cluster->gpus[plan->at[w].gpu].node] = true;
    }
    Text stranded = {0};
    Text text = {0};
    if (plan_falls_short(plan))
        phrase_summary(plan, &text);
    if (plan->after.stranded_size) {
        text_add(&stranded, "Workloads KEEP RUNNING on ");
        phrase_nodes(cluster, left, true, FEW_NAMES, &stranded);
        text_addf(&text, " %s.", stranded.bytes);
    }
    add_text("shortfall", &text, out);
    add_text("stranded", &stranded, out);
    phrase_nodes(cluster, fates, FATE_LEFT_OUT, ALL_NAMES, &text);
    add_text("left_out", &text, out);
}

void settings_add(const Operations *list, const Operations *back, const Plan *plan, Text *out)
{
    AUTO_FREE unsigned *fates = fates_of(list->cluster, plan);
    bool stops = false;
    bool clears_idle = false;
    for (int s = 0; s < plan->schedule.count; s++)
        stops |= plan->schedule.steps[s].action == ACTION_STOP ||
                 plan->schedule.steps[s].action == ACTION_PLACE;
    for (int i = 0; i < list->wave_count; i++)
        clears_idle |= list->waves[i].clearing.first < list->waves[i].clearing.end;
    text_addf(out, "\nsettings() {\n    waves=%d scheduler='%s'\n", list->wave_count,
              list->scheduler == SCHEDULER_NONE ? "" : scheduler_names[list->scheduler]);
    add_flag("uses_dra", operations_use_dra(list), out);
    add_flag("has_stops", stops, out); /* Going back stops what was placed. */
    add_flag("clears_idle", clears_idle, out);
    add_flag("maintains", plan->cost.rounds, out);
    add_hooks(list, "needed_hooks", true, out);
    add_hooks(list, "all_hooks", false, out);
    add_hooks(back, "hooks_back", true, out);
    add_hooks(back, "all_hooks_back", false, out);
    add_nodes(list, "plan_nodes", 0, 0, out);
    add_nodes(list, "used_nodes", ROLE_USED, 0, out);
    add_nodes(list, "target_nodes", ROLE_TARGET, 0, out);
    add_nodes(list, "drained_nodes", ROLE_DRAINED, 0, out);
    add_nodes(list, "freed_nodes", ROLE_FREED, ROLE_DRAINED, out);
    add_nodes(list, "emptied_nodes", ROLE_EMPTIED, 0, out);
    add_nodes(list, "repartitioned_nodes", ROLE_REPARTITIONED, 0, out);
    add_nodes(list, "maintained_nodes", ROLE_MAINTAINED, 0, out);
    add_open_nodes(list, fates, plan, out);
    add_strays(list, plan, out);
    add_replanning(list, plan, out);
    add_respelling(list->cluster, out);
    add_shortfalls(list->cluster, plan, fates, out);
    text_add(out, "}\n");
}
