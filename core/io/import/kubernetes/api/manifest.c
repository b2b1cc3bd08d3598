/* Objects that are about to be applied, such as a new Deployment. Their pods are pending. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/api.h"

enum { MAX_REPLICAS = 10000 };

typedef struct {
    Kube *kube;
    Inventory *inventory;
    KubeManifest manifest; /* with its kind and its names */
    const Value *controller;
    bool found;
} Reading;

bool manifest_recognise(const Value *object)
{
    static const char *const signs[] = {"metadata.uid", "metadata.resourceVersion",
                                        "metadata.creationTimestamp", "metadata.ownerReferences",
                                        "spec.nodeName"};
    for (int i = 0; i < COUNT_OF(signs); i++) {
        if (!value_is_null(value_at(object, signs[i])))
            return false;
    }
    return !value_members(value_get(object, "status"));
}

static void add_template(Reading *reading, const Value *template, int replicas)
{
    Kube *kube = reading->kube;
    KubeManifest manifest = reading->manifest;
    manifest.replicas = replicas;
    reading->found = true;
    if (!read_pod(&kube->store, reading->inventory, template, &manifest.pod) || !manifest.pod.gpu)
        return;
    manifest.pod.node = NULL;
    manifest.pod.gpu->controller = reading->controller;
    ARRAY_PUSH(kube->manifests, kube->manifest_count, kube->manifest_capacity, manifest);
}

/* A component of KServe is the spec of a pod, in which the model may stand for a container. */
static void add_component(Reading *reading, const Value *component, int replicas)
{
    Value model = {0};
    for (const Value *each = component->first; each; each = each->next) {
        if (value_get(each, "resources") && !value_get(each, "containers"))
            model = *each;
    }
    model.next = value_items(value_get(component, "containers"));
    const Value containers = {.key = "containers",
                              .text = "",
                              .kind = VALUE_LIST,
                              .first = model.key ? &model : model.next,
                              .next = component->first};
    const Value spec = {.key = "spec", .text = "", .kind = VALUE_MAP, .first = &containers};
    const Value template = {
        .key = "", .text = "", .kind = VALUE_MAP, .first = &spec, .line = component->line};
    add_template(reading, &template, replicas);
}

/* How many copies of all within it a part of the object asks for. */
static int count_copies(const Value *part)
{
    static const char *const keys[] = {"replicas", "parallelism", "minReplicas"};
    int copies = -1;
    for (int i = 0; i < COUNT_OF(keys) && copies < 0; i++)
        copies = value_int_at(part, keys[i]);
    /* One that scales to zero needs an instance for its first request. */
    if (copies < 0 || (!copies && value_get(part, "minReplicas")))
        copies = 1;
    const int completions = value_int_at(part, "completions");
    return min_int(completions < 0 ? copies : min_int(copies, completions), MAX_REPLICAS);
}

/* Every kind keeps its templates somewhere under its spec, with their counts on the way there. */
static void find_templates(Reading *reading, const Value *part, int replicas)
{
    replicas = min_int(replicas * count_copies(part), MAX_REPLICAS);
    if (value_items(value_at(part, "spec.containers"))) {
        add_template(reading, part, replicas);
        return;
    }
    /* A LeaderWorkerSet's size counts its leader. */
    const int workers = value_int_at(part, "size") - (value_get(part, "leaderTemplate") != NULL);
    for (const Value *each = part->first; each; each = each->next) {
        if (strcmp(each->key, "predictor") == 0 || strcmp(each->key, "transformer") == 0 ||
            strcmp(each->key, "explainer") == 0)
            add_component(reading, each, count_copies(each));
        else if (strcmp(each->key, "workerTemplate") == 0 && workers >= 0)
            find_templates(reading, each, replicas * min_int(workers, MAX_REPLICAS));
        else if (each->first)
            find_templates(reading, each, replicas);
    }
}

static int owner_number(KeyMap *numbers, const char *kind, const char *space, const char *name)
{
    AUTO(text_free) Text key = text_format("%s\n", kind);
    owner_add_key(space, name, &key);
    return keymap_intern_name(numbers, key.bytes, (int)numbers->count);
}

