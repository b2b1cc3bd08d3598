#include "core/write/report/before_after.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/model/profile_name.h"

static Hold hold_on(const BeforeAfter *states, int workload, MisfitKind kind)
{
    const Workload *own = &states->cluster->workloads[workload];
    const Service *service = cluster_service(states->cluster, workload);
    if (slot_pending(states->at[workload]) || kind == MISFIT_PINNED)
        return HOLD_NONE;
    if (own->retire && !states->plan)
        return HOLD_RETIRED;
    if (kind == MISFIT_JOB || !(own->job || (service && service->max_surge == 0)))
        return HOLD_NONE;
    if (service && service->max_unavailable == 0)
        return HOLD_BUDGETS;
    const bool allowed = states->plan && states->plan->options.limits.allow_downtime;
    return kind == MISFIT_NONE && !allowed ? HOLD_NEEDS_DOWNTIME : HOLD_NONE;
}

/* Whatever else the words for this reason name. */
static int detail_of(const Workload *workload, MisfitKind kind)
{
    if (kind == MISFIT_UNMODELLED)
        return workload->reason;
    if (kind == MISFIT_JOB)
        return workload->has_end;
    if (kind == MISFIT_GROUP)
        return workload->group;
    return kind >= MISFIT_PER_GPU && kind <= MISFIT_QUOTA ? workload->service : 0;
}

static void group_misfits(BeforeAfter *states)
{
    const Cluster *cluster = states->cluster;
    AUTO_FREE Misfit *misfits = misfit_find_all(&states->after, states->at);
    AUTO(keymap_free) KeyMap index = {0};
    int capacity = 0;
    states->groups = alloc_reserve(NULL, &capacity, 1, sizeof *states->groups);
    states->next = alloc_filled(cluster->workload_count, NO_WORKLOAD);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = states->at[w];
        if (slot_pending(at) ? slot_gone(at) : !cluster->gpus[at.gpu].drained)
            continue;
        const int model = slot_pending(at) ? -1 : cluster->gpus[at.gpu].model;
        const bool sized = !cluster_need(cluster, w)->profile;
        const Workload *own = &cluster->workloads[w];
        const Hold hold = hold_on(states, w, misfits[w].kind);
        const int key[] = {
            slot_pending(at),
            sized ? model : 0,
            own->need,
            at.mark == MARK_OLD_SIZE ? own->old_need : -1,
            misfits[w].kind,
            hold,
            detail_of(own, misfits[w].kind),
            misfits[w].kind >= MISFIT_RESOURCE && misfits[w].sum ? cluster_requests(cluster, w) : 0,
            misfits[w].kind == MISFIT_QUOTA ? sum_domain(misfits[w].sum) : 0};
        const int found = keymap_intern(&index, key, sizeof key, states->group_count);
        if (found == states->group_count)
            ARRAY_PUSH(states->groups, states->group_count, capacity,
                       (MisfitGroup){.stranded = !slot_pending(at),
                                     .profile = cluster_profile_name(cluster, w, at),
                                     .misfit = misfits[w],
                                     .hold = hold,
                                     .first = w});
        else
            states->next[states->groups[found].last] = w;
        states->groups[found].last = w;
        states->groups[found].count++;
    }
}

BeforeAfter before_after_new(const Cluster *cluster, const Plan *plan)
{
    BeforeAfter states = {.cluster = cluster, .plan = plan, .at = plan ? plan->at : cluster->at};
    states.before = board_new(cluster, cluster->at);
    states.after = plan ? schedule_final_board(&plan->schedule, cluster, plan->at)
                        : board_new(cluster, cluster->at);
    states.headroom_count = headroom_count(&states.before, &states.headroom_before);
    AUTO_CLUSTER Cluster *kept = plan ? plan_without_freed(plan, cluster) : NULL;
    Board after = states.after;
    after.cluster = kept ? kept : cluster;
    headroom_count(&after, &states.headroom_after);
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

static const struct {
    const char *reason;
    const char *words;
} holds[] = {
    [HOLD_RETIRED] = {"retired", "retired: every plan removes what is retired"},
    [HOLD_NEEDS_DOWNTIME] = {"needs_downtime",
                             "no second copy is allowed, so leaving takes --allow-downtime"},
    [HOLD_BUDGETS] = {"max_unavailable",
                      "no second copy is allowed, and max_unavailable 0 allows no stop"},
};

const char *before_after_reason(const MisfitGroup *group)
{
    return group->hold ? holds[group->hold].reason : misfit_name(group->misfit.kind);
}

static void explain_jobs(const BeforeAfter *states, const MisfitGroup *group, Text *out)
{
    const Workload *workloads = states->cluster->workloads;
    double last = 0;
    for (int w = group->first; w != NO_WORKLOAD; w = states->next[w])
        last = fmax(last, workloads[w].ends_in);
    text_addf(out, "they are jobs, which cannot move, and they %s",
              workloads[group->first].has_end ? "end within " : "have no known end");
    if (workloads[group->first].has_end)
        duration_add(out, last);
}

/* An optimal plan buys whatever helps. */
static bool offers_cannot_help(const Plan *plan, const MisfitGroup *group)
{
    return plan && plan->options.buy.count && plan->status == STATUS_OPTIMAL &&
           goal_info(plan->options.goal)->places_pending &&
           !limits_restrict(&plan->options.limits) && !group->stranded &&
           group->misfit.kind < MISFIT_NONE;
}

void before_after_explain(const BeforeAfter *states, const MisfitGroup *group, Text *out)
{
    if (group->hold) {
        text_add(out, holds[group->hold].words);
        return;
    }
    if (group->count > 1 && group->misfit.kind == MISFIT_JOB) {
        explain_jobs(states, group, out);
    } else if (group->count > 1 && group->misfit.kind == MISFIT_PINNED) {
        text_add(out, "they are pinned");
    } else if (group->count > 1 && group->misfit.kind == MISFIT_NONE) {
        text_add(out, "any one of them would fit on ");
        cluster_add_gpu_name(states->cluster, group->misfit.gpu, out);
    } else {
        misfit_explain(states->cluster, group->first, group->misfit, out);
    }
    if (states->plan && group->misfit.kind == MISFIT_NONE)
        explain_unused_slot(states->plan, group->stranded, out);
    if (offers_cannot_help(states->plan, group))
        text_add(out, "; no node on offer would help");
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
    const ModelSet allowed =
        cluster_cards(cluster, need->models ? need->models : cluster->models_present);
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const GpuModel *each = cluster->registry->models[m];
        if (allowed >> m & 1 && (!model || model_gigabytes(each) > model_gigabytes(model)))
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
    const BoardGpu *before = &states->before.gpus[gpu];
    const BoardGpu *after = &states->after.gpus[gpu];
    return before->old_size != after->old_size ||
           memcmp(&before->layout, &after->layout, sizeof before->layout) != 0;
}

bool *before_after_touched(const Cluster *cluster, const Plan *plan)
{
    bool *touched = alloc_array(cluster->gpu_count, sizeof *touched);
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        for (int i = 0; step_is_of_node(step) && i < cluster->nodes[step->node].gpu_count; i++) {
            const int gpu = cluster->nodes[step->node].first_gpu + i;
            touched[gpu] |= !cluster_mig_is_off(cluster, gpu);
        }
        if (!slot_pending(step->from))
            touched[step->from.gpu] = true;
        if (!slot_pending(step->to))
            touched[step->to.gpu] = true;
    }
    return touched;
}
