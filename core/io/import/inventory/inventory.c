#include "core/io/import/inventory/inventory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/disk/file.h"
#include "core/model/cluster.h"
#include "core/model/name.h"

const char *survey_string(Survey *survey, const char *text)
{
    if (!text || !*text)
        return NULL;
    Text cleaned = {0};
    name_from_text(text, &cleaned);
    const char *copy = cleaned.length ? arena_string(&survey->arena, cleaned.bytes) : NULL;
    text_free(&cleaned);
    return copy;
}

const char *survey_profile(Survey *survey, const char *text)
{
    ProfileName name;
    return profile_name_parse(text, &name) ? arena_string(&survey->arena, name.canonical) : NULL;
}

const Table *survey_table(Survey *survey, const Table *table)
{
    if (!table->row_count)
        return NULL;
    const size_t used = offsetof(Table, rows) + (size_t)table->row_count * sizeof(TableRow);
    const int index = keymap_intern(&survey->table_index, table, used, survey->table_count);
    if (index == survey->table_count) {
        Table *copy = arena_alloc(&survey->arena, sizeof *copy);
        *copy = *table;
        survey->tables = alloc_reserve(survey->tables, &survey->table_capacity, index + 1,
                                       sizeof(const Table *));
        survey->tables[survey->table_count++] = copy;
    }
    return survey->tables[index];
}

const char *survey_node_name(Survey *survey, const char *text)
{
    Text cleaned = {0};
    name_node_from_text(text, &cleaned);
    const char *copy = arena_string(&survey->arena, cleaned.bytes);
    text_free(&cleaned);
    return copy;
}

SurveyNode *survey_find_node(const Survey *survey, const char *name)
{
    Text cleaned = {0};
    name_node_from_text(name, &cleaned);
    const int index = keymap_get_name(&survey->node_index, cleaned.bytes);
    text_free(&cleaned);
    return index < 0 ? NULL : survey->nodes[index];
}

SurveyNode *survey_node(Survey *survey, const char *name, FileLine origin)
{
    Text cleaned = {0};
    name_node_from_text(name, &cleaned);
    const int index = keymap_intern_name(&survey->node_index, cleaned.bytes, survey->node_count);
    if (index == survey->node_count) {
        SurveyNode *node = arena_alloc(&survey->arena, sizeof *node);
        *node = (SurveyNode){.name = arena_string(&survey->arena, cleaned.bytes), .origin = origin};
        survey->nodes =
            alloc_reserve(survey->nodes, &survey->node_capacity, index + 1, sizeof(SurveyNode *));
        survey->nodes[survey->node_count++] = node;
    }
    text_free(&cleaned);
    return survey->nodes[index];
}

/* Only the usual endings go, since a host's name has dots too. */
static void add_file_stem(const char *path, Text *out)
{
    static const char *const endings[] = {".txt", ".log",  ".out", ".lgi",  ".smi",
                                          ".csv", ".yaml", ".yml", ".json", ".text"};
    if (strcmp(path, file_label("-")) == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0)
        path = "node";
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    size_t length = strlen(name);
    for (int i = 0; dot && i < COUNT_OF(endings); i++) {
        if (strcasecmp(dot, endings[i]) == 0)
            length = (size_t)(dot - name);
    }
    text_add_bytes(out, name, length);
}

const char *survey_name_after_file(Survey *survey, const char *path)
{
    Text stem = {0};
    Text name = {0};
    add_file_stem(path, &stem);
    text_add(&name, text_string(&stem));
    for (int number = 2; survey_find_node(survey, text_string(&name)); number++) {
        text_truncate(&name, 0);
        text_addf(&name, "%s-%d", excerpt(text_string(&stem)).text, number);
    }
    if (name.length != stem.length)
        remarks_add(&survey->remarks, path, "named %s, since another node has the file's name",
                    text_string(&name));
    const char *copy = arena_string(&survey->arena, text_string(&name));
    text_free(&stem);
    text_free(&name);
    return copy;
}

