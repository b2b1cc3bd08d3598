/* Misfits in words. */
#include <string.h>

#include "core/base/number.h"
#include "core/base/sort.h"
#include "core/model/area.h"
#include "core/model/misfit.h"
#include "core/model/scheduler_message.h"

static bool is_whole(const Need *need)
{
    return need->profile && strcmp(need->profile, PROFILE_WHOLE) == 0;
}

/* "3g.40gb" or "whole GPU". */
static const char *noun_of(const Cluster *cluster, int workload, int gpu)
{
    return is_whole(cluster_need(cluster, workload))
               ? "whole GPU"
               : cluster_profile_name(cluster, workload, slot_at(gpu, 0));
}

static void explain_job(const Workload *job, Text *out)
{
    text_add(out, "it is a job, which cannot move, and ");
    if (!job->has_end) {
        text_add(out, "it has no known end");
        return;
    }
    text_addf(out, "it ends within %s", duration_text(job->ends_in).text);
}

/* "memory (needs 96Gi, most free 40Gi)". */
static void add_lack(const Cluster *cluster, int workload, Misfit misfit, Text *out)
{
    const Members members = cluster_members(cluster, workload);
    Quantity needs = 0;
    for (int m = members.first; m < members.end; m++)
        needs += caps_charge_to(cluster, m, slot_at(misfit.gpu, 0), misfit.sum).amount;
    text_addf(out, "%s (needs %s, %s %s)",
              registry_label_name(cluster->registry, sum_owner(misfit.sum)),
              quantity_text(needs).text, misfit.kind == MISFIT_QUOTA ? "free" : "most free",
              quantity_text(misfit.room).text);
}

void misfit_explain(const Cluster *cluster, int workload, Misfit misfit, Text *out)
{
    const Need *need = cluster_need(cluster, workload);
    const char *profile = noun_of(cluster, workload, misfit.gpu);
    switch (misfit.kind) {
    case MISFIT_NO_PROFILE:
        text_addf(out, "no such profile here: no GPU%s has %s",
                  need_cards(need) ? " of the models it may use" : "",
                  !need->profile   ? "one large enough"
                  : is_whole(need) ? "MIG off"
                                   : need->profile);
        break;
    case MISFIT_CLOSED:
        text_addf(out, "no room: every GPU that offers %s is cordoned, drained or used whole",
                  profile);
        break;
    case MISFIT_NO_ROOM:
        if (is_whole(need))
            text_add(out, "no room: every open GPU with MIG off is taken");
        else
            text_addf(out, "no room: no open GPU has enough free slices for a %s", profile);
        break;
    case MISFIT_NO_START:
        text_add(out, "room but no legal start: ");
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_addf(out, " has enough free slices, but not where a %s may start", profile);
        break;
    case MISFIT_MEDIA:
        text_add(out, "the +me limit: ");
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_add(out, " has a free slot, but its media engines are taken");
        break;
    case MISFIT_ONLY_ON:
        text_addf(out, "only_on: no GPU that it may use offers %s", profile);
        break;
    case MISFIT_NO_IDLE:
        text_addf(out, "no idle %s: ", profile);
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_add(out, " has enough unused slices, but its node has a fixed layout");
        break;
    case MISFIT_GROUP:
        text_addf(out, "no room for its group: no %s has slots for all of %s",
                  cluster->workloads[workload].same_gpu ? "GPU" : "node",
                  registry_label_name(cluster->registry, cluster->workloads[workload].group));
        break;
    case MISFIT_PER_GPU:
    case MISFIT_PER_NODE:
    case MISFIT_PER_ZONE: {
        const Level level = (Level)(misfit.kind - MISFIT_PER_GPU);
        const Service *service = cluster_service(cluster, workload);
        text_addf(out, "%s %d: ", level_key(level), service->max_per[level]);
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_addf(out, " has a free slot, but its %s has enough replicas of %s", level_noun(level),
                  service->name);
        break;
    }
    case MISFIT_RESOURCE:
        text_addf(out, "a %s is free only on nodes that lack ", profile);
        add_lack(cluster, workload, misfit, out);
        break;
    case MISFIT_QUOTA:
        text_addf(out, "the quota %s %s: it lacks ", cluster->quotas[sum_domain(misfit.sum)].name,
                  slot_pending(cluster->at[workload]) ? "is full"
                                                      : "has no room for a second copy");
        add_lack(cluster, workload, misfit, out);
        break;
    case MISFIT_UNMODELLED: {
        const Span cause = scheduler_unmodelled_cause(cluster, workload);
        text_addf(out, "the scheduler names a cause that migplan does not model: %.*s",
                  (int)cause.length, cause.bytes);
        break;
    }
    case MISFIT_JOB:
        explain_job(&cluster->workloads[workload], out);
        break;
    case MISFIT_NONE:
        text_add(out, "it would fit on ");
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        if (strcmp(profile, noun_of(cluster, workload, NO_GPU)) != 0)
            text_addf(out, ", as a %s", profile);
        break;
    case MISFIT_PINNED:
        text_add(out, "it is pinned");
        break;
    }
}

/* The nodes that one thing stops. */
typedef struct {
    Misfit misfit;      /* on the one with most room */
    KeptOffCause cause; /* for MISFIT_ONLY_ON */
    int count;
} Stopped;

static KeptOffCause cause_of(const Cluster *cluster, int workload, Misfit misfit)
{
    const KeptOff *kept_off = cluster_kept_off(cluster, workload);
    KeptOffCause cause = misfit.kind == MISFIT_ONLY_ON ? 0 : KEPT_OFF_COUNT;
    while (cause < KEPT_OFF_COUNT && (kept_off->by[cause] == NO_LIST ||
                                      !area_list_has(cluster, kept_off->by[cause], misfit.gpu)))
        cause++;
    return cause;
}

