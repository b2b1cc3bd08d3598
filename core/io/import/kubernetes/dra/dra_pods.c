/* What only pods say of claims: who uses which device, and who has yet to get a claim. */
#include <string.h>

#include "core/io/import/kubernetes/dra/dra.h"

#define CLASS_RESOURCE "deviceclass.resource.kubernetes.io/"

typedef struct {
    Dra *dra;
    Kube *kube;
    Inventory *inventory;
    KeyMap claims; /* by namespace and name */
    KeyMap users;  /* pods, by the claim that they name and the request, or "" for all */
    Text key;
} Match;

static bool is_gpu_class(const Dra *dra, const Value *spec)
{
    return value_get(spec, "class") &&
           dra_request_is_for_gpus(dra, value_text_at(spec, "class"), NULL);
}

void dra_find_resources(const Dra *dra, Kube *kube)
{
    for (size_t i = 0; i < dra->spec_index.count && dra->slice_count; i++) {
        if (!is_gpu_class(dra, dra->specs[i]))
            continue;
        AUTO(text_free)
        Text implied = text_format(CLASS_RESOURCE "%s", value_text_at(dra->specs[i], "class"));
        const char *named = value_text_at(dra->specs[i], "extendedResourceName");
        keymap_intern_name(&kube->gpu_resources, implied.bytes, (int)i + 1);
        if (*named)
            keymap_intern_name(&kube->gpu_resources, named, (int)i + 1);
    }
}

static const char *make_key(Match *match, const char *space, const char *claim, const char *request)
{
    owner_add_key(space, claim, text_clear(&match->key));
    text_addf(&match->key, "\n%s", request);
    return match->key.bytes;
}

static DraClaim *find_claim(Match *match, const KubePod *pod, const KubeClaimUse *use)
{
    const int index =
        use->claim ? keymap_get_name(&match->claims, make_key(match, pod->space, use->claim, ""))
                   : -1;
    return index < 0 ? NULL : &match->dra->claims[index];
}

static void learn_from_pod(Match *match, int p)
{
    const KubePod *pod = &match->kube->pods[p];
    for (int c = 0; pod->gpu && c < pod->gpu->claim_count; c++) {
        const KubeClaimUse *use = &pod->gpu->claims[c];
        DraClaim *claim = find_claim(match, pod, use);
        if (claim && use->template)
            dra_add_template(match->dra, pod->space, use->template, claim->devices);
        if (!claim || use->template || (claim->is_allocated && !pod->node))
            continue;
        if (!claim->is_allocated && strcmp(claim->holder.owner, claim->name) == 0)
            claim->holder.owner = pod->name;
        if (!use->requests)
            keymap_intern_name(&match->users, make_key(match, pod->space, use->claim, ""), p);
        for (const Value *each = value_items(use->requests); each; each = each->next)
            keymap_intern_name(&match->users, make_key(match, pod->space, use->claim, each->text),
                               p);
    }
}

/* A shared claim is freed only when all its pods have gone. */
static void share_out(Match *match, DraAllocation *allocation)
{
    const DraClaim *claim = &match->dra->claims[allocation->claim];
    InstanceRecord *holder = &allocation->holder;
    if (!claim->is_shared)
        return;
    int user = keymap_get_name(&match->users, make_key(match, holder->owner_namespace, claim->name,
                                                       allocation->request_name));
    if (user < 0)
        user = keymap_get_name(&match->users,
                               make_key(match, holder->owner_namespace, claim->name, ""));
    if (user >= 0)
        holder->owner = match->kube->pods[user].name;
    inventory_pin(match->inventory, holder->owner_namespace, holder->owner,
                  "it shares its claim with other pods");
}

/* Each alternative of a request may be the one that is chosen. */
static void add_charges(Match *match, const Value *devices, AmountList *charges)
{
    enum { MOST_DEVICES = 32 }; /* in a claim: what a request for all is charged */
    amount_list_add(charges, "count/resourceclaims.resource.k8s.io", QUANTITY_ONE);
    for (const Value *request = value_items(value_get(devices, "requests")); request;
         request = request->next) {
        AUTO(amount_list_free) AmountList most = {0};
        const bool has_alternatives = value_items(value_get(request, "firstAvailable"));
        for (const Value *each = dra_request_fields(request); each;
             each = has_alternatives ? each->next : NULL) {
            text_addf(text_clear(&match->key), "%s.deviceclass.resource.k8s.io/devices",
                      value_text_at(each, "deviceClassName"));
            const int count = field_is(each, "allocationMode", "All")
                                  ? MOST_DEVICES
                                  : max_int(value_int_at(each, "count"), 1);
            amount_list_raise(&most, value_store_text(&match->dra->store, match->key.bytes),
                              count * QUANTITY_ONE);
        }
        amount_list_add_all(charges, &most);
    }
}

static void add_waiting_claim(Match *match, const KubePod *pod, const Value *devices)
{
    Dra *dra = match->dra;
    ARRAY_PUSH(
        dra->claims, dra->claim_count, dra->claim_capacity,
        (DraClaim){.name = pod->name, .devices = devices, .holder = kube_pod_record(pod, NULL)});
}

