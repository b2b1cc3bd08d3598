#include "core/model/registry.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/model/catalog.h"
#include "core/model/profile_name.h"

Registry *registry_new(void)
{
    return registry_retain(alloc_array(1, sizeof(Registry)));
}

Registry *registry_retain(Registry *registry)
{
    registry->references++;
    return registry;
}

void registry_release(Registry *registry)
{
    if (!registry || --registry->references)
        return;
    free(registry->needs);
    keymap_free(&registry->need_index);
    free(registry->labels);
    keymap_free(&registry->label_index);
    free(registry->lists);
    keymap_free(&registry->list_index);
    keymap_free(&registry->list_members);
    free(registry->amounts);
    keymap_free(&registry->amounts_index);
    for (NameKind kind = 0; kind < NAME_KINDS; kind++)
        name_set_free(&registry->names[kind]);
    arena_free(&registry->arena);
    free(registry);
}

const char *registry_string(Registry *registry, const char *string)
{
    registry->names_known = false;
    return arena_string(&registry->arena, string);
}

int registry_add_label(Registry *registry, const char *name)
{
    const int index = keymap_intern_name(&registry->label_index, name, registry->label_count);
    if (index == registry->label_count)
        ARRAY_PUSH(registry->labels, registry->label_count, registry->label_capacity,
                   registry_string(registry, name));
    return index + 1;
}

int registry_find_label(const Registry *registry, const char *name)
{
    return keymap_get_name(&registry->label_index, name) + 1;
}

const char *registry_label_name(const Registry *registry, int label)
{
    return registry->labels[label - 1];
}

int registry_add_list(Registry *registry, const int *labels, int count)
{
    const size_t size = (size_t)count * sizeof *labels;
    const int index =
        keymap_intern(&registry->list_index, count ? labels : &count, size, registry->list_count);
    if (index < registry->list_count)
        return index + 1;
    int *copy = arena_alloc(&registry->arena, size + sizeof *labels);
    NameList list = {copy, count, false};
    for (int i = 0; i < count; i++) {
        const int key[] = {index + 1, labels[i]};
        keymap_intern(&registry->list_members, key, sizeof key, 0);
        copy[i] = labels[i];
        list.has_slash |= strchr(registry_label_name(registry, labels[i]), '/') != NULL;
    }
    ARRAY_PUSH(registry->lists, registry->list_count, registry->list_capacity, list);
    return index + 1;
}

const NameList *registry_list(const Registry *registry, int list)
{
    return &registry->lists[list - 1];
}

bool registry_list_has(const Registry *registry, int list, int label)
{
    const int key[] = {list, label};
    return label != NO_LABEL && keymap_get(&registry->list_members, key, sizeof key) >= 0;
}

int registry_add_amounts(Registry *registry, const Amount *items, int count)
{
    AUTO(text_free) Text key = text_from("");
    for (int i = 0; i < count; i++) {
        const Quantity pair[] = {items[i].name, items[i].quantity};
        text_add_bytes(&key, (const char *)pair, sizeof pair);
    }
    const int index =
        keymap_intern(&registry->amounts_index, key.bytes, key.length, registry->amounts_count);
    if (index < registry->amounts_count)
        return index + 1;
    Amount *copy = arena_alloc(&registry->arena, ((size_t)count + 1) * sizeof *copy);
    for (int i = 0; i < count; i++) {
        const char *name = registry_label_name(registry, items[i].name);
        ProfileName profile;
        copy[i] = items[i];
        copy[i].names_profile =
            strcmp(name, PROFILE_WHOLE) == 0 ||
            (profile_name_parse(name, &profile) && strcmp(name, profile.canonical) == 0);
    }
    ARRAY_PUSH(registry->amounts, registry->amounts_count, registry->amounts_capacity,
               (Amounts){copy, count});
    return index + 1;
}

