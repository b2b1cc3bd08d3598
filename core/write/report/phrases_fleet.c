/* The phrases about nodes, services and workloads. */
#include <string.h>

#include "core/write/report/phrases.h"

/* Begins an item of a list that began at `start`. */
static void separate(Text *out, size_t start)
{
    text_add(out, out->length > start ? ", " : "");
}

static void add_label(const Cluster *cluster, const char *word, int label, size_t start, Text *out)
{
    if (label == NO_LABEL)
        return;
    separate(out, start);
    text_addf(out, "%s %s", word, registry_label_name(cluster->registry, label));
}

void phrase_node(const Cluster *cluster, const Node *node, Text *out)
{
    const size_t start = out->length;
    if (node->manager != MANAGER_NONE)
        text_addf(out, "%s%s", manager_name(node->manager), node->uniform ? ", uniform" : "");
    add_label(cluster, "zone", node->zone, start, out);
    add_label(cluster, "pool", node->pool, start, out);
    if (node->has_cost) {
        separate(out, start);
        text_addf(out, "%s %s", node->bought ? "bought for" : "cost",
                  metric_text(METRIC_NODE_COST, node->cost).text);
    }
}

int phrase_nodes(const Cluster *cluster, const unsigned *fates, unsigned bits, int most, Text *out)
{
    int count = 0;
    for (int n = 0; n < cluster->node_count; n++)
        count += (fates[n] & bits) != 0;
    for (int n = 0, listed = 0; listed < count; n++) {
        if (fates[n] & bits)
            phrase_listed(cluster->nodes[n].name, listed++, count, most, out);
    }
    return count;
}

void phrase_assumed(unsigned assumed, Text *out)
{
    static const char *const words[] = {"the starts", "the GPU of each instance", "the model",
                                        "the number of GPUs", "the order of the GPUs"};
    const int count = __builtin_popcount(assumed);
    for (int bit = 0, listed = 0; bit < COUNT_OF(words); bit++) {
        if (assumed >> bit & 1)
            phrase_listed(words[bit], listed++, count, count, out);
    }
}

void phrase_amounts(const Cluster *cluster, int amounts, Text *out)
{
    const Amounts all = registry_amounts(cluster->registry, amounts);
    for (int i = 0; i < all.count; i++)
        text_addf(out, "%s%s %s", i ? ", " : "",
                  registry_label_name(cluster->registry, all.items[i].name),
                  quantity_text(all.items[i].quantity).text);
}

void phrase_room(const Board *board, Cap cap, int domain, const char *between, Text *out)
{
    const Cluster *cluster = board->cluster;
    const Amounts all = caps_limits(cluster, cap, domain);
    for (int i = 0; i < all.count; i++) {
        const Amount *limit = &all.items[i];
        const Charge charge = {cap, limit->name, domain, 0, limit->quantity};
        text_addf(out, "%s%s %s of %s", i ? between : "",
                  registry_label_name(cluster->registry, limit->name),
                  quantity_text(board_room(board, &charge)).text,
                  quantity_text(limit->quantity).text);
    }
}

void phrase_workload(const Cluster *cluster, int workload, Text *out)
{
    const Workload *own = &cluster->workloads[workload];
    const Slot at = cluster->at[workload];
    const size_t start = out->length;
    if (own->job) {
        text_addf(out, "a %sjob, %s", own->restartable ? "restartable " : "",
                  own->has_end ? "ends within " : "no known end");
        if (own->has_end)
            duration_add(out, own->ends_in);
    }
    if (own->retire) {
        separate(out, start);
        text_add(out, "retired");
    }
    if (at.mark == MARK_OLD_SIZE) {
        separate(out, start);
        text_addf(out, "to be resized to %s",
                  cluster_profile_name(cluster, workload, slot_at(at.gpu, at.start)));
    }
}

static void add_setting(const char *key, int value, int unset, size_t start, Text *out)
{
    if (value == unset)
        return;
    separate(out, start);
    text_addf(out, "%s %d", key, value);
}