/* The scheduler makes the claim for an extended resource only once it has a node for the pod. */
static void claim_by_class(Match *match, const KubePod *pod)
{
    KubeGpuPod *gpu = pod->gpu;
    const bool has_claim = gpu->uses_class;
    for (int r = 0; r < gpu->request_count && !pod->node && !has_claim; r++) {
        const int number = keymap_get_name(&match->kube->gpu_resources, gpu->requests[r].resource);
        if (number <= 0)
            continue;
        AUTO(text_free) Text digits = text_format("%d", gpu->requests[r].count);
        const Value count = {.key = "count", .text = digits.bytes};
        const Value class = {.key = "deviceClassName",
                             .text = value_text_at(match->dra->specs[number - 1], "class"),
                             .next = &count};
        const Value request = {.key = "", .text = "", .kind = VALUE_MAP, .first = &class};
        const Value list = {.key = "requests", .text = "", .kind = VALUE_LIST, .first = &request};
        const Value devices = {.text = "", .kind = VALUE_MAP, .first = &list};
        add_waiting_claim(match, pod, value_store_keep(&match->dra->store, &devices, NULL));
        gpu->uses_class = true;
    }
}

/* Returns whether the input lacks a claim that exists. */
static bool settle_pod(Match *match, const KubePod *pod)
{
    KubeGpuPod *gpu = pod->gpu;
    AUTO(amount_list_free) AmountList charges = {0};
    bool is_missing = false;
    for (const KubeClaimUse *use = gpu->claims; use != gpu->claims + gpu->claim_count; use++) {
        const DraClaim *claim = find_claim(match, pod, use);
        const Value *devices = claim ? claim->devices
                               : use->template
                                   ? dra_find_template(match->dra, pod->space, use->template)
                                   : NULL;
        if (devices && use->template)
            add_charges(match, devices, &charges);
        if (claim && claim->is_shared && strcmp(claim->holder.owner, pod->name) != 0)
            inventory_pin(match->inventory, pod->space, pod->name,
                          "it shares its claim with other pods");
        if (claim || pod->node) {
            is_missing |= !claim && (use->claim || !match->claims.count);
        } else if (devices) {
            add_waiting_claim(match, pod, devices);
            gpu->lacks_claim = true;
            if (!pod->is_planned && !gpu->reason && !use->claim)
                gpu->reason = "its ResourceClaim has not been created; see its events for "
                              "FailedResourceClaimCreation";
        } else if (!gpu->request_count) {
            inventory_note_owner(match->inventory, pod->space, pod->name,
                                 "left out: it waits without a ResourceClaim in the input; add "
                                 "resourceclaims,resourceclaimtemplates to 'kubectl get'");
        }
    }
    gpu->claim_charges = amount_store_keep(&match->inventory->amounts, &charges);
    is_missing |= pod->node && gpu->uses_class && !match->claims.count;
    claim_by_class(match, pod);
    return is_missing;
}

void dra_match_pods(Dra *dra, Kube *kube, Inventory *inventory)
{
    Match match = {.dra = dra, .kube = kube, .inventory = inventory};
    for (int c = 0; c < dra->claim_count; c++) {
        const DraClaim *claim = &dra->claims[c];
        const char *space = claim->holder.owner_namespace;
        keymap_intern_name(&match.claims, make_key(&match, space, claim->name, ""), c);
        AUTO(amount_list_free) AmountList charges = {0};
        add_charges(&match, claim->devices, &charges);
        ARRAY_PUSH(kube->claim_charges, kube->claim_charge_count, kube->claim_charge_capacity,
                   (KubeClaimCharge){space, amount_store_keep(&inventory->amounts, &charges)});
    }
    for (int p = 0; p < kube->pod_count; p++)
        learn_from_pod(&match, p);
    for (int a = 0; a < dra->allocation_count; a++)
        share_out(&match, &dra->allocations[a]);
    dra->lists_claims = dra->claim_count > 0;
    /* Without claims in the input, pods that use none still show that there are none. */
    dra->shows_use = !kube->is_cut && (dra->lists_claims || kube->has_pods);
    for (const KubePod *pod = kube->pods; pod != END_OF(kube->pods, kube->pod_count); pod++) {
        if (!pod->gpu || !settle_pod(&match, pod))
            continue;
        /* Beside a resource of the device plugin, a claim is for something else. */
        const bool holds_other = pod->gpu->request_count && !pod->gpu->uses_class;
        dra->shows_use &= holds_other || dra->lists_claims;
        inventory_note_owner(inventory, pod->space, pod->name,
                             "%s: its ResourceClaim is not in the input; " DRA_ADVICE,
                             holds_other ? "not checked" : "left out");
        if (!holds_other && dra->lists_claims)
            keymap_intern_name(&dra->doubtful_nodes, pod->node, 0);
    }
    keymap_free(&match.claims);
    keymap_free(&match.users);
    text_free(&match.key);
}
