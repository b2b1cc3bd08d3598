#include "core/write/report/before_after.h"

#include <stdlib.h>

#include "core/model/profile_name.h"

static void group_misfits(BeforeAfter *states)
{
    const Cluster *cluster = states->cluster;
    Misfit *misfits = headroom_misfits(&states->after, states->at);
    KeyMap index = {0};
    int capacity = 0;
    states->groups = alloc_reserve(NULL, &capacity, 1, sizeof *states->groups);
    states->next = alloc_filled(cluster->workload_count, NO_WORKLOAD);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = states->at[w];
        if (slot_pending(at) ? slot_gone(at) : !cluster->gpus[at.gpu].drained)
            continue;
        const int model = slot_pending(at) ? -1 : cluster->gpus[at.gpu].model;
        const bool sized = !cluster_need(cluster, w)->profile;
        const int key[] = {slot_pending(at), sized ? model : 0, cluster->workloads[w].need,
                           misfits[w].kind};
        const int found = keymap_intern(&index, key, sizeof key, states->group_count);
        if (found == states->group_count)
            ARRAY_PUSH(states->groups, states->group_count, capacity,
                       (MisfitGroup){.stranded = !slot_pending(at),
                                     .profile = cluster_profile_name(cluster, w, at),
                                     .misfit = misfits[w],
                                     .first = w});
        else
            states->next[states->groups[found].last] = w;
        states->groups[found].last = w;
        states->groups[found].count++;
    }
    keymap_free(&index);
    free(misfits);
}

BeforeAfter before_after_new(const Cluster *cluster, const Plan *plan)
{
    BeforeAfter states = {.cluster = cluster, .plan = plan, .at = plan ? plan->at : cluster->at};
    states.before = board_new(cluster, cluster->at);
    states.after = plan ? schedule_final_board(&plan->schedule, cluster, plan->at)
                        : board_new(cluster, cluster->at);
    states.headroom_count = headroom_measure(&states.before, &states.headroom_before);
    headroom_measure(&states.after, &states.headroom_after);
    group_misfits(&states);
    return states;
}

void before_after_free(BeforeAfter *states)
{
    board_free(&states->before);
    board_free(&states->after);
    free(states->headroom_before);
    free(states->headroom_after);
    free(states->groups);
    free(states->next);
    *states = (BeforeAfter){0};
}

/* Why a plan has not used a slot that is free. */
static void explain_unused_slot(const Plan *plan, bool stranded, Text *out)
{
    const PlanOptions *options = &plan->options;
    if (plan->by_hand)
        return;
    if (!stranded && !goal_info(options->goal)->places_pending)
        text_addf(out, ", but %s places no pending workloads", goal_info(options->goal)->name);
    else if (limits_restrict(&options->limits))
        text_add(out, ", but no plan found within the limits puts it there");
    else
        text_addf(out, ", but %s did not put it there", method_info(options->method)->name);
}

void before_after_explain(const BeforeAfter *states, const MisfitGroup *group, Text *out)
{
    if (group->count > 1 && group->misfit.kind == MISFIT_PINNED) {
        text_add(out, "they are pinned");
    } else if (group->count > 1 && group->misfit.kind == MISFIT_NONE) {
        text_add(out, "any one of them would fit on ");
        cluster_add_gpu_name(states->cluster, group->misfit.gpu, out);
    } else {
        headroom_explain(states->cluster, group->first, group->misfit, out);
    }
    if (states->plan && group->misfit.kind == MISFIT_NONE)
        explain_unused_slot(states->plan, group->stranded, out);
}

static int gigabytes_of(const GpuModel *model)
{
    ProfileName name;
    const bool named = model->profile_count && profile_name_parse(model->profiles[0].name, &name);
    return named ? name.gigabytes : 0;
}

const GpuModel *before_after_sized_on(const BeforeAfter *states, int workload)
{
    const Cluster *cluster = states->cluster;
    const Need *need = cluster_need(cluster, workload);
    const GpuModel *model = NULL;
    if (need->profile || slot_gone(states->at[workload]))
        return NULL;
    if (!slot_pending(states->at[workload]))
        return cluster_model(cluster, states->at[workload].gpu);
    if (cluster_pending_profile(cluster, workload, &model))
        return model;
    const ModelSet allowed = need->models ? need->models : cluster->models_present;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const GpuModel *each = cluster->registry->models[m];
        if (allowed >> m & 1 && (!model || gigabytes_of(each) > gigabytes_of(model)))
            model = each;
    }
    return model;
}

bool before_after_changes(const BeforeAfter *states, int gpu)
{
    for (int slice = 0; slice < cluster_model(states->cluster, gpu)->memory; slice++) {
        if (board_owner(&states->before, gpu, slice) != board_owner(&states->after, gpu, slice))
            return true;
    }
    return false;
}

bool *before_after_touched(const Cluster *cluster, const Plan *plan)
{
    bool *touched = alloc_array(cluster->gpu_count, sizeof *touched);
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        if (!slot_pending(step->from))
            touched[step->from.gpu] = true;
        if (!slot_pending(step->to))
            touched[step->to.gpu] = true;
    }
    return touched;
}

int before_after_assumed_starts(const Cluster *cluster, const Plan *plan)
{
    bool *touched = before_after_touched(cluster, plan);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        count += cluster->workloads[w].start_assumed && !slot_pending(at) && touched[at.gpu];
    }
    free(touched);
    return count;
}
