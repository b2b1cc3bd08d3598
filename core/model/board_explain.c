/* Refusals in words. */
#include <string.h>

#include "core/model/area.h"
#include "core/model/board.h"

static void add_separator(Text *out, int index, int count)
{
    if (index)
        text_add(out, index == count - 1 ? " or " : ", ");
}

static void explain_start(const GpuModel *model, const Profile *profile, Text *out)
{
    text_addf(out, "a %s can start only at %s", profile->name, model->unit == 1 ? "slice " : "");
    const Occupancy empty = {0};
    int listed = 0;
    for (int start = 0; start < model->memory * model->unit; start++) {
        if (rules_check(model, &empty, profile, start, NULL) == REFUSAL_NONE) {
            add_separator(out, listed++, profile->start_count);
            text_add_int(out, start);
        }
    }
}

static void explain_models(const Cluster *cluster, int workload, Text *out)
{
    const ModelSet allowed = need_cards(cluster_need(cluster, workload));
    text_addf(out, "%s may run only on ", cluster->workloads[workload].name);
    int listed = 0;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (allowed >> m & 1) {
            add_separator(out, listed++, __builtin_popcountll(allowed));
            text_add(out, cluster->registry->models[m]->name);
        }
    }
}

/* A slot on this GPU with the mark of the blocker's instance, which decides its profile. */
static Slot blocker_slot(const Board *board, int blocker, Slot slot)
{
    const Slot own = board->cluster->at[blocker];
    return own.gpu == slot.gpu && board->gpus[slot.gpu].old_size ? own
                                                                 : slot_at(slot.gpu, slot.start);
}

static void explain_overlap(const Board *board, int workload, Slot slot, int blocker, Text *out)
{
    const Cluster *cluster = board->cluster;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(cluster, workload, slot);
    const SliceMask shared =
        model_mask(model, profile, slot.start) & board->gpus[slot.gpu].occupancy.covered;
    text_addf(out, "a %s at %d would overlap %s (%s)", profile->name, slot.start,
              cluster->workloads[blocker].name,
              cluster_profile_name(cluster, blocker, blocker_slot(board, blocker, slot)));
    if (shared)
        text_addf(out, " at %s%d", model->unit == 1 ? "slice " : "",
                  slice_first(shared) * model->unit);
}

static void explain_gpu(const Cluster *cluster, int gpu, const char *state, Text *out)
{
    cluster_add_gpu_name(cluster, gpu, out);
    text_addf(out, " is %s", state);
}

static void explain_only_on(const Cluster *cluster, int workload, Text *out)
{
    enum { MOST_NAMES = 4 };
    const NameList *list = registry_list(cluster->registry, cluster_only_on(cluster, workload));
    const int shown = list->count > MOST_NAMES ? MOST_NAMES - 1 : list->count;
    text_addf(out, "only_on: %s may go %s", cluster->workloads[workload].name,
              shown ? "only to " : "nowhere");
    for (int i = 0; i < shown; i++) {
        add_separator(out, i, min_int(list->count, MOST_NAMES));
        text_add(out, registry_label_name(cluster->registry, list->labels[i]));
    }
    if (shown < list->count)
        text_addf(out, " or %d more", list->count - shown);
}

static void explain_no_profile(const Cluster *cluster, int workload, int gpu, Text *out)
{
    const char *profile = cluster_need(cluster, workload)->profile;
    const GpuModel *model = cluster_model(cluster, gpu);
    if (model->mode == MODE_WHOLE)
        explain_gpu(cluster, gpu, "used whole, with MIG off", out);
    else if (!profile)
        text_addf(out, "the %s has no profile large enough for %s", model->name,
                  cluster->workloads[workload].name);
    else if (strcmp(profile, PROFILE_WHOLE) == 0)
        explain_gpu(cluster, gpu, "in MIG mode, and a whole GPU needs that off", out);
    else
        text_addf(out, "the %s has no %s profile", model->name, profile);
}

