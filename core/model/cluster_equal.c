/* Comparison of two clusters by content, since their registries may number things differently. */
#include <string.h>

#include "core/model/cluster.h"

static bool same_string(const char *a, const char *b)
{
    return a == b || (a && b && strcmp(a, b) == 0);
}

static bool same_profile(const Profile *a, const Profile *b)
{
    return same_string(a->name, b->name) && a->id == b->id && a->compute == b->compute &&
           a->memory == b->memory && a->start_count == b->start_count &&
           memcmp(a->starts, b->starts, (size_t)a->start_count * sizeof a->starts[0]) == 0;
}

static bool same_model(const GpuModel *a, const GpuModel *b)
{
    if (a == b)
        return true;
    bool same = same_string(a->name, b->name) && a->compute == b->compute &&
                a->memory == b->memory && a->unit == b->unit && a->mode == b->mode &&
                a->profile_count == b->profile_count;
    for (int p = 0; same && p < a->profile_count; p++)
        same = same_profile(&a->profiles[p], &b->profiles[p]);
    return same;
}

static bool models_within(const Registry *a, ModelSet in_a, const Registry *b, ModelSet in_b)
{
    for (int i = 0; in_a && i < a->model_count; i++) {
        bool found = !(in_a >> i & 1);
        for (int j = 0; !found && j < b->model_count; j++)
            found = in_b >> j & 1 && same_model(a->models[i], b->models[j]);
        if (!found)
            return false;
    }
    return true;
}

static bool same_need(const Cluster *a, const Need *x, const Cluster *b, const Need *y)
{
    return x == y || (same_string(x->profile, y->profile) &&
                      (x->profile || sizing_same_llm(&x->llm, &y->llm)) &&
                      models_within(a->registry, x->models, b->registry, y->models) &&
                      models_within(b->registry, y->models, a->registry, x->models));
}

static bool same_label(const Cluster *a, int x, const Cluster *b, int y)
{
    if (x == NO_LABEL || y == NO_LABEL)
        return x == y;
    return same_string(registry_label_name(a->registry, x), registry_label_name(b->registry, y));
}

static bool same_list(const Cluster *a, int x, const Cluster *b, int y)
{
    if (x == NO_LIST || y == NO_LIST || (x == y && a->registry == b->registry))
        return x == y;
    const NameList *left = registry_list(a->registry, x);
    const NameList *right = registry_list(b->registry, y);
    bool same = left->count == right->count;
    for (int i = 0; same && i < left->count; i++)
        same = same_label(a, left->labels[i], b, right->labels[i]);
    return same;
}

static bool same_kept_off(const Cluster *a, const KeptOff *x, const Cluster *b, const KeptOff *y)
{
    bool same = true;
    for (KeptOffCause cause = 0; cause < KEPT_OFF_COUNT; cause++)
        same &= same_list(a, x->by[cause], b, y->by[cause]);
    return same;
}

static bool same_amounts(const Cluster *a, int x, const Cluster *b, int y)
{
    const Amounts left = registry_amounts(a->registry, x);
    const Amounts right = registry_amounts(b->registry, y);
    bool same = left.count == right.count;
    for (int i = 0; same && i < left.count; i++)
        same = same_label(a, left.items[i].name, b, right.items[i].name) &&
               left.items[i].quantity == right.items[i].quantity;
    return same;
}

static bool same_quotas(QuotaSet x, QuotaSet y)
{
    return memcmp(&x, &y, sizeof x) == 0;
}

static bool same_node(const Cluster *a, const Node *x, const Cluster *b, const Node *y)
{
    return same_string(x->name, y->name) && same_label(a, x->zone, b, y->zone) &&
           same_label(a, x->pool, b, y->pool) && cluster_node_cost(x) == cluster_node_cost(y) &&
           x->manager == y->manager && cluster_node_scheduler(x) == cluster_node_scheduler(y) &&
           x->uniform == y->uniform && x->assumed == y->assumed &&
           same_amounts(a, x->resources, b, y->resources) && same_label(a, x->reason, b, y->reason);
}

