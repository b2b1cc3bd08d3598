#include "core/io/import/kubernetes/api/script_marks.h"

#include <string.h>

static void find_labels(Inventory *inventory, const char *kind, const char *name,
                        const Value *labels)
{
    for (const Value *each = value_members(labels); each; each = each->next) {
        if (strncmp(each->key, "migplan/", strlen("migplan/")) == 0)
            inventory_script_mark(inventory, kind, name, "label", each->key);
    }
}

void script_marks_of_node(Inventory *inventory, const KubeNode *node)
{
    for (const Value *taint = value_items(node->taints); taint; taint = taint->next) {
        if (field_is(taint, "key", STEERING_TAINT))
            inventory_script_mark(inventory, "Node", node->name, "taint", STEERING_TAINT);
    }
    find_labels(inventory, "Node", node->name, node->labels);
}

void script_marks_of_object(Inventory *inventory, const char *kind, const Value *object)
{
    if (strcmp(kind, "Pod") != 0 && strcmp(kind, "StatefulSet") != 0 && strcmp(kind, "Job") != 0)
        return;
    const Value *metadata = value_get(object, "metadata");
    const char *space = value_text_at(metadata, "namespace");
    AUTO(text_free) Text name = owner_name(*space ? space : NULL, value_text_at(metadata, "name"));
    find_labels(inventory, kind, text_string(&name), value_get(metadata, "labels"));
    for (const Value *gate = value_items(value_at(object, "spec.schedulingGates")); gate;
         gate = gate->next) {
        if (field_is(gate, "name", "migplan/gate"))
            inventory_script_mark(inventory, kind, text_string(&name), "scheduling gate",
                                  "migplan/gate");
    }
}

/* A shallow copy of a list or a mapping, with `new` in place of its part `old`. An empty `new` only
 * removes that. */
static Value replace_part(Arena *arena, const Value *whole, const Value *old, const Value *new)
{
    Value result = *whole;
    const Value **link = &result.first;
    for (const Value *each = whole->first; each; each = each->next) {
        if (each == old && !new->first)
            continue;
        Value *copy = arena_alloc(arena, sizeof *copy);
        *copy = each == old ? *new : *each;
        *link = copy;
        link = &copy->next;
    }
    *link = NULL;
    return result;
}

static Value unpin_term(Arena *arena, const Value *term, const char *node)
{
    const Value *fields = value_get(term, "matchFields");
    const Value *pin = NULL;
    for (const Value *each = value_items(fields); each; each = each->next) {
        const Value *values = value_get(each, "values");
        if (field_is(each, "key", "metadata.name") && field_is(each, "operator", "In") &&
            value_count(values) == 1 && field_list_has(values, node))
            pin = each;
    }
    if (!pin)
        return *term;
    const Value others = replace_part(arena, fields, pin, &(Value){0});
    return replace_part(arena, term, fields, &others);
}

const Value *script_marks_unpin(ValueStore *store, const Value *terms, const char *node)
{
    AUTO(arena_free) Arena arena = {0};
    Value list = {.key = "", .text = "", .kind = VALUE_LIST};
    const Value **link = &list.first;
    for (const Value *term = value_items(terms); term; term = term->next) {
        Value *own = arena_alloc(&arena, sizeof *own);
        *own = unpin_term(&arena, term, node);
        own->next = NULL;
        if (own->first) {
            *link = own;
            link = &own->next;
        }
    }
    return list.first ? value_store_keep(store, &list, NULL) : NULL;
}

static const char *object_key(Text *key, const char *kind, const char *space, const char *name)
{
    text_addf(text_clear(key), "%s\n", kind);
    owner_add_key(space, name, key);
    return key->bytes;
}

static const char *owner_key(Text *key, const KubePod *pod)
{
    return object_key(key, value_text_at(pod->gpu->controller, "kind"), pod->space,
                      value_text_at(pod->gpu->controller, "name"));
}

/* Lists the pods that can stand for their owner: first those that no script has moved. A copy may
 * also be owned by the pod that it replaces. */
static void index_siblings(const KubePod *pods, int count, KeyMap *index)
{
    AUTO(text_free) Text key = {0};
    for (int moved = false; moved <= true; moved++) {
        for (int p = 0; p < count; p++) {
            const KubeGpuPod *gpu = pods[p].gpu;
            if (!gpu || !gpu->controller || gpu->is_copy || gpu->was_moved != moved)
                continue;
            keymap_intern_name(index, owner_key(&key, &pods[p]), p);
            keymap_intern_name(index, object_key(&key, "Pod", pods[p].space, pods[p].name), p);
        }
    }
}

void script_marks_match_siblings(KubePod *pods, int count)
{
    AUTO(keymap_free) KeyMap index = {0};
    AUTO(text_free) Text key = {0};
    bool indexed = false;
    for (KubePod *pod = pods; pod != END_OF(pods, count); pod++) {
        if (!pod->gpu || !(pod->gpu->was_moved || pod->gpu->is_copy))
            continue;
        if (!indexed)
            index_siblings(pods, count, &index);
        indexed = true;
        const int sibling = keymap_get_name(&index, owner_key(&key, pod));
        if (sibling < 0)
            continue;
        pod->gpu->spread = pods[sibling].gpu->spread; /* with its minDomains */
        if (pod->gpu->is_copy) {
            pod->gpu->controller = pods[sibling].gpu->controller;
            pod->labels = pods[sibling].labels; /* with the hash that names a Deployment */
        }
    }
}
