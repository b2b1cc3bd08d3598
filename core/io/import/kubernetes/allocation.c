#include "core/io/import/kubernetes/allocation.h"

#include <string.h>

#include "core/io/text/scan.h"

bool allocation_read(Survey *survey, const Value *record, const Value *pod, Sighting *instance)
{
    const char *typed = value_text_at(record, "profile");
    *instance = survey_sighting((FileLine){survey->faults->path, record->line});
    instance->profile = survey_profile(survey, typed);
    instance->owner = survey_string(survey, value_text_at(pod, "name"));
    instance->scope = survey_string(survey, value_text_at(pod, "namespace"));
    return instance->profile ||
           faults_add(
               survey->faults, record->line,
               "the allocation's profile, '%s', is missing or unknown; dump the whole object",
               excerpt(typed).text);
}

static int read_small(const Value *map, const char *key)
{
    const int number = value_int_at(map, key);
    return number <= SCAN_MAX_NUMBER ? number : SURVEY_UNKNOWN;
}

bool allocation_read_placement(Survey *survey, const Value *placement, Sighting *instance)
{
    instance->start = read_small(placement, "start");
    instance->size = read_small(placement, "size");
    return instance->start != SURVEY_UNKNOWN ||
           faults_add_at(survey->faults, instance->origin,
                         "the allocation's start is missing; dump the whole object");
}

static bool may_be_same_owner(const Sighting *a, const Sighting *b)
{
    return !a->owner || !b->owner || strcmp(a->owner, b->owner) == 0;
}

void allocation_add(Survey *survey, SurveyNode *node, const char *uuid, Sighting instance)
{
    SurveyGpu *gpu = survey_gpu_by_uuid(survey, node, uuid, instance.origin);
    if (!gpu)
        return;
    if (gpu->use == USE_UNSEEN)
        remarks_add(&survey->remarks, node->name,
                    "is known only by its allocations, so GPUs that have none are missing");
    const Sighting *there = survey_find_instance(gpu, instance.start);
    if (!there || !there->profile || strcmp(there->profile, instance.profile) != 0 ||
        !may_be_same_owner(there, &instance))
        survey_add_instance(survey, gpu, instance);
}

const Table *allocation_read_table(Survey *survey, const Value *entries)
{
    Table table = {0};
    for (const Value *entry = entries ? entries->first : NULL; entry; entry = entry->next) {
        ProfileName name;
        if (!profile_name_parse(*entry->key ? entry->key : value_text_at(entry, "profile"), &name))
            continue;
        /* Their IDs are NVML's own numbers, which nvidia-smi does not take. */
        TableRow *row = table_row(&table, PROFILE_NO_ID, &name);
        for (const Value *each = value_items(value_get(entry, "placements")); row && each;
             each = each->next) {
            if (read_small(each, "start") >= 0 && read_small(each, "size") > 0)
                table_add_start(row, read_small(each, "start"), read_small(each, "size"));
        }
    }
    return survey_table(survey, &table);
}

void allocation_add_gpu(Survey *survey, SurveyNode *node, const Value *entry, const char *uuid,
                        const char *product, const Table *table)
{
    SurveyGpu *gpu =
        survey_gpu_by_uuid(survey, node, uuid, (FileLine){survey->faults->path, entry->line});
    if (!gpu)
        return;
    node->lists_all_gpus = true;
    gpu->use = USE_MIG;
    gpu->product = survey_string(survey, product);
    /* The node has one table, which says nothing of a card unlike its first. */
    const char *first = node->gpus[0].product;
    if (!first || !gpu->product || strcmp(first, gpu->product) == 0)
        gpu->table = table;
}

void allocation_read_resources(Survey *survey, SurveyNode *node, const Value *resources)
{
    const Table *table = allocation_read_table(survey, value_get(resources, "migPlacement"));
    for (const Value *entry = value_items(value_get(resources, "nodeGpus"));
         entry && !faults_full(survey->faults); entry = entry->next)
        allocation_add_gpu(survey, node, entry, value_text_at(entry, "gpuUuid"),
                           value_text_at(entry, "gpuName"), table);
}