static bool same_gpu(const Gpu *a, const Gpu *b)
{
    return a->node == b->node && a->cordoned == b->cordoned && a->drained == b->drained &&
           a->whole == b->whole && same_string(a->uuid, b->uuid) &&
           memcmp(&a->layout, &b->layout, sizeof a->layout) == 0;
}

static bool same_service(const Cluster *a, const Service *x, const Cluster *b, const Service *y)
{
    return same_string(x->name, y->name) &&
           memcmp(x->max_per, y->max_per, sizeof x->max_per) == 0 && x->max_surge == y->max_surge &&
           x->max_unavailable == y->max_unavailable && x->priority == y->priority &&
           same_list(a, x->only_on, b, y->only_on) &&
           same_kept_off(a, &x->kept_off, b, &y->kept_off) &&
           same_amounts(a, x->requests, b, y->requests) && same_quotas(x->quotas, y->quotas) &&
           x->prefer_spread == y->prefer_spread;
}

static bool same_workload(const Cluster *a, const Cluster *b, int w)
{
    const Workload *x = &a->workloads[w];
    const Workload *y = &b->workloads[w];
    return same_string(x->name, y->name) && slot_equal(a->at[w], b->at[w]) &&
           same_need(a, cluster_need(a, w), b, cluster_need(b, w)) &&
           same_need(a, cluster_need_at(a, w, a->at[w]), b, cluster_need_at(b, w, b->at[w])) &&
           x->service == y->service && same_label(a, x->group, b, y->group) &&
           x->same_gpu == y->same_gpu && same_list(a, x->only_on, b, y->only_on) &&
           cluster_priority(a, w) == cluster_priority(b, w) &&
           same_kept_off(a, &x->kept_off, b, &y->kept_off) &&
           same_amounts(a, cluster_requests(a, w), b, cluster_requests(b, w)) &&
           same_quotas(cluster_quotas(a, w), cluster_quotas(b, w)) &&
           x->quota_paid == y->quota_paid && same_label(a, x->reason, b, y->reason) &&
           x->pinned == y->pinned && x->retire == y->retire && x->job == y->job &&
           x->restartable == y->restartable && x->has_end == y->has_end &&
           (!x->has_end || x->ends_in == y->ends_in) && x->start_assumed == y->start_assumed &&
           (unsigned)cluster_split(a, w, a->at[w]).counts ==
               (unsigned)cluster_split(b, w, b->at[w]).counts &&
           x->has_load_seconds == y->has_load_seconds &&
           (!x->has_load_seconds || x->load_seconds == y->load_seconds);
}

bool cluster_equal(const Cluster *a, const Cluster *b)
{
    bool same = same_string(a->name, b->name) && same_string(a->description, b->description) &&
                a->node_count == b->node_count && a->gpu_count == b->gpu_count &&
                a->workload_count == b->workload_count && a->service_count == b->service_count &&
                a->quota_count == b->quota_count;
    for (int q = 0; same && q < a->quota_count; q++)
        same = same_string(a->quotas[q].name, b->quotas[q].name) &&
               same_amounts(a, a->quotas[q].limits, b, b->quotas[q].limits);
    for (int n = 0; same && n < a->node_count; n++)
        same = same_node(a, &a->nodes[n], b, &b->nodes[n]);
    for (int g = 0; same && g < a->gpu_count; g++)
        same = same_gpu(&a->gpus[g], &b->gpus[g]) &&
               same_model(cluster_model(a, g), cluster_model(b, g));
    for (int s = 0; same && s < a->service_count; s++)
        same = same_service(a, &a->services[s], b, &b->services[s]);
    for (int w = 0; same && w < a->workload_count; w++)
        same = same_workload(a, b, w);
    return same;
}

int *cluster_namesakes(const Cluster *of, const Cluster *in)
{
    AUTO(keymap_free) KeyMap names = {0};
    for (int w = 0; w < in->workload_count; w++)
        keymap_intern_name(&names, in->workloads[w].name, w);
    int *namesakes = alloc_array(of->workload_count, sizeof *namesakes);
    for (int w = 0; w < of->workload_count; w++)
        namesakes[w] = keymap_get_name(&names, of->workloads[w].name);
    return namesakes;
}