void board_explain_cap(const Board *board, int workload, int gpu, SumKey sum, Text *out)
{
    const Cluster *cluster = board->cluster;
    const Charge charge = caps_charge_to(cluster, workload, slot_at(gpu, 0), sum);
    const CapInfo *cap = cap_info(charge.cap);
    if (cap_counts_replicas(charge.cap)) {
        text_addf(out, "%s: %s may have %s %s a %s, and ", cap->key,
                  cluster->services[charge.owner].name,
                  count_text((int)charge.limit, "replica").text,
                  cap->level == LEVEL_ZONE ? "in" : "on", level_noun(cap->level));
        area_add_name(cluster, (Area){(AreaKind)cap->level, charge.domain}, out);
        text_add(out, " has no room for another");
        return;
    }
    if (charge.cap == CAP_QUOTA)
        text_addf(out, "the quota %s", cluster->quotas[charge.domain].name);
    else
        text_add(out, cluster->nodes[charge.domain].name);
    text_addf(out, " lacks %s (%s needs %s, and %s of %s is free)",
              registry_label_name(cluster->registry, charge.owner),
              charge.cap == CAP_QUOTA && !slot_pending(cluster->at[workload]) ? "a second copy"
                                                                              : "it",
              quantity_text(charge.amount).text, quantity_text(board_room(board, &charge)).text,
              quantity_text(charge.limit).text);
}

void board_explain(const Board *board, int workload, Slot slot, Refusal refusal, Text *out)
{
    const Cluster *cluster = board->cluster;
    const char *name = cluster->workloads[workload].name;
    const char *culprit =
        refusal.blocker == NO_WORKLOAD ? name : cluster->workloads[refusal.blocker].name;
    switch (refusal.kind) {
    case REFUSAL_NONE:
        text_addf(out, "%s fits there", name);
        break;
    case REFUSAL_START:
        explain_start(cluster_model(cluster, slot.gpu), cluster_profile_at(cluster, workload, slot),
                      out);
        break;
    case REFUSAL_OVERLAP:
        explain_overlap(board, workload, slot, refusal.blocker, out);
        break;
    case REFUSAL_MEDIA_LIMIT:
        text_addf(out, "a GPU can hold only one +me instance, and %s is one",
                  cluster->workloads[refusal.blocker].name);
        break;
    case REFUSAL_MEDIA_ALL:
        text_addf(out, "a +me.all instance allows only -me neighbours, and %s is a %s",
                  cluster->workloads[refusal.blocker].name,
                  cluster_profile_name(cluster, refusal.blocker,
                                       blocker_slot(board, refusal.blocker, slot)));
        break;
    case REFUSAL_NO_PROFILE:
        explain_no_profile(cluster, workload, slot.gpu, out);
        break;
    case REFUSAL_MODEL:
        explain_models(cluster, workload, out);
        break;
    case REFUSAL_WHOLE:
        explain_gpu(cluster, slot.gpu, "used whole, with MIG off", out);
        break;
    case REFUSAL_CORDONED:
        explain_gpu(cluster, slot.gpu, "cordoned and takes nothing new", out);
        break;
    case REFUSAL_DRAINED:
        explain_gpu(cluster, slot.gpu, "being drained and takes nothing new", out);
        break;
    case REFUSAL_PINNED:
        text_addf(out, "%s is pinned", culprit);
        break;
    case REFUSAL_NO_IDLE:
        text_addf(out, "%s has a fixed layout (%s), with no idle %s there",
                  cluster_node_of(cluster, slot.gpu)->name,
                  manager_name(cluster_node_of(cluster, slot.gpu)->manager),
                  cluster_profile_name(cluster, workload, slot));
        break;
    case REFUSAL_ONLY_ON:
        explain_only_on(cluster, workload, out);
        break;
    case REFUSAL_CAP:
        board_explain_cap(board, workload, slot.gpu, refusal.sum, out);
        break;
    case REFUSAL_GROUP:
        text_addf(out, "the group %s has to be on one %s",
                  registry_label_name(cluster->registry, cluster->workloads[workload].group),
                  cluster->workloads[workload].same_gpu ? "GPU" : "node");
        break;
    case REFUSAL_JOB:
        text_addf(out, "%s is a job, and a second copy would start its work again", culprit);
        break;
    case REFUSAL_RETIRED:
        text_addf(out, "%s is to be removed", culprit);
        break;
    }
}
