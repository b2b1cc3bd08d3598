#include "core/plan/remedies.h"

#include <math.h>
#include <stdlib.h>

#include "core/problem/objective.h"

void rooms_free(Rooms *rooms)
{
    for (int i = 0; i < rooms->count; i++)
        plan_free(&rooms->of[i].plan);
    free(rooms->of);
    *rooms = (Rooms){0};
}

Remedy remedy_for(Aim aim, int node)
{
    return (Remedy){aim,
                    node,
                    NO_GPU,
                    NO_WORKLOAD,
                    .blocker = NO_WORKLOAD,
                    .limit = LIMIT_COUNT,
                    .stopped = NO_WORKLOAD,
                    .model = NO_MODEL,
                    .quota = -1};
}

void remedies_add(Remedies *remedies, const Remedy *remedy)
{
    if (remedies->count < MAX_REMEDIES)
        remedies->of[remedies->count++] = *remedy;
}

const char *remedy_aim_key(Aim aim)
{
    static const char *const keys[] = {
        [AIM_DRAIN] = "drain",       [AIM_PLACE] = "place",   [AIM_FREE] = "free_node",
        [AIM_FREE_GPU] = "free_gpu", [AIM_ROLL] = "maintain", [AIM_GAIN] = "gain"};
    return keys[aim];
}

const char *remedy_obstacle_key(Obstacle obstacle)
{
    static const char *const keys[] = {
        [OBSTACLE_JOB] = "job",         [OBSTACLE_ENDLESS_JOB] = "endless_job",
        [OBSTACLE_PINNED] = "pinned",   [OBSTACLE_NO_SURGE] = "max_surge",
        [OBSTACLE_NO_ROOM] = "no_room", [OBSTACLE_LIMIT] = "limit",
        [OBSTACLE_QUOTA] = "quota"};
    return keys[obstacle];
}

const char *remedy_fix_key(Fix fix)
{
    static const char *const keys[] = {
        [FIX_NONE] = "none",         [FIX_WAIT] = "wait",   [FIX_SPARE_NODE] = "spare_node",
        [FIX_DOWNTIME] = "downtime", [FIX_UNPIN] = "unpin", [FIX_LIMIT] = "limit",
        [FIX_QUOTA] = "quota"};
    return keys[fix];
}

static bool is_wholly_drained(const Cluster *cluster, const Node *node)
{
    bool drained = true;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++)
        drained &= cluster->gpus[gpu].drained;
    return drained;
}

static void add_subject(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    if (remedy->aim == AIM_PLACE)
        text_add(out, cluster->workloads[remedy->workload].name);
    else if (remedy->aim == AIM_FREE_GPU)
        cluster_add_gpu_name(cluster, remedy->gpu, out);
    else if (remedy->aim == AIM_DRAIN && !is_wholly_drained(cluster, &cluster->nodes[remedy->node]))
        text_addf(out, "the drained part of %s", cluster->nodes[remedy->node].name);
    else
        text_add(out, cluster->nodes[remedy->node].name);
}

static void add_shortfall(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    const bool never = remedy->obstacle == OBSTACLE_ENDLESS_JOB && remedy->fix == FIX_NONE;
    if (remedy->aim == AIM_DRAIN) {
        text_addf(out, "the drain of %s %s", cluster->nodes[remedy->node].name,
                  never ? "can never finish" : "does not finish");
        return;
    }
    add_subject(cluster, remedy, out);
    text_add(out, remedy->aim == AIM_PLACE  ? " stays pending"
                  : remedy->aim == AIM_ROLL ? " is left out"
                                            : " stays in use");
}

static void add_obstacle(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    if (remedy->obstacle == OBSTACLE_LIMIT) {
        text_addf(out, "its work does not fit --%s", limit_info(remedy->limit)->flag);
        return;
    }
    const Workload *blocker = &cluster->workloads[remedy->blocker];
    if (remedy->obstacle == OBSTACLE_JOB) {
        text_addf(out, "the job %s ends in ", blocker->name);
        duration_add(out, blocker->ends_in);
    } else if (remedy->obstacle == OBSTACLE_ENDLESS_JOB) {
        text_addf(out, "the job %s has no known end", blocker->name);
    } else if (remedy->obstacle == OBSTACLE_PINNED) {
        text_addf(out, "%s is pinned", blocker->name);
    } else if (remedy->obstacle == OBSTACLE_QUOTA) {
        text_addf(out, "the quota %s has no room for %s%s", cluster->quotas[remedy->quota].name,
                  slot_pending(cluster->at[remedy->blocker]) ? "" : "a second copy of ",
                  blocker->name);
    } else if (remedy->obstacle == OBSTACLE_NO_SURGE) {
        text_addf(out, "%s may not move, as its service has max_surge 0", blocker->name);
    } else {
        text_addf(out, "no %s was found for %s", remedy->aim == AIM_PLACE ? "room" : "other place",
                  remedy->aim == AIM_PLACE ? "it" : blocker->name);
    }
}

static void add_fix(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    if (remedy->fix == FIX_WAIT) {
        text_add(out, "--wait ");
        /* 2h29s would be read as 2h29m. */
        duration_add_exact(out, remedy->seconds < 3600 ? remedy->seconds
                                                       : 60 * ceil(remedy->seconds / 60));
    } else if (remedy->fix == FIX_DOWNTIME) {
        text_addf(out, "--allow-downtime for %s", cluster->workloads[remedy->stopped].name);
        if (remedy->more_stopped)
            text_addf(out, " and %d more", remedy->more_stopped);
    } else if (remedy->fix == FIX_QUOTA) {
        for (const Charge *raise = remedy->raises; raise < remedy->raises + remedy->raise_count;
             raise++)
            text_addf(out, "%s%s more %s", raise > remedy->raises ? " and " : "",
                      quantity_text(raise->amount).text,
                      registry_label_name(cluster->registry, raise->owner));
        text_add(out, " in it");
    } else if (remedy->fix == FIX_SPARE_NODE) {
        text_addf(out, "one spare node of %d %s", remedy->gpus,
                  cluster->registry->models[remedy->model]->name);
    } else {
        text_addf(out, "a larger --%s", limit_info(remedy->limit)->flag);
    }
}

/* "0 slices pending, and not 4". */
static void add_gain(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    const Objective units = {.cost_unit = objective_cost_unit(cluster)};
    objective_add_value(&units, remedy->term, remedy->value, out);
    text_addf(out, ", and not %.10g", objective_number(&units, remedy->term, remedy->value_now));
}

void remedy_add_words(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    if (remedy->aim != AIM_GAIN) {
        add_shortfall(cluster, remedy, out);
        text_add(out, ": ");
    }
    add_obstacle(cluster, remedy, out);
    if (remedy->fix == FIX_NONE)
        return;
    if (remedy->fix == FIX_UNPIN) {
        text_add(out, "; unpin it first");
        return;
    }
    text_add(out, remedy->checked           ? "; with "
                  : remedy->fix == FIX_WAIT ? "; it takes at least "
                                            : "; it takes ");
    add_fix(cluster, remedy, out);
    if (!remedy->checked)
        return;
    text_add(out, ", ");
    if (remedy->aim == AIM_GAIN) {
        text_add(out, "a plan has ");
        add_gain(cluster, remedy, out);
        return;
    }
    add_subject(cluster, remedy, out);
    text_add(out, remedy->aim == AIM_PLACE  ? " is placed"
                  : remedy->aim == AIM_ROLL ? " is maintained"
                                            : " is empty");
}
