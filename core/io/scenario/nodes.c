/* A scenario's nodes. */
#include <stdlib.h>

#include "core/io/scenario/reader.h"

enum {
    NODE_NAME,
    NODE_GPUS,
    NODE_MODEL,
    NODE_UUIDS,
    NODE_ZONE,
    NODE_POOL,
    NODE_COST,
    NODE_MANAGER,
    NODE_SCHEDULER,
    NODE_UNIFORM,
    NODE_ASSUMED,
    NODE_RESOURCES,
    NODE_REASON,
    NODE_KEYS,
};
static const Form node_form = {
    .noun = "a node",
    .example = "{name: node-a, gpus: 8}",
    .keys =
        (const char *const[]){"name", "gpus", "model", "uuids", "zone", "pool", "cost", "manager",
                              "scheduler", "uniform", "assumed", "resources", "reason"},
    .key_count = NODE_KEYS,
};

enum { MODEL_REFUSED = -1, MODEL_NOT_GIVEN = -2 };

/* State that is kept while the list of nodes is read. */
typedef struct {
    int default_model;
    Manager default_manager;
    KeyMap models;   /* by name as typed: the index plus one, since the catalog is slow to search */
    int *gpu_models; /* of the current node */
    int gpu_count;
    int gpu_capacity;
    int *lines; /* by node */
    int line_count;
    int line_capacity;
} NodeList;

static int read_model(ScenarioReader *reader, NodeList *list, const Value *value)
{
    const char *name = "";
    if (!value_read_text(value, &name, reader->faults))
        return MODEL_REFUSED;
    int known = keymap_get_name(&list->models, name);
    if (known < 0)
        known = keymap_intern_name(&list->models, name,
                                   reader_find_model(reader, name, value->line) + 1);
    return known - 1;
}

static bool has_room(ScenarioReader *reader, int before, int count, int line)
{
    if (count <= CLUSTER_MAX_GPUS - before)
        return true;
    return faults_add(reader->faults, line, "the cluster is over the limit of %d GPUs; split it",
                      CLUSTER_MAX_GPUS);
}

static bool read_listed_gpus(ScenarioReader *reader, NodeList *list, const Value *gpus)
{
    if (!gpus->first)
        return faults_add(reader->faults, gpus->line,
                          "the node has no GPUs; list their models, or remove the node");
    if (!has_room(reader, reader->cluster->gpu_count, value_count(gpus), gpus->line))
        return false;
    bool sound = true;
    for (const Value *item = gpus->first; item && !faults_full(reader->faults); item = item->next) {
        const int model = read_model(reader, list, item);
        sound &= model >= 0;
        ARRAY_PUSH(list->gpu_models, list->gpu_count, list->gpu_capacity, model);
    }
    return sound;
}

static bool read_gpus(ScenarioReader *reader, NodeList *list, const Value *gpus,
                      const Value *named_model)
{
    list->gpu_count = 0;
    const int model = named_model ? read_model(reader, list, named_model) : list->default_model;
    if (gpus->kind == VALUE_LIST)
        return read_listed_gpus(reader, list, gpus);
    int count = 0;
    if (!value_read_int(gpus, 1, CLUSTER_MAX_GPUS, &count, reader->faults) ||
        !has_room(reader, reader->cluster->gpu_count, count, gpus->line))
        return false;
    if (model == MODEL_NOT_GIVEN)
        return faults_add(reader->faults, gpus->line,
                          "the node has no GPU model; add 'model: A100-80GB' or the like, here or "
                          "at the top level");
    while (model >= 0 && list->gpu_count < count)
        ARRAY_PUSH(list->gpu_models, list->gpu_count, list->gpu_capacity, model);
    return model >= 0;
}

static void read_uuids(ScenarioReader *reader, const Value *uuids, const Node *node)
{
    if (!uuids || !value_expect(uuids, VALUE_LIST, "[GPU-5d0a, GPU-91c4]", reader->faults))
        return;
    if (value_count(uuids) != node->gpu_count) {
        faults_add(reader->faults, uuids->line,
                   "uuids has %d entries and gpus has %d; give one for each GPU, or null",
                   value_count(uuids), node->gpu_count);
        return;
    }
    Gpu *gpu = &reader->cluster->gpus[node->first_gpu];
    for (const Value *item = uuids->first; item; item = item->next, gpu++) {
        const char *uuid = "";
        if (!value_is_null(item) && reader_name(reader, item, &uuid))
            gpu->uuid = registry_string(reader->cluster->registry, uuid);
    }
}

static void read_manager(const Value *value, Manager *manager, Faults *faults)
{
    const char *typed = "";
    Error error;
    if (value && value_read_text(value, &typed, faults) &&
        !manager_parse(excerpt(typed).text, manager, &error))
        faults_add(faults, value->line, "%s", error.message);
}

