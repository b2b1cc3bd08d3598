#include "core/io/import/kubernetes/objects.h"

#include <string.h>
#include <strings.h>

#include "core/io/import/kubernetes/api/plugin_resources.h"
#include "core/io/import/kubernetes/api/script_marks.h"
#include "core/io/import/kubernetes/policy/policy.h"
#include "core/io/import/kubernetes/vgpu/vgpu.h"
#include "core/io/import/mig_parted/parted.h"
#include "core/io/yaml/document.h"
#include "core/io/yaml/events.h"

typedef struct {
    Objects *objects;
    Inventory *inventory;
    int seen; /* in this file */
} Reading;

bool objects_own_key(const char *key)
{
    static const char *const keys[] = {"apiVersion",  "kind",       "items",
                                       "mig-configs", "migManager", "MigState",
                                       "Allocations", "Prepared",   "gpuUUID"};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        if (value_key_matches(key, keys[i]))
            return true;
    }
    return false;
}

static int classify_key(const char *key)
{
    return objects_own_key(key);
}

bool objects_begin(Span text)
{
    return events_classify(text, classify_key);
}

bool objects_recognise(Span text)
{
    static const char *const marks[] = {"mig-configs", "apiVersion:", "\"apiVersion\"", "\nkind: "};
    for (int i = 0; i < COUNT_OF(marks); i++) {
        if (span_contains(text, marks[i]))
            return true;
    }
    return objects_begin(text);
}

/* A typed list from the API server leaves the kind out of its items. */
static const char *kind_of(const Value *object)
{
    const char *kind = value_text_at(object, "kind");
    if (*kind)
        return kind;
    if (value_at(object, "spec.pool") || value_items(value_at(object, "spec.devices")))
        return "ResourceSlice";
    if (value_at(object, "spec.devices.requests"))
        return "ResourceClaim";
    if (value_at(object, "spec.containers"))
        return "Pod";
    if (value_at(object, "status.nodeInfo"))
        return "Node";
    if (value_at(object, "spec.gpuUUID"))
        return "AllocationClaim";
    if (value_get(object, "Allocations") || value_get(object, "Prepared"))
        return "Instaslice";
    return value_get(object, "MigState") ? "mig-parted checkpoint" : "";
}

static bool may_hold_config(const char *kind)
{
    static const char *const kinds[] = {
        "",          "ConfigMap",      "Application", "ApplicationSet", "HelmRelease",
        "HelmChart", "HelmChartConfig"};
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        if (strcasecmp(kind, kinds[i]) == 0)
            return true;
    }
    return false;
}

/* Objects that mean something only beside others. */
static bool keep(Objects *objects, Inventory *inventory, const char *kind, const Value *object)
{
    const Value *geometries =
        strcasecmp(kind, "ConfigMap") == 0 ? templates_read(&objects->kube.store, object) : NULL;
    if (geometries)
        objects->geometries = geometries;
    else if (strcasecmp(kind, "DeviceClass") == 0)
        dra_read_class(&objects->dra, object);
    else if (strcasecmp(kind, "ResourceClaimTemplate") == 0)
        dra_read_template(&objects->dra, object);
    else if (strcasecmp(kind, "DeviceTaintRule") == 0)
        dra_read_taint_rule(&objects->dra, inventory, object);
    else
        return kube_read(&objects->kube, inventory, kind, object);
    return true;
}

static bool dispatch(Objects *objects, Inventory *inventory, const char *kind, const Value *object)
{
    if (strcasecmp(kind, "ResourceSlice") == 0)
        dra_read_slice(&objects->dra, inventory, object);
    else if (strcasecmp(kind, "ResourceClaim") == 0)
        dra_read_claim(&objects->dra, inventory, object);
    else if (strcasecmp(kind, "Instaslice") == 0)
        instaslice_read(inventory, object);
    else if (strcasecmp(kind, "NodeAccelerator") == 0)
        das_read_node(&objects->das, inventory, object);
    else if (strcasecmp(kind, "AllocationClaim") == 0)
        das_read_claim(&objects->das, inventory, object);
    else if (!*kind && value_get(object, "gpuUUID"))
        hami_read_allocation(inventory, object);
    else
        return may_hold_config(kind) && parted_read(inventory, object);
    return true;
}

static void keep_or_ignore(Objects *objects, Inventory *inventory, const char *kind,
                           const Value *object)
{
    const char *name = value_text_at(object, "metadata.name");
    if (!objects->first_unused.path || strcasecmp(kind, "ResourceClaimTemplate") == 0) {
        objects->first_unused = inventory_origin(inventory, object->line);
        objects->first_unused_kind = inventory_string(inventory, kind);
    }
    if (!keep(objects, inventory, kind, object))
        inventory_note(inventory, *name ? name : inventory->faults->path,
                       "ignored, because this %s holds no placements",
                       *kind ? excerpt(kind).text : "document");
}

