/* The members of a JSON document that list steps and instances. Each has its function's name. */
#include <stdlib.h>

#include "core/write/json/json_members.h"
#include "core/write/report/step_facts.h"

void json_gpu(JsonWriter *json, const Cluster *cluster, int gpu)
{
    json_numbered(json, "gpu", cluster_node_of(cluster, gpu)->name,
                  cluster_gpu_index(cluster, gpu));
}

/* `profile` may be NULL. */
static void put_instance(JsonWriter *json, const Cluster *cluster, const char *key,
                         const char *profile, Slot slot)
{
    json_object(json, key, JSON_ROW);
    if (profile)
        json_string(json, "profile", profile);
    json_gpu(json, cluster, slot.gpu);
    json_int(json, "start", slot.start);
    json_end(json);
}

void json_idle(JsonWriter *json, const Cluster *cluster, const Board *board)
{
    json_array(json, "idle", JSON_BLOCK);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        IdleInstance idle[MODEL_MAX_SLICES];
        for (int i = 0, count = board_idle(board, gpu, idle); i < count; i++)
            put_instance(json, cluster, NULL, idle[i].profile->name, idle[i].slot);
    }
    json_end(json);
}

static void put_node_step(JsonWriter *json, const Cluster *cluster, const Schedule *schedule,
                          const Step *step)
{
    const Node *node = &cluster->nodes[step->node];
    json_string(json, "node", node->name);
    if (step->action != ACTION_REPARTITION)
        return;
    json_array(json, "instances", JSON_ROW);
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
        IdleInstance made[MODEL_MAX_SLICES];
        for (int i = 0, count = step_instances(cluster, schedule, step, gpu, made); i < count; i++)
            put_instance(json, cluster, NULL, made[i].profile->name, made[i].slot);
    }
    json_end(json);
}

static void put_workload_step(JsonWriter *json, const Cluster *cluster, const Step *step)
{
    json_string(json, "workload", cluster->workloads[step->workload].name);
    /* These two are for verify, where the placements cannot give them. */
    if (slot_gone(step->to) && cluster_service(cluster, step->workload))
        json_string(json, "service", cluster_service(cluster, step->workload)->name);
    if (!slot_pending(step->from) && (slot_gone(step->to) || step->from.mark == MARK_OLD_SIZE ||
                                      !cluster_need(cluster, step->workload)->profile))
        json_string(json, "from_profile",
                    cluster_profile_name(cluster, step->workload, step->from));
    if (!slot_pending(step->from))
        put_instance(json, cluster, "from", NULL, step->from);
    if (!slot_pending(step->to))
        put_instance(json, cluster, "to",
                     cluster->at[step->workload].mark == MARK_OLD_SIZE
                         ? cluster_profile_name(cluster, step->workload, step->to)
                         : NULL,
                     step->to);
    if (step->action == ACTION_WAIT)
        json_number(json, "ends_in_seconds", cluster->workloads[step->workload].ends_in);
    json_flag(json, "staging", step->staging);
}

void json_steps(JsonWriter *json, const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    json_array(json, "steps", JSON_BLOCK);
    for (int i = 0; i < schedule->count; i++) {
        const Step *step = &schedule->steps[i];
        json_object(json, NULL, JSON_ROW);
        json_int(json, "wave", step->wave);
        json_string(json, "action", schedule_action_name(step->action));
        if (step_is_of_node(step))
            put_node_step(json, cluster, schedule, step);
        else
            put_workload_step(json, cluster, step);
        json_end(json);
    }
    json_end(json);
}

void json_windows(JsonWriter *json, const Cluster *cluster, const Plan *plan)
{
    Windows windows = windows_of(cluster, plan);
    json_array(json, "windows", JSON_BLOCK);
    for (const Window *window = windows.of; window != END_OF(windows.of, windows.count); window++) {
        json_object(json, NULL, JSON_ROW);
        json_int(json, "last_wave", plan->schedule.steps[window->end - 1].wave);
        json_number(json, "seconds", window->seconds);
        json_array(json, "nodes", JSON_ROW);
        for (const Step *step = plan->schedule.steps + window->first;
             step < plan->schedule.steps + window->end; step++) {
            if (step->action == ACTION_MAINTAIN)
                json_string(json, NULL, cluster->nodes[step->node].name);
        }
        json_end(json);
        json_end(json);
    }
    json_end(json);
    free(windows.of);
}