void phrase_service(const Cluster *cluster, const Service *service, Text *out)
{
    const size_t start = out->length;
    for (Level level = 0; level < LEVEL_COUNT; level++)
        add_setting(level_key(level), service->max_per[level], NO_LIMIT, start, out);
    add_setting("max_surge", service->max_surge, NO_LIMIT, start, out);
    add_setting("max_unavailable", service->max_unavailable, NO_LIMIT, start, out);
    add_setting("priority", service->priority, 0, start, out);
    for (int i = 0; i < service->quotas.count; i++) {
        separate(out, start);
        text_addf(out, "quota %s", cluster->quotas[service->quotas.of[i]].name);
    }
    if (service->only_on == NO_LIST)
        return;
    const NameList *list = registry_list(cluster->registry, service->only_on);
    separate(out, start);
    text_add(out, list->count ? "only_on " : "only_on nothing");
    for (int i = 0; i < list->count; i++)
        phrase_listed(registry_label_name(cluster->registry, list->labels[i]), i, list->count,
                      FEW_NAMES, out);
}

/* "2 x 3g.40gb", or nothing for a GPU that the step leaves alone. */
static void add_counts(const Cluster *cluster, const Schedule *schedule, const Step *step, int gpu,
                       Text *out)
{
    const GpuModel *model = cluster_model(cluster, gpu);
    IdleInstance made[MODEL_MAX_SLICES];
    int counts[MODEL_MAX_PROFILES] = {0};
    for (int i = step_instances(cluster, schedule, step, gpu, made); i-- > 0;)
        counts[made[i].profile - model->profiles]++;
    for (int p = 0; p < model->profile_count; p++) {
        if (counts[p])
            text_addf(out, "%s%d x %s", out->length ? ", " : "", counts[p],
                      model->profiles[p].name);
    }
}

void phrase_layout(const Cluster *cluster, const Schedule *schedule, const Step *step, Text *out)
{
    const Node *node = &cluster->nodes[step->node];
    AUTO(text_free) Text counts = {0};
    AUTO(text_free) Text next = {0};
    for (int first = 0, end; first < node->gpu_count; first = end) {
        add_counts(cluster, schedule, step, node->first_gpu + first, text_clear(&counts));
        for (end = first + 1; end < node->gpu_count; end++) {
            add_counts(cluster, schedule, step, node->first_gpu + end, text_clear(&next));
            if (strcmp(text_string(&counts), text_string(&next)) != 0)
                break;
        }
        text_addf(out, "%sGPU%s %d", first ? "; " : "", end > first + 1 ? "s" : "", first);
        if (end > first + 1)
            text_addf(out, "-%d", end - 1);
        text_addf(out, ": %s%s", counts.length ? counts.bytes : "left alone",
                  counts.length && end > first + 1 ? " each" : "");
    }
}

static bool leaves_before(const Cluster *cluster, const Step *leaving, const Step *step)
{
    return leaving->wave < step->wave &&
           (slot_pending(leaving->to) || cluster->gpus[leaving->to.gpu].node != step->node);
}

void phrase_departures(const Cluster *cluster, const Schedule *schedule,
                       const Departures *departures, const Step *step, int most, Text *out)
{
    static const char *const verbs[ACTION_COUNT] = {[ACTION_MOVE] = "moves to ",
                                                    [ACTION_STOP] = "is stopped",
                                                    [ACTION_REMOVE] = "is removed",
                                                    [ACTION_WAIT] = "ends"};
    int count = 0;
    for (int s = departures->first[step->node]; s != NO_STEP; s = departures->next[s])
        count += leaves_before(cluster, &schedule->steps[s], step);
    AUTO(text_free) Text item = {0};
    for (int s = departures->first[step->node], listed = 0; listed < count;
         s = departures->next[s]) {
        const Step *leaving = &schedule->steps[s];
        if (!leaves_before(cluster, leaving, step))
            continue;
        text_addf(text_clear(&item), "%s %s%s", cluster->workloads[leaving->workload].name,
                  verbs[leaving->action],
                  slot_pending(leaving->to) ? "" : cluster_node_of(cluster, leaving->to.gpu)->name);
        phrase_listed(item.bytes, listed++, count, most, out);
    }
}

int phrase_maintained(const Cluster *cluster, const Schedule *schedule, int first, int end,
                      int most, Text *out)
{
    int count = 0;
    for (int s = first; s < end; s++)
        count += schedule->steps[s].action == ACTION_MAINTAIN;
    for (int s = first, listed = 0; s < end; s++) {
        if (schedule->steps[s].action == ACTION_MAINTAIN)
            phrase_listed(cluster->nodes[schedule->steps[s].node].name, listed++, count, most, out);
    }
    return count;
}
