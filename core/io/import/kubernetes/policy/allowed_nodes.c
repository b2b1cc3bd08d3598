/* The nodes on which a new copy of each pod may start. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/api/selector.h"
#include "core/io/import/kubernetes/policy/stages.h"

/* Lists of places. In `kept_off`, ANYWHERE stands for none. */
typedef struct {
    int allowed;
    int kept_off[KEPT_OFF_COUNT];
} Answer;

typedef struct {
    PodSets *sets;
    const Kube *kube;
    Inventory *inventory;
    const KubeNode **sources; /* by inventory node; NULL where the dump lacks its Node */
    KeyMap index;             /* of the answers, by all that they depend on */
    Answer *answers;
    int answer_count;
    int answer_capacity;
    Text key;
    Place *places;
    KeyMap volume_users; /* the first running pod of each claim */
    KeyMap busy_volumes; /* claims that several pods have mounted */
} NodeSearch;

enum { MAX_VOLUMES = 16 };

/* All that decides where a pod may go. */
typedef struct {
    const SetMember *member;
    const bool *barred;    /* by Node, or NULL */
    const char *left_zone; /* or NULL */
    const char *product;   /* that a card outside the catalog must have, or NULL */
    const char *node;      /* where another pod has mounted its volume, or NULL */
    InstanceOffer offer;
    int volume_count;
    const Value *volumes[MAX_VOLUMES];
} Question;

static InstanceOffer offer_of(const NodeSearch *search, const SetMember *member)
{
    const KubePod *pod = member->pod;
    const InventoryNode *node =
        pod->node ? inventory_find_node(search->inventory, pod->node) : NULL;
    const char *resource = pod->gpu->request_count ? pod->gpu->requests[0].resource : "";
    if (node)
        return node->offer;
    if (pod->gpu->has_claims && !*resource)
        return OFFER_CLAIMS;
    if (strstr(resource, "volcano.sh/"))
        return OFFER_VOLCANO;
    if (pod->gpu->memory_mib || field_find(pod->gpu->annotations, HAMI_ALLOCATIONS))
        return OFFER_HAMI;
    if (pod->gpu->uses_class && !strstr(resource, member->profile))
        return OFFER_CLAIMS;
    if (!strstr(resource, "nvidia.com/"))
        return OFFER_DAS;
    if (keymap_get_name(&search->kube->gpu_resources, resource) >= 0 && !pod->gpu->uses_class)
        return OFFER_UNKNOWN; /* the nodes with that alias */
    return strstr(resource, GPU_RESOURCE) && !is_whole_name(member->profile) ? OFFER_AS_GPUS
                                                                             : OFFER_BY_PROFILE;
}

/* A node that has renamed a resource serves it under the new name alone. */
static bool has_name(const NodeSearch *search, const KubeNode *source, const char *resource)
{
    for (int i = 0; source && i < source->alias_count; i++) {
        if (strcmp(source->aliases[i].resource, resource) == 0)
            return true;
        if (strcmp(source->aliases[i].standard, resource) == 0)
            return false;
    }
    return keymap_get_name(&search->kube->gpu_resources, resource) < 0;
}

static bool serves(const NodeSearch *search, const Question *question, int n)
{
    const KubeGpuPod *gpu = question->member->pod->gpu;
    const InstanceOffer offer = search->inventory->nodes[n]->offer;
    if (gpu->uses_class && offer == OFFER_CLAIMS)
        return true;
    for (int r = 0; r < gpu->request_count && !gpu->uses_class; r++) {
        if (!has_name(search, search->sources[n], gpu->requests[r].resource))
            return false;
    }
    /* DAS renames a pod's resources only once it sees the pod. */
    return offer == question->offer || offer == OFFER_UNKNOWN || question->offer == OFFER_UNKNOWN ||
           (offer == OFFER_DAS && question->offer == OFFER_BY_PROFILE);
}

/* Under the single strategy the product label names the profile, and so follows a repartition. */
static bool selects(const SetMember *member, const InventoryNode *node, const KubeNode *source)
{
    Value first = {.key = HOSTNAME_LABEL, .text = node->name};
    const Value labels = {.text = "", .kind = VALUE_MAP, .first = &first};
    const char *product = source && node->uniform ? field_text(source->labels, PRODUCT_LABEL) : "";
    const char *mark = strstr(product, "-MIG-");
    if (!source || !mark || strstr(product, "-SHARED"))
        return selector_allows_node(member->pod->gpu, node->name,
                                    source ? source->labels : &labels);
    AUTO(text_free) Text renamed = {0};
    text_add_bytes(&renamed, product, (size_t)(mark - product));
    text_addf(&renamed, "-MIG-%s", member->profile);
    for (char *plus; (plus = strchr(renamed.bytes, '+'));)
        *plus = '.';
    first = (Value){.key = PRODUCT_LABEL, .text = renamed.bytes, .next = source->labels->first};
    return selector_allows_node(member->pod->gpu, node->name, &labels);
}