SurveyGpu *survey_gpu(Survey *survey, SurveyNode *node, int index, FileLine origin)
{
    if (index >= SURVEY_MAX_NODE_GPUS) {
        faults_add_at(survey->faults, origin, "%s is over the limit of %d GPUs on an imported node",
                      node->name, SURVEY_MAX_NODE_GPUS);
        return NULL;
    }
    if (index - node->gpu_count >= CLUSTER_MAX_GPUS - survey->gpu_count) {
        faults_add_at(survey->faults, origin, "the cluster is over the limit of %d GPUs; split it",
                      CLUSTER_MAX_GPUS);
        return NULL;
    }
    for (; node->gpu_count <= index; survey->gpu_count++)
        ARRAY_PUSH(node->gpus, node->gpu_count, node->gpu_capacity,
                   (SurveyGpu){.origin = origin, .model = SURVEY_UNKNOWN});
    return &node->gpus[index];
}

int survey_find_uuid(const SurveyNode *node, const char *uuid)
{
    for (int i = 0; uuid && i < node->gpu_count; i++) {
        if (node->gpus[i].uuid && strcmp(node->gpus[i].uuid, uuid) == 0)
            return i;
    }
    return SURVEY_UNKNOWN;
}

SurveyGpu *survey_gpu_by_uuid(Survey *survey, SurveyNode *node, const char *uuid, FileLine origin)
{
    uuid = survey_string(survey, uuid);
    if (!uuid) {
        faults_add_at(survey->faults, origin, "the GPU's UUID is missing; dump the whole object");
        return NULL;
    }
    const int known = survey_find_uuid(node, uuid);
    if (known != SURVEY_UNKNOWN)
        return &node->gpus[known];
    SurveyGpu *gpu = survey_gpu(survey, node, node->gpu_count, origin);
    if (gpu)
        gpu->uuid = uuid;
    remarks_add(&survey->remarks, NULL,
                "GPUs are numbered in the order of the input, which need not be nvidia-smi's; go "
                "by their UUIDs");
    return gpu;
}

Excerpt survey_gpu_name(const SurveyNode *node, const SurveyGpu *gpu)
{
    Text name = {0};
    text_addf(&name, "%s/%d", node->name, (int)(gpu - node->gpus));
    const Excerpt cut = excerpt(text_string(&name));
    text_free(&name);
    return cut;
}

Sighting survey_sighting(FileLine origin)
{
    return (Sighting){
        .origin = origin, .id = PROFILE_NO_ID, .start = SURVEY_UNKNOWN, .size = SURVEY_UNKNOWN};
}

static bool count_workload(Survey *survey, FileLine origin)
{
    if (survey->workload_count == CLUSTER_MAX_WORKLOADS)
        return faults_add_at(survey->faults, origin,
                             "the cluster is over the limit of %d workloads; split it",
                             CLUSTER_MAX_WORKLOADS);
    survey->workload_count++;
    return true;
}

void survey_add_instance(Survey *survey, SurveyGpu *gpu, Sighting instance)
{
    /* In order of start. */
    int count = 0;
    Sighting **link = &gpu->instances;
    for (Sighting *each = gpu->instances; each; each = each->next, count++) {
        if (each->start <= instance.start)
            link = &each->next;
    }
    /* One more than can fit is enough to show the fault, and keeps this list short. */
    if (count > MODEL_MAX_SLICES || !count_workload(survey, instance.origin))
        return;
    instance.next = *link;
    *link = arena_alloc(&survey->arena, sizeof instance);
    **link = instance;
}

void survey_add_pending(Survey *survey, Sighting wish)
{
    if (count_workload(survey, wish.origin))
        ARRAY_PUSH(survey->pending, survey->pending_count, survey->pending_capacity, wish);
}

Sighting *survey_find_instance(const SurveyGpu *gpu, int start)
{
    Sighting *instance = gpu->instances;
    while (instance && instance->start != start)
        instance = instance->next;
    return instance;
}

void survey_free(Survey *survey)
{
    for (int n = 0; n < survey->node_count; n++)
        free(survey->nodes[n]->gpus);
    free(survey->nodes);
    free(survey->pending);
    free(survey->tables);
    keymap_free(&survey->node_index);
    keymap_free(&survey->table_index);
    remarks_free(&survey->remarks);
    arena_free(&survey->arena);
}