static void read_scheduler(const Value *value, Node *node, Faults *faults)
{
    const int choice =
        value_read_choice(value, "scheduler", scheduler_names, SCHEDULER_COUNT, faults);
    node->scheduler = choice < 0 ? SCHEDULER_NONE : (Scheduler)choice;
    if (choice >= 0 && node->scheduler != cluster_node_scheduler(node))
        faults_add(faults, value->line,
                   "the manager %s does not go with that scheduler; remove scheduler, or write "
                   "'manager: static'",
                   manager_name(node->manager));
}

static unsigned read_assumed(const Value *words, Faults *faults)
{
    unsigned assumed = 0;
    for (const Value *item = value_one_or_items(words); item && !faults_full(faults);
         item = value_next_item(words, item)) {
        const int bit =
            value_read_choice(item, "assumption", assumed_words, ASSUMED_WORD_COUNT, faults);
        assumed |= bit < 0 ? 0 : 1U << bit;
    }
    return assumed;
}

static void read_details(ScenarioReader *reader, const Value *const *found, Node *node)
{
    Faults *faults = reader->faults;
    read_uuids(reader, found[NODE_UUIDS], node);
    node->zone = reader_label(reader, found[NODE_ZONE]);
    node->pool = reader_label(reader, found[NODE_POOL]);
    node->has_cost = found[NODE_COST] != NULL;
    value_read_number(found[NODE_COST], 0, NODE_MAX_COST, &node->cost, faults);
    read_manager(found[NODE_MANAGER], &node->manager, faults);
    read_scheduler(found[NODE_SCHEDULER], node, faults);
    value_read_flag(found[NODE_UNIFORM], &node->uniform, faults);
    node->assumed = read_assumed(found[NODE_ASSUMED], faults);
    node->resources = reader_resources(reader, found[NODE_RESOURCES]);
    node->reason = reader_message(reader, found[NODE_REASON]);
}

static void add_node(ScenarioReader *reader, NodeList *list, const Value *item)
{
    Cluster *cluster = reader->cluster;
    const Value *found[NODE_KEYS];
    const char *name = "";
    if (!value_read_form(item, &node_form, found, reader->faults) ||
        !value_require(item, &node_form, found, NODE_NAME, reader->faults) ||
        !reader_name(reader, found[NODE_NAME], &name)) {
        reader->nodes_unknown = true;
        return;
    }
    const int earlier = keymap_get_name(&reader->node_index, name);
    if (earlier >= 0 && earlier < list->line_count) {
        faults_add(reader->faults, item->line,
                   "duplicate node name '%s', first used on line %d; rename one of them",
                   excerpt(name).text, list->lines[earlier]);
        return;
    }
    if (!value_require(item, &node_form, found, NODE_GPUS, reader->faults) ||
        !read_gpus(reader, list, found[NODE_GPUS], found[NODE_MODEL])) {
        keymap_intern_name(&reader->node_index, name, NODE_REFUSED);
        reader->nodes_unknown |= found[NODE_ZONE] || found[NODE_POOL];
        return;
    }
    const int node = cluster_add_node(cluster, name);
    keymap_intern_name(&reader->node_index, name, node);
    ARRAY_PUSH(list->lines, list->line_count, list->line_capacity, item->line);
    for (int i = 0; i < list->gpu_count; i++)
        cluster_add_gpu(cluster, list->gpu_models[i]);
    cluster->nodes[node].manager = list->default_manager;
    read_details(reader, found, &cluster->nodes[node]);
}

bool reader_count_gpus(ScenarioReader *reader, const Value *node, int *total)
{
    const char *key = node_form.keys[NODE_GPUS];
    const Value *gpus = value_get(node, key);
    int count = value_items(gpus) ? value_count(gpus) : max_int(0, value_int_at(node, key));
    if (value_is_above(gpus, CLUSTER_MAX_GPUS))
        return value_read_int(gpus, 1, CLUSTER_MAX_GPUS, &count, reader->faults);
    const int before = *total;
    *total += count;
    return !gpus || has_room(reader, before, count, gpus->line);
}

void reader_add_nodes(ScenarioReader *reader, const Value *nodes, const Value *default_model,
                      const Value *default_manager)
{
    NodeList list = {0};
    list.default_model = default_model ? read_model(reader, &list, default_model) : MODEL_NOT_GIVEN;
    read_manager(default_manager, &list.default_manager, reader->faults);
    reader->nodes_unknown =
        !nodes || !value_expect(nodes, VALUE_LIST, "[{name: node-a, gpus: 8}]", reader->faults);
    for (const Value *item = value_items(nodes); item && !faults_full(reader->faults);
         item = item->next)
        add_node(reader, &list, item);
    reader_index_areas(reader, list.lines);
    keymap_free(&list.models);
    free(list.gpu_models);
    free(list.lines);
}