static bool reaches_volumes(const Question *question, const char *name, const KubeNode *source)
{
    bool reaches = !question->node || strcmp(question->node, name) == 0;
    for (int v = 0; source && v < question->volume_count; v++)
        reaches &= selector_volume_allows_node(question->volumes[v], name, source->labels);
    return reaches;
}

enum { NODE_ALLOWED = KEPT_OFF_COUNT, NODE_BARRED };

/* The first cause that the scheduler would name, or one of the two above. */
static int judge(const NodeSearch *search, const Question *question, int n)
{
    const InventoryNode *node = search->inventory->nodes[n];
    const KubeNode *source = search->sources[n];
    if (source && !selector_tolerates(question->member->pod->gpu, source))
        return KEPT_OFF_TAINT;
    if (!selects(question->member, node, source))
        return KEPT_OFF_SELECTOR;
    if (!reaches_volumes(question, node->name, source))
        return KEPT_OFF_VOLUME;
    const bool is_barred =
        !serves(search, question, n) ||
        (question->left_zone && node->zone && strcmp(question->left_zone, node->zone) == 0) ||
        (source && question->barred && question->barred[source - search->kube->nodes]) ||
        (source && question->product &&
         strcmp(field_text(source->labels, PRODUCT_LABEL), question->product) != 0);
    return is_barred ? NODE_BARRED : NODE_ALLOWED;
}

static Answer work_out(NodeSearch *search, const Question *question)
{
    Inventory *inventory = search->inventory;
    AUTO_FREE int *verdicts = alloc_array(inventory->node_count, sizeof *verdicts);
    for (int n = 0; n < inventory->node_count; n++)
        verdicts[n] = judge(search, question, n);
    Answer answer = {0};
    for (int verdict = 0; verdict <= NODE_ALLOWED; verdict++) {
        int count = 0;
        for (int n = 0; n < inventory->node_count; n++) {
            if (verdicts[n] == verdict)
                search->places[count++] = (Place){n, ALL_GPUS};
        }
        if (verdict == NODE_ALLOWED ? count < inventory->node_count : count > 0)
            *(verdict == NODE_ALLOWED ? &answer.allowed : &answer.kept_off[verdict]) =
                owner_table_places(&inventory->owners, (PlaceList){search->places, count});
    }
    return answer;
}

static Answer ask(NodeSearch *search, const Question *question)
{
    const KubeGpuPod *gpu = question->member->pod->gpu;
    const void *const parts[] = {gpu->node_selector, gpu->node_affinity, gpu->tolerations,
                                 question->barred,   question->product,  question->node};
    Text *key = text_clear(&search->key);
    text_addf(key, "%d %d %s %s", (int)question->offer, gpu->uses_class, question->member->profile,
              question->left_zone ? question->left_zone : "");
    for (int r = 0; r < gpu->request_count; r++)
        text_addf(key, "\n%s", gpu->requests[r].resource);
    text_add_char(key, '\0');
    text_add_bytes(key, (const char *)parts, sizeof parts);
    text_add_bytes(key, (const char *)question->volumes,
                   (size_t)question->volume_count * sizeof(const Value *));
    const int index = keymap_intern(&search->index, key->bytes, key->length, search->answer_count);
    if (index == search->answer_count)
        ARRAY_PUSH(search->answers, search->answer_count, search->answer_capacity,
                   work_out(search, question));
    return search->answers[index];
}

static const char *volume_key(NodeSearch *search, const KubePod *pod, const Value *claim)
{
    owner_add_key(pod->space, claim->text, text_clear(&search->key));
    return search->key.bytes;
}

static void find_volume_users(NodeSearch *search)
{
    for (int p = 0; p < search->kube->pod_count; p++) {
        const KubePod *pod = &search->kube->pods[p];
        for (const Value *claim = pod->node ? value_items(pod->volume_claims) : NULL; claim;
             claim = claim->next) {
            const char *key = volume_key(search, pod, claim);
            if (keymap_intern_name(&search->volume_users, key, p) != p)
                keymap_intern_name(&search->busy_volumes, key, 0);
        }
    }
}

