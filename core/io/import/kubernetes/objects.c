#include "core/io/import/kubernetes/objects.h"

#include <string.h>
#include <strings.h>

#include "core/io/import/kubernetes/dra_claim.h"
#include "core/io/import/kubernetes/dra_join.h"
#include "core/io/import/kubernetes/dra_slice.h"
#include "core/io/import/kubernetes/hami.h"
#include "core/io/import/kubernetes/instaslice.h"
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

bool objects_recognise(Span text)
{
    static const char *const marks[] = {"mig-configs", "apiVersion:", "\"apiVersion\"",
                                        "\nkind: ", "\nAPI Version:"};
    for (int i = 0; i < COUNT_OF(marks); i++) {
        if (span_contains(text, marks[i]))
            return true;
    }
    return events_classify(text, classify_key);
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
    if (value_at(object, "spec.gpuUUID"))
        return "AllocationClaim";
    if (value_get(object, "Allocations") || value_get(object, "Prepared"))
        return "Instaslice";
    return value_get(object, "MigState") ? "mig-parted checkpoint" : "";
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
    else if (strcasecmp(kind, "Pod") == 0)
        return hami_read_pod(inventory, object);
    else if (!*kind && value_get(object, "gpuUUID"))
        hami_read_allocation(inventory, object);
    else
        return (!*kind || strcasecmp(kind, "ConfigMap") == 0) && parted_read(inventory, object);
    return true;
}

static void ignore_object(Objects *objects, Inventory *inventory, const char *kind,
                          const Value *object)
{
    const char *name = value_text_at(object, "metadata.name");
    if (strcasecmp(kind, "Node") == 0 &&
        strcmp(value_text_at(object, "spec.unschedulable"), "true") == 0)
        keymap_intern_name(&objects->unschedulable, name, 0);
    if (!objects->first_unused.path || strcasecmp(kind, "ResourceClaimTemplate") == 0) {
        objects->first_unused = inventory_origin(inventory, object->line);
        objects->first_unused_kind = inventory_string(inventory, kind);
    }
    inventory_note(inventory, *name ? name : inventory->faults->path,
                   "ignored, because this %s holds no placements",
                   *kind ? excerpt(kind).text : "document");
}

static bool read_object(void *context, const Value *object)
{
    Reading *reading = context;
    const Value *items = value_get(object, "items");
    /* kubectl sorts keys, so "kind: List" is the only sign that its YAML is whole. */
    if (items && value_get(object, "apiVersion") && !value_get(object, "kind"))
        inventory_note(
            reading->inventory, reading->inventory->faults->path,
            "the list does not end with 'kind: List'; if it was cut short, instances are "
            "missing");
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
        ignore_object(reading->objects, reading->inventory, kind, object);
    return !faults_full(reading->inventory->faults);
}

void objects_read(Objects *objects, Inventory *inventory, Span text)
{
    const size_t described = span_find(text, "\nAPI Version:");
    if (described < text.length) {
        faults_add(inventory->faults, span_line_at(text, described + 1),
                   "'kubectl describe' drops the structure of lists; run 'kubectl get' with -o "
                   "json on the same objects");
        return;
    }
    Reading reading = {.objects = objects, .inventory = inventory};
    const DocumentSink sink = {.context = &reading,
                               .document = read_object,
                               .streamed_key = "items",
                               .item = read_object,
                               .streams_documents = true,
                               .opening_key = "apiVersion"};
    if (document_read(text, &sink, inventory->faults) && !reading.seen)
        inventory_note(inventory, inventory->faults->path, "its list of objects is empty");
}

static void refuse_unused(const Objects *objects, Faults *faults)
{
    const char *kind = objects->first_unused_kind;
    if (!objects->first_unused.path)
        faults_add(faults, 0, "the list of objects is empty; " IMPORT_ADVICE);
    else if (kind && strcasecmp(kind, "ResourceClaimTemplate") == 0)
        faults_add_at(faults, objects->first_unused,
                      "a ResourceClaimTemplate only says what pods will ask for: the "
                      "ResourceSlices and ResourceClaims are missing; " DRA_ADVICE);
    else if (kind && strcmp(kind, "mig-parted checkpoint") == 0)
        faults_add_at(faults, objects->first_unused,
                      "a mig-parted checkpoint names no models, profiles or GPU numbers; on the "
                      "node run " SMI_COMMAND);
    else
        faults_add_at(faults, objects->first_unused, "this %s holds no placements; " IMPORT_ADVICE,
                      kind ? kind : "document");
}

void objects_finish(Objects *objects, Inventory *inventory)
{
    dra_join(&objects->dra, inventory);
    das_finish(&objects->das, inventory);
    inventory_cordon_nodes(inventory, &objects->unschedulable,
                           "Kubernetes has marked the node unschedulable");
    if (!objects->used && !inventory->node_count && !inventory->faults->count)
        refuse_unused(objects, inventory->faults);
}

void objects_free(Objects *objects)
{
    dra_free(&objects->dra);
    das_free(&objects->das);
    keymap_free(&objects->unschedulable);
}