static void resolve(const Registry *registry, Need *need, int index)
{
    const GpuModel *model = registry->models[index];
    const Profile *profile = NULL;
    const ModelSet card = (ModelSet)1 << registry->card_of[index];
    if ((!need->models || need->models & card) && (!need->keeps || need->keeps & card))
        profile =
            need->profile ? model_profile(model, need->profile) : sizing_profile(&need->llm, model);
    need->profile_on[index] = (signed char)(profile ? profile - model->profiles : -1);
}

static int append_model(Registry *registry, const GpuModel *model, int card)
{
    if (registry->model_count == REGISTRY_MAX_MODELS)
        return -1;
    const int index = registry->model_count++;
    registry->models[index] = model;
    registry->card_of[index] = card;
    for (int i = 0; i < registry->need_count; i++)
        resolve(registry, &registry->needs[i], index);
    return index;
}

int registry_add_model(Registry *registry, const GpuModel *model)
{
    for (int i = 0; i < registry->model_count; i++) {
        if (registry->models[i] == model)
            return i;
    }
    return append_model(registry, model, registry->model_count);
}

int registry_model_in_mode(Registry *registry, int model, GpuMode mode)
{
    const int card = registry->card_of[model];
    for (int i = card; i < registry->model_count; i++) {
        if (registry->card_of[i] == card && registry->models[i]->mode == mode)
            return i;
    }
    GpuModel *other = arena_alloc(&registry->arena, sizeof *other);
    const GpuModel *own = registry->models[card];
    *other = own->profile_count ? model_in_mode(own, mode) : *catalog_find_profile(PROFILE_WHOLE);
    other->card_gigabytes = model_gigabytes(own);
    other->mode = mode;
    return append_model(registry, other, card);
}

int registry_define_model(Registry *registry, const GpuModel *model)
{
    GpuModel *copy = arena_alloc(&registry->arena, sizeof *copy);
    *copy = *model;
    copy->name = registry_string(registry, model->name);
    copy->remark = registry_string(registry, model->remark);
    for (int i = 0; i < model->profile_count; i++)
        copy->profiles[i].name = registry_string(registry, model->profiles[i].name);
    for (int i = 0; i < MODEL_MAX_NAMES; i++) {
        copy->products[i] = registry_string(registry, model->products[i]);
        copy->aliases[i].other = registry_string(registry, model->aliases[i].other);
        copy->aliases[i].name = registry_string(registry, model->aliases[i].name);
    }
    return registry_add_model(registry, copy);
}

int registry_find_model(Registry *registry, const char *typed)
{
    for (int i = 0; i < registry->model_count; i++) {
        const GpuModel *model = registry->models[i];
        if (model->placement_evidence == EVIDENCE_SCENARIO && strcasecmp(model->name, typed) == 0)
            return i;
    }
    const GpuModel *model = catalog_find(typed);
    return model ? registry_add_model(registry, model) : -1;
}

static void describe(const Need *need, Text *key)
{
    text_add_bytes(key, (const char *)&need->models, sizeof need->models);
    text_add_bytes(key, (const char *)&need->keeps, sizeof need->keeps);
    if (need->profile)
        text_add(key, need->profile);
    else
        sizing_add_key(&need->llm, key);
}

bool registry_offers(const Registry *registry, ModelSet models, const char *profile)
{
    for (int m = 0; m < registry->model_count; m++) {
        if (models >> m & 1 && model_profile(registry->models[m], profile))
            return true;
    }
    return false;
}

int registry_add_need(Registry *registry, const Need *need)
{
    AUTO(text_free) Text key = {0};
    describe(need, &key);
    const int index =
        keymap_intern(&registry->need_index, key.bytes, key.length, registry->need_count);
    if (index < registry->need_count)
        return index;

    Need added = {.profile = registry_string(registry, need->profile),
                  .models = need->models,
                  .keeps = need->keeps};
    if (!need->profile)
        added.llm = need->llm;
    for (int i = 0; i < registry->model_count; i++)
        resolve(registry, &added, i);
    ARRAY_PUSH(registry->needs, registry->need_count, registry->need_capacity, added);
    return index;
}