/* False if the input does not say which nodes can mount it. */
static bool add_volume(NodeSearch *search, Service *service, const Value *name, Question *question)
{
    const KubePod *pod = question->member->pod;
    const Value *claim = kube_find_volume_claim(search->kube, pod->space, name->text);
    const Value *volume = kube_find_volume(search->kube, value_text_at(claim, "volumeName"));
    const bool is_shared = field_list_has(value_get(claim, "accessModes"), "ReadWriteMany") ||
                           field_list_has(value_get(claim, "accessModes"), "ReadOnlyMany");
    if (!claim) {
        /* A pending pod may wait for just that claim, as its reason then says. */
        if (pod->node || !search->kube->volume_index.count)
            search->sets->gaps |= GAP_VOLUME_CLAIMS;
        return false;
    }
    if (!volume && !field_is(claim, "volumeName", ""))
        search->sets->gaps |= GAP_VOLUMES;
    if (volume && question->volume_count < MAX_VOLUMES)
        question->volumes[question->volume_count++] = volume;
    if (is_shared)
        return true;
    if (service)
        service->max_surge = 0;
    const char *key = volume_key(search, pod, name);
    const int user = keymap_get_name(&search->volume_users, key);
    if (user >= 0 && (!pod->node || keymap_get_name(&search->busy_volumes, key) >= 0))
        question->node = search->kube->pods[user].node;
    return volume != NULL;
}

static void restrict_member(NodeSearch *search, const PodSet *set, const SetMember *member)
{
    Inventory *inventory = search->inventory;
    const KubePod *pod = member->pod;
    OwnerRules *rules = member->rules;
    if (pod->gpu->has_pod_affinity)
        inventory_pin(inventory, pod->space, pod->name,
                      "a scenario cannot express its affinity to other pods");
    if (rules->pinned && pod->node)
        return;
    const InventoryNode *own = pod->node ? inventory_find_node(inventory, pod->node) : NULL;
    const KubeNode *source = kube_find_node(search->kube, pod->node);
    Question question = {.member = member,
                         .barred = set->barred,
                         .left_zone = set->leaves_own_zone && own ? own->zone : NULL,
                         .offer = offer_of(search, member)};
    /* A scenario has one model for all the cards without MIG. */
    if (source && is_whole_name(member->profile) &&
        !possible_models_named(field_find(source->labels, PRODUCT_LABEL)))
        question.product = field_find(source->labels, PRODUCT_LABEL);
    for (const Value *name = value_items(pod->volume_claims); name; name = name->next) {
        if (!add_volume(search, set->service, name, &question) && pod->node &&
            (!rules->job || rules->restartable))
            inventory_pin(inventory, pod->space, pod->name,
                          "the input does not say which nodes can mount its volume");
    }
    if (rules->pinned && pod->node)
        return;
    const Answer answer = ask(search, &question);
    owner_table_restrict(&inventory->owners, rules, answer.allowed);
    memcpy(rules->kept_off, answer.kept_off, sizeof answer.kept_off);
}

static const char *find_unknown_rule(const NodeSearch *search, const PodSet *set)
{
    const KubeGpuPod *gpu = set->pod->gpu;
    if (selector_uses_label(gpu, "nvidia.com/mig.config"))
        return "it selects nodes by nvidia.com/mig.config, which a repartition changes";
    if (!search->kube->node_count && (value_members(gpu->node_selector) || gpu->node_affinity ||
                                      set->barred || set->leaves_own_zone))
        return "its rules depend on Nodes, and the input has none; run " KUBECTL_COMMAND;
    return NULL;
}

void allowed_nodes_apply(PodSets *sets)
{
    Inventory *inventory = sets->inventory;
    NodeSearch search = {.sets = sets,
                         .kube = sets->kube,
                         .inventory = inventory,
                         .sources = alloc_array(inventory->node_count, sizeof(const KubeNode *)),
                         .places = alloc_array(inventory->node_count, sizeof(Place))};
    for (int n = 0; n < inventory->node_count; n++)
        search.sources[n] = kube_find_node(sets->kube, inventory->nodes[n]->name);
    find_volume_users(&search);
    for (const PodSet *set = sets->sets; set != END_OF(sets->sets, sets->count); set++) {
        if (!set->is_workload)
            continue;
        const char *unknown = find_unknown_rule(&search, set);
        if (unknown)
            pod_sets_pin(sets, set, unknown);
        if (set->leaves_own_zone)
            pod_sets_note(
                sets, set,
                "can only move to another zone, because the scheduler counts its old copy");
        for (int m = set->first; m >= 0; m = sets->members[m].next)
            restrict_member(&search, set, &sets->members[m]);
    }
    free(search.sources);
    free(search.places);
    free(search.answers);
    keymap_free(&search.index);
    keymap_free(&search.volume_users);
    keymap_free(&search.busy_volumes);
    text_free(&search.key);
}