bool manifest_read(Kube *kube, Inventory *inventory, const char *kind, const Value *object)
{
    const char *space = inventory_string(inventory, value_text_at(object, "metadata.namespace"));
    const char *name = inventory_string(inventory, value_text_at(object, "metadata.name"));
    const Value *spec = value_get(object, "spec");
    if (!name || !spec || !*kind)
        return false;
    space = space ? space : "default";
    const int count = (int)kube->manifest_index.count;
    if (owner_number(&kube->manifest_index, kind, space, name) < count)
        return true;
    const Value named = {.key = "name", .text = name};
    const Value typed = {.key = "kind", .text = kind, .next = &named};
    const Value reference = {.text = "", .kind = VALUE_MAP, .first = &typed};
    Reading reading = {.kube = kube,
                       .inventory = inventory,
                       .manifest = {.kind = inventory_string(inventory, kind),
                                    .pod = {.name = name, .space = space, .is_planned = true}},
                       .controller = value_store_keep(&kube->store, &reference, NULL)};
    find_templates(&reading, spec, 1);
    return reading.found;
}

/* By owner_number, the pods with a GPU that the input has of each manifest's object. */
static int *count_existing(const Kube *kube, KeyMap *numbers)
{
    for (int m = 0; m < kube->manifest_count; m++) {
        const KubeManifest *manifest = &kube->manifests[m];
        owner_number(numbers, manifest->kind, manifest->pod.space, manifest->pod.name);
    }
    const int count = (int)numbers->count;
    int *existing = alloc_array(count, sizeof *existing);
    for (const KubePod *pod = kube->pods; count && pod != END_OF(kube->pods, kube->pod_count);
         pod++) {
        if (!pod->gpu || !pod->gpu->controller || pod->gpu->is_terminating)
            continue;
        AUTO(text_free) Text name = {0};
        const char *kind = kube_name_owner(kube, pod, &name);
        const KubeOwner *owner = kube_find_named_owner(kube, kind, pod->space, name.bytes);
        const Value *above = owner ? owner->controller : NULL;
        const int number = min_int(owner_number(numbers, kind, pod->space, name.bytes),
                                   owner_number(numbers, value_text_at(above, "kind"), pod->space,
                                                value_text_at(above, "name")));
        if (number < count)
            existing[number]++;
    }
    return existing;
}

void manifest_add_pods(Kube *kube, Inventory *inventory)
{
    AUTO(keymap_free) KeyMap numbers = {0};
    AUTO_FREE int *existing = count_existing(kube, &numbers);
    AUTO(text_free) Text name = {0};
    for (int m = 0; m < kube->manifest_count; m++) {
        const KubeManifest *manifest = &kube->manifests[m];
        const KubePod *template = &manifest->pod;
        if (owner_role(manifest->kind) == ROLE_DAEMON) {
            inventory_note_owner(inventory, template->space, template->name,
                                 "left out: a new DaemonSet is not placed by a plan");
            continue;
        }
        int *there =
            &existing[owner_number(&numbers, manifest->kind, template->space, template->name)];
        const int kept = min_int(*there, manifest->replicas);
        *there -= kept;
        inventory_note_owner(inventory, template->space, template->name,
                             kept ? "is in the cluster already, so only the replicas that its "
                                    "manifest adds are pending"
                                  : "is not in the cluster yet, so its pods are pending");
        for (int added = kept, number = 1;
             added < manifest->replicas && kube->pod_count < CLUSTER_MAX_WORKLOADS; number++) {
            text_addf(text_clear(&name), "%s-%d", excerpt(template->name).text, number);
            KubePod pod = *template;
            pod.name = inventory_node_name(inventory, name.bytes);
            pod.gpu = memcpy(arena_alloc(&kube->store.arena, sizeof *pod.gpu), template->gpu,
                             sizeof *pod.gpu);
            added += kube_add_pod(kube, pod);
        }
    }
}