static bool read_object(void *context, const Value *object)
{
    Reading *reading = context;
    const Value *items = value_get(object, "items");
    /* kubectl sorts keys, so "kind: List" is the only sign that its YAML is whole. */
    if (items && value_get(object, "apiVersion") && !value_get(object, "kind")) {
        reading->objects->kube.is_cut = true;
        inventory_note(
            reading->inventory, reading->inventory->faults->path,
            "the list does not end with 'kind: List'; if it was cut short, instances are "
            "missing, so run 'kubectl get' again");
    }
    if (items || object->kind == VALUE_LIST) {
        for (const Value *item = value_items(items ? items : object); item; item = item->next)
            read_object(context, item);
        return true;
    }
    const char *kind = kind_of(object);
    reading->seen++;
    if (dispatch(reading->objects, reading->inventory, kind, object))
        reading->objects->used++;
    else
        keep_or_ignore(reading->objects, reading->inventory, kind, object);
    return !faults_full(reading->inventory->faults);
}

bool objects_refuse_description(Span text, Faults *faults)
{
    const size_t at = span_find(text, "\nAPI Version:");
    if (at < text.length)
        faults_add(faults, span_line_at(text, at + 1),
                   "'kubectl describe' drops the structure of lists; run 'kubectl get' with -o "
                   "json on the same objects");
    return at < text.length;
}

void objects_read(Objects *objects, Inventory *inventory, Span text, MoreText more)
{
    objects->is_given = true;
    Reading reading = {.objects = objects, .inventory = inventory};
    const DocumentSink sink = {.context = &reading,
                               .document = read_object,
                               .streamed_key = "items",
                               .item = read_object,
                               .streams_documents = true,
                               .opening_key = "apiVersion",
                               .more = more};
    const bool is_whole = document_read(text, &sink, inventory->faults);
    if (is_whole && !reading.seen)
        inventory_note(inventory, inventory->faults->path, "its list of objects is empty");
    else if (!is_whole && !faults_full(inventory->faults) && !more.next &&
             span_contains(text, "items"))
        faults_add_at(inventory->faults, (FileLine){0},
                      "if the dump is cut short, run 'kubectl get' again, as in " KUBECTL_COMMAND);
}

static void refuse_unused(const Objects *objects, Faults *faults)
{
    const char *kind = objects->first_unused_kind;
    AUTO(text_free) Text forbidden = {0};
    kube_add_forbidden(&objects->kube, &forbidden);
    if (forbidden.length && !objects->kube.node_count)
        faults_add(faults, 0, "the input shows no GPU: %s; ask for the right to list them",
                   forbidden.bytes);
    else if (objects->kube.node_count)
        faults_add_at(faults, objects->kube.nodes[0].origin,
                      "no Node offers a GPU that can do MIG, so the input holds no "
                      "placements; " IMPORT_ADVICE);
    else if (!objects->first_unused.path)
        faults_add(faults, 0, "the list of objects is empty; " IMPORT_ADVICE);
    else if (objects->kube.has_pods)
        faults_add_at(faults, objects->first_unused,
                      "the input has pods, but the Nodes that list the GPUs are missing; "
                      "run " KUBECTL_COMMAND);
    else if (kind && strcasecmp(kind, "ResourceClaimTemplate") == 0)
        faults_add_at(faults, objects->first_unused,
                      "a ResourceClaimTemplate only says what pods will ask for: the "
                      "ResourceSlices and ResourceClaims are missing; " DRA_ADVICE);
    else if (kind && strcasecmp(kind, "mig-parted checkpoint") == 0)
        faults_add_at(faults, objects->first_unused,
                      "a mig-parted checkpoint names no models, profiles or GPU numbers; on the "
                      "node run " SMI_COMMAND);
    else
        faults_add_at(faults, objects->first_unused, "this %s holds no placements; " IMPORT_ADVICE,
                      kind ? kind : "document");
}

void objects_finish(Objects *objects, Inventory *inventory)
{
    Kube *kube = &objects->kube;
    plugin_find_aliases(kube);
    dra_find_resources(&objects->dra, kube);
    manifest_add_pods(kube, inventory);
    kube_settle_requests(kube);
    script_marks_match_siblings(kube->pods, kube->pod_count);
    dra_match_pods(&objects->dra, kube, inventory);
    dra_join(&objects->dra, inventory);
    das_finish(&objects->das, inventory);
    vgpu_add(kube, inventory, objects->geometries);
    hami_add_pods(kube, inventory);
    for (int n = 0; n < kube->node_count && !faults_full(inventory->faults); n++) {
        inventory_begin_node(inventory);
        device_plugin_add_node(kube, inventory, &kube->nodes[n]);
        inventory_end_node(inventory, kube->nodes[n].name);
    }
    if (objects->dra.first_origin.path && !inventory->node_count)
        faults_add_at(inventory->faults, objects->dra.first_origin,
                      "the input shows no GPU: the ResourceSlices of " DRA_DRIVER
                      " are missing; " DRA_ADVICE);
    if (inventory->faults->count)
        return;
    dra_request_apply(&objects->dra, inventory);
    vgpu_restrict(kube, inventory);
    pod_instances_add(kube, inventory);
    kube_policy_apply(kube, inventory);
    inventory->names_in_full |= kube->node_count && kube->has_pods;
    if ((objects->is_given || kube->node_count || kube->forbidden.length) && !objects->used &&
        !inventory->node_count && !inventory->faults->count)
        refuse_unused(objects, inventory->faults);
}

void objects_free(Objects *objects)
{
    dra_free(&objects->dra);
    das_free(&objects->das);
    kube_free(&objects->kube);
}