/* What follows the number of nodes. */
static void add_stopped(const Cluster *cluster, int workload, const Stopped *stopped, Text *out)
{
    static const char *const kept_off[][2] = {
        [KEPT_OFF_TAINT] = {"is tainted", "are tainted"},
        [KEPT_OFF_SELECTOR] = {"does not match its selector", "do not match its selector"},
        [KEPT_OFF_VOLUME] = {"cannot reach its volume", "cannot reach its volume"},
        [KEPT_OFF_COUNT] = {"is outside its only_on", "are outside its only_on"}};
    const Misfit misfit = stopped->misfit;
    const bool many = stopped->count > 1;
    const char *has = many ? "have" : "has";
    const char *profile = noun_of(cluster, workload, misfit.gpu);
    if (misfit.kind == MISFIT_NO_PROFILE) {
        text_addf(out, "%s no GPU %s", has,
                  is_whole(cluster_need(cluster, workload)) ? "with MIG off that it may use"
                                                            : "that offers its profile");
    } else if (misfit.kind == MISFIT_ONLY_ON) {
        text_add(out, kept_off[stopped->cause][many]);
    } else if (misfit.kind == MISFIT_CLOSED) {
        text_addf(out, "%s cordoned or drained", many ? "are" : "is");
    } else if (misfit.kind == MISFIT_NO_START) {
        text_addf(out, "%s the slices free, but not where a %s may start", has, profile);
    } else if (misfit.kind == MISFIT_GROUP) {
        text_addf(out, "%s no room for all of its group", has);
    } else if (misfit.kind < MISFIT_GROUP) {
        text_addf(out, "%s no free %s", has, profile);
    } else if (misfit.kind == MISFIT_NONE) {
        text_addf(out, "%s a free %s%s", has, profile,
                  scheduler_unmodelled_cause(cluster, workload).length
                      ? ""
                      : " and all else that it needs");
    } else if (misfit.kind == MISFIT_RESOURCE) {
        text_addf(out, "%s a free %s but %s ", has, profile, many ? "lack" : "lacks");
        add_lack(cluster, workload, misfit, out);
    } else if (misfit.kind == MISFIT_QUOTA) {
        text_addf(out, "%s room, but the quota %s lacks ", has,
                  cluster->quotas[sum_domain(misfit.sum)].name);
        add_lack(cluster, workload, misfit, out);
    } else {
        const Level level = (Level)(misfit.kind - MISFIT_PER_GPU);
        text_addf(out, "%s a free %s but enough of its replicas (%s %d)", has, profile,
                  level_key(level), cluster_service(cluster, workload)->max_per[level]);
    }
}

static void add_closed_nodes(const Cluster *cluster, const bool *closed, Text *out)
{
    enum { MOST_NAMED = 4 };
    int count = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        if (closed[n] && node->reason != NO_LABEL && count++ < MOST_NAMED)
            text_addf(out, "\n%s is closed: %s", node->name,
                      registry_label_name(cluster->registry, node->reason));
    }
    if (count > MOST_NAMED)
        text_addf(out, "\nThe dump gives a reason for %d more.", count - MOST_NAMED);
}

void misfit_explain_by_node(const Board *board, int workload, Text *out)
{
    const Cluster *cluster = board->cluster;
    AUTO(board_free) Board scratch = {0};
    AUTO(keymap_free) KeyMap index = {0};
    AUTO_FREE Stopped *all = alloc_array(cluster->node_count, sizeof *all);
    AUTO_FREE Keyed *order = alloc_array(cluster->node_count, sizeof *order);
    AUTO_FREE bool *closed = alloc_array(cluster->node_count, sizeof *closed);
    for (int n = 0; n < cluster->node_count; n++) {
        Misfit here = misfit_on_node(board, workload, n, &scratch);
        closed[n] =
            here.kind <= MISFIT_CLOSED && gpu_closed(&cluster->gpus[cluster->nodes[n].first_gpu]);
        /* Its GPUs may not be known. */
        if (closed[n] && cluster->nodes[n].reason != NO_LABEL)
            here.kind = MISFIT_CLOSED;
        if (here.kind == MISFIT_NO_IDLE || here.kind == MISFIT_MEDIA)
            here.kind = MISFIT_NO_ROOM;
        const KeptOffCause cause = cause_of(cluster, workload, here);
        const int key[] = {here.kind, cause, here.sum ? sum_owner(here.sum) : 0,
                           here.kind == MISFIT_QUOTA ? sum_domain(here.sum) : 0};
        Stopped *own = &all[keymap_intern(&index, key, sizeof key, (int)index.count)];
        if (!own->count++ || here.room > own->misfit.room)
            *own = (Stopped){here, cause, own->count};
    }
    const int count = (int)index.count;
    for (int i = 0; i < count; i++)
        order[i] = (Keyed){-all[i].count, i};
    sort_keyed(order, count);
    text_addf(out, "Of %s", count_text(cluster->node_count, "node").text);
    for (int i = 0; i < count; i++) {
        text_addf(out, "%s %d ", i ? ";" : ",", all[order[i].index].count);
        add_stopped(cluster, workload, &all[order[i].index], out);
    }
    text_add_char(out, '.');
    add_closed_nodes(cluster, closed, out);
    if (cluster->workloads[workload].reason != NO_LABEL)
        text_addf(out, "\nThe scheduler says: %s",
                  registry_label_name(cluster->registry, cluster->workloads[workload].reason));
}
