/* The resources of an imported cluster. Only those are kept that are both requested and limited. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/stages.h"

typedef struct {
    Inventory *inventory;
    Cluster *cluster;
    AmountList on_nodes;  /* the names that some node limits */
    AmountList requested; /* the names that were kept */
    AmountList *nodes;    /* what each has */
    AmountList *quotas;   /* likewise, by the inventory's number */
    int *quota_numbers;   /* in the cluster, or -1 */
    KeyMap payers;        /* groups that have been counted */
} Totals;

/* A quota may know a profile by the name that an older driver gave it. NULL if it is no profile. */
static const char *profile_of(const Cluster *cluster, const char *name)
{
    ProfileName parsed;
    if (!is_whole_name(name) &&
        !(profile_name_parse(name, &parsed) && strcmp(parsed.canonical, name) == 0))
        return NULL;
    const char *renamed = name;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const Profile *profile = model_profile_or_alias(cluster->registry->models[m], name);
        if (profile && strcmp(profile->name, name) == 0)
            return name;
        renamed = profile ? profile->name : renamed;
    }
    return renamed;
}

static AmountList *find_quota(Totals *totals, int number)
{
    AmountList *limits = &totals->quotas[number];
    const AmountList *left = totals->inventory->quotas[number].left;
    for (int i = 0, count = limits->count ? 0 : left->count; i < count; i++) {
        const char *profile = profile_of(totals->cluster, left->items[i].name);
        amount_list_add(limits, profile ? profile : left->items[i].name, left->items[i].quantity);
    }
    return limits;
}

static void add_if_limited(AmountList *limits, const char *name, Quantity quantity)
{
    if (amount_list_find(limits, name))
        amount_list_add(limits, name, quantity);
}

static bool is_limited(Totals *totals, const OwnerRules *rules, const char *name)
{
    bool limited = amount_list_find(&totals->on_nodes, name);
    for (int q = 0; q < rules->quotas.count; q++)
        limited |= amount_list_find(find_quota(totals, rules->quotas.of[q]), name) != NULL;
    return limited;
}

/* Returns the requests as the cluster has them, and adds them to `kept`. */
static int keep_requests(Totals *totals, const OwnerRules *rules, AmountList *kept)
{
    Registry *registry = totals->cluster->registry;
    Amount amounts[MAX_OWN_REQUESTS];
    for (int i = 0; i < amount_list_count(rules->requests); i++) {
        const NamedAmount *request = &rules->requests->items[i];
        if (request->quantity <= 0 || !is_limited(totals, rules, request->name))
            continue;
        if (kept->count == MAX_OWN_REQUESTS) {
            inventory_note(totals->inventory, NULL,
                           "not checked: what a workload requests beyond its first %d resources",
                           MAX_OWN_REQUESTS);
            break;
        }
        const Quantity quantity =
            request->quantity < QUANTITY_MAX ? request->quantity : QUANTITY_MAX;
        amounts[kept->count] =
            (Amount){.name = registry_add_label(registry, request->name), .quantity = quantity};
        amount_list_add(kept, request->name, quantity);
        amount_list_add(&totals->requested, request->name, 0);
    }
    return kept->count ? registry_add_amounts(registry, amounts, kept->count) : NO_AMOUNTS;
}

/* A group's requests count once, and its members do not stand together yet. */
static bool pays(Totals *totals, int workload)
{
    const int group = totals->cluster->workloads[workload].group;
    return group == NO_LABEL ||
           keymap_intern(&totals->payers, &group, sizeof group, workload) == workload;
}

static void add_workload(Totals *totals, int workload, const OwnerRules *rules)
{
    Cluster *cluster = totals->cluster;
    Workload *own = &cluster->workloads[workload];
    const Slot at = cluster->at[workload];
    AUTO(amount_list_free) AmountList taken = {0};
    own->requests = keep_requests(totals, rules, &taken);
    own->has_quotas = rules->quotas.count > 0;
    own->quota_paid = own->has_quotas && rules->quota_paid && slot_pending(at);
    if (!pays(totals, workload))
        taken.count = 0;
    for (int i = 0; i < taken.count && !slot_pending(at); i++)
        add_if_limited(&totals->nodes[cluster->gpus[at.gpu].node], taken.items[i].name,
                       taken.items[i].quantity);
    amount_list_add(&taken, cluster_profile_name(cluster, workload, at), QUANTITY_ONE);
    for (int q = 0; q < rules->quotas.count; q++) {
        const int number = rules->quotas.of[q];
        if (totals->quota_numbers[number] < 0)
            totals->quota_numbers[number] =
                cluster_add_quota(cluster, totals->inventory->quotas[number].name, NO_AMOUNTS);
        quota_set_add(&own->quotas, totals->quota_numbers[number]);
        for (int i = 0; i < taken.count && (own->quota_paid || !slot_pending(at)); i++)
            add_if_limited(find_quota(totals, number), taken.items[i].name,
                           taken.items[i].quantity);
    }
}

static int keep_limits(const Totals *totals, const AmountList *limits)
{
    Registry *registry = totals->cluster->registry;
    AUTO_FREE Amount *amounts = alloc_array(limits->count, sizeof *amounts);
    int count = 0;
    for (const NamedAmount *each = limits->items; each != END_OF(limits->items, limits->count);
         each++) {
        const Quantity quantity = each->quantity < QUANTITY_MAX ? each->quantity : QUANTITY_MAX;
        if (amount_list_find(&totals->requested, each->name) ||
            profile_of(totals->cluster, each->name))
            amounts[count++] = (Amount){.name = registry_add_label(registry, each->name),
                                        .quantity = quantity < 0 ? 0 : quantity};
    }
    return count ? registry_add_amounts(registry, amounts, count) : NO_AMOUNTS;
}

void add_resources(Inventory *inventory, InventoryNode *const *nodes,
                   const OwnerRules *const *owners, Cluster *cluster)
{
    Totals totals = {.inventory = inventory,
                     .cluster = cluster,
                     .nodes = alloc_array(cluster->node_count, sizeof(AmountList)),
                     .quotas = alloc_array(inventory->quota_count, sizeof(AmountList)),
                     .quota_numbers = alloc_filled((size_t)inventory->quota_count, -1)};
    for (int n = 0; n < cluster->node_count; n++) {
        amount_list_add_all(&totals.nodes[n], nodes[n]->left);
        amount_list_raise_all(&totals.on_nodes, nodes[n]->left);
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        if (owners[w])
            add_workload(&totals, w, owners[w]);
    }
    for (int n = 0; n < cluster->node_count; n++) {
        cluster->nodes[n].resources = keep_limits(&totals, &totals.nodes[n]);
        amount_list_free(&totals.nodes[n]);
    }
    for (int q = 0; q < inventory->quota_count; q++) {
        if (totals.quota_numbers[q] >= 0)
            cluster->quotas[totals.quota_numbers[q]].limits =
                keep_limits(&totals, &totals.quotas[q]);
        amount_list_free(&totals.quotas[q]);
    }
    amount_list_free(&totals.on_nodes);
    amount_list_free(&totals.requested);
    keymap_free(&totals.payers);
    free(totals.nodes);
    free(totals.quotas);
    free(totals.quota_numbers);
}
