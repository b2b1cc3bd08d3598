/* The names by which a scenario refers to its GPUs, nodes, zones and pools. */
#include <stdlib.h>
#include <string.h>

#include "core/io/scenario/reader.h"

static const char *const area_nouns[] = {
    [AREA_GPU] = "GPU", [AREA_NODE] = "node", [AREA_ZONE] = "zone", [AREA_POOL] = "pool"};

/* Splits "node-a/3" and returns the node's entry in the index, or -1. */
static int split_gpu_name(const ScenarioReader *reader, const char *name, long *index)
{
    const char *slash = strrchr(name, '/');
    if (!slash)
        return -1;
    char *end;
    *index = strtol(slash + 1, &end, 10);
    if (end == slash + 1 || *end || *index < 0)
        return -1;
    const Span node = span_trim((Span){name, (size_t)(slash - name)});
    return keymap_get(&reader->node_index, node.bytes, node.length);
}

static void index_label(ScenarioReader *reader, Area area, int line, KeyMap *seen)
{
    const int key[] = {(int)area.kind, area.index};
    const int count = (int)seen->count;
    if (area.index == NO_LABEL || keymap_intern(seen, key, sizeof key, count) != count)
        return;
    const char *name = registry_label_name(reader->cluster->registry, area.index);
    AreaKind other = (AreaKind)keymap_intern_name(&reader->label_kinds, name, (int)area.kind);
    long index;
    if (keymap_get_name(&reader->node_index, name) >= 0)
        other = AREA_NODE;
    else if (split_gpu_name(reader, name, &index) >= 0)
        other = AREA_GPU;
    if (other != area.kind)
        faults_add(reader->faults, line,
                   "the name '%s' could mean both a %s and a %s; rename the %s", excerpt(name).text,
                   area_nouns[other], area_nouns[area.kind], area_nouns[area.kind]);
}

void reader_index_areas(ScenarioReader *reader, const int *lines)
{
    AUTO(keymap_free) KeyMap seen = {0};
    for (int n = 0; n < reader->cluster->node_count; n++) {
        const Node *node = &reader->cluster->nodes[n];
        long index;
        if (split_gpu_name(reader, node->name, &index) >= 0)
            faults_add(reader->faults, lines[n],
                       "the node name '%s' looks like a GPU of another node; rename it",
                       excerpt(node->name).text);
        index_label(reader, (Area){AREA_ZONE, node->zone}, lines[n], &seen);
        index_label(reader, (Area){AREA_POOL, node->pool}, lines[n], &seen);
    }
}

static bool refuse_name(ScenarioReader *reader, const char *name, int line)
{
    if (faults_full(reader->faults))
        return false;
    /* The linear search fails too, and gives the error message. */
    Error error;
    Area area;
    if (area_find(reader->cluster, excerpt(name).text, &area, &error))
        return faults_add(reader->faults, line, "there is no GPU '%s'; name one as NODE/0",
                          excerpt(name).text);
    return faults_add(reader->faults, line, "%s", error.message);
}

static bool find_area(ScenarioReader *reader, const char *name, int line, Area *area)
{
    const Cluster *cluster = reader->cluster;
    long index = -1;
    int node = keymap_get_name(&reader->node_index, name);
    if (node < 0)
        node = split_gpu_name(reader, name, &index);
    if (node == NODE_REFUSED)
        return false;
    if (node >= 0 && index < cluster->nodes[node].gpu_count) {
        *area = index < 0 ? (Area){AREA_NODE, node}
                          : (Area){AREA_GPU, cluster->nodes[node].first_gpu + (int)index};
        return true;
    }
    const int kind = keymap_get_name(&reader->label_kinds, name);
    if (node < 0 && kind < 0 && reader->nodes_unknown)
        return false;
    if (kind < 0)
        return refuse_name(reader, name, line);
    *area = (Area){(AreaKind)kind, registry_find_label(cluster->registry, name)};
    return true;
}

int reader_find_gpu(ScenarioReader *reader, const char *name, int line)
{
    Area area = {0};
    if (!find_area(reader, name, line, &area))
        return NO_GPU;
    const int first = area_next_gpu(reader->cluster, area, NO_GPU);
    const Node *node = cluster_node_of(reader->cluster, first);
    if (area.kind == AREA_GPU || (area.kind == AREA_NODE && node->gpu_count == 1))
        return first;
    if (area.kind == AREA_NODE)
        faults_add(reader->faults, line, "'%s' is a node with %d GPUs; name one, such as %s/0",
                   excerpt(name).text, node->gpu_count, excerpt(name).text);
    else
        faults_add(reader->faults, line, "'%s' is a %s; name one GPU, such as %s/0",
                   excerpt(name).text, area_nouns[area.kind], excerpt(node->name).text);
    return NO_GPU;
}

void reader_mark_gpus(ScenarioReader *reader, const Value *names, void (*mark)(Gpu *gpu))
{
    if (!names)
        return;
    Cluster *cluster = reader->cluster;
    /* One pass over the GPUs at the end, so that many large areas do not take quadratic time. */
    AUTO_FREE bool *node_named = alloc_array(cluster->node_count, sizeof *node_named);
    AUTO_FREE bool *label_named =
        alloc_array((size_t)cluster->registry->label_count + 1, sizeof(bool));
    for (const Value *item = value_one_or_items(names); item && !faults_full(reader->faults);
         item = value_next_item(names, item)) {
        Area area = {0};
        if (!value_expect(item, VALUE_SCALAR, "node-a or node-a/0", reader->faults) ||
            !find_area(reader, item->text, item->line, &area))
            continue;
        if (area.kind == AREA_GPU)
            mark(&cluster->gpus[area.index]);
        else
            (area.kind == AREA_NODE ? node_named : label_named)[area.index] = true;
    }
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const Node *node = cluster_node_of(cluster, gpu);
        if (node_named[cluster->gpus[gpu].node] || label_named[node->zone] ||
            label_named[node->pool])
            mark(&cluster->gpus[gpu]);
    }
}

int reader_read_list(ScenarioReader *reader, const Value *names)
{
    if (!names)
        return NO_LIST;
    Registry *registry = reader->cluster->registry;
    AUTO_FREE int *labels = alloc_array((size_t)value_count(names) + 1, sizeof *labels);
    int count = 0;
    for (const Value *item = value_one_or_items(names); item; item = value_next_item(names, item)) {
        if (value_expect(item, VALUE_SCALAR, "a name, or a list of names", reader->faults))
            labels[count++] = registry_add_label(registry, item->text);
    }
    return registry_add_list(registry, labels, count);
}

int reader_resolve_list(ScenarioReader *reader, int typed, int line)
{
    const int known =
        typed == NO_LIST ? NO_LIST : keymap_get(&reader->resolved_lists, &typed, sizeof typed);
    if (known >= 0)
        return known;
    Registry *registry = reader->cluster->registry;
    const NameList names = *registry_list(registry, typed);
    AUTO_FREE int *labels = alloc_array(names.count, sizeof *labels);
    int count = 0;
    AUTO(text_free) Text name = {0};
    for (int i = 0; i < names.count; i++) {
        Area area = {0};
        if (!find_area(reader, registry_label_name(registry, names.labels[i]), line, &area))
            continue;
        /* Lists match by name, so "node-a/03" has to become "node-a/3". */
        area_add_name(reader->cluster, area, text_clear(&name));
        labels[count++] = registry_add_label(registry, text_string(&name));
    }
    const int list = registry_add_list(registry, labels, count);
    return keymap_intern(&reader->resolved_lists, &typed, sizeof typed, list);
}

KeptOff reader_read_kept_off(ScenarioReader *reader, const Value *map)
{
    static const Form form = {"kept_off", "{taint: [node-a], volume: [z2]}", kept_off_words,
                              KEPT_OFF_COUNT, false};
    const Value *found[KEPT_OFF_COUNT] = {0};
    KeptOff typed;
    if (map)
        value_read_form(map, &form, found, reader->faults);
    for (KeptOffCause cause = 0; cause < KEPT_OFF_COUNT; cause++)
        typed.by[cause] = reader_read_list(reader, found[cause]);
    return typed;
}

KeptOff reader_resolve_kept_off(ScenarioReader *reader, KeptOff typed, int line)
{
    for (KeptOffCause cause = 0; cause < KEPT_OFF_COUNT; cause++)
        typed.by[cause] = reader_resolve_list(reader, typed.by[cause], line);
    return typed;
}
