/* Adds a workload for each instance and each pending request of the inventory. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/stages.h"
#include "core/io/import/inventory/choose_starts.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/model/board.h"
#include "core/model/catalog.h"

typedef struct {
    Inventory *inventory;
    Cluster *cluster;
    Board board;
    WorkloadNames names;
    const InstanceRecord **records; /* by workload */
} Builder;

/* The instances of one GPU. */
typedef struct {
    const InventoryNode *node;
    const InventoryGpu *seen;
    int gpu; /* in the cluster */
    const GpuModel *model;
    bool starts_chosen;
    Occupancy occupancy; /* of those added so far, idle ones too */
    int count;
    const InstanceRecord *records[MODEL_MAX_SLICES + 1];
    const Profile *profiles[MODEL_MAX_SLICES + 1];
    int starts[MODEL_MAX_SLICES + 1];
} GpuInstances;

static bool refuse(Builder *builder, const GpuInstances *on_gpu, FileLine origin, Text *why)
{
    faults_add_at(builder->inventory->faults, origin, "%s: %s",
                  inventory_gpu_name(on_gpu->node, on_gpu->seen).text, text_string(why));
    text_free(why);
    return false;
}

static void explain_mismatch(const GpuInstances *on_gpu, const InstanceRecord *record, Text *why)
{
    const GpuModel *model = on_gpu->model;
    const Profile *profile = possible_models_profile(model, record);
    if (profile)
        text_addf(why, "a %s has size %d here but %d on the %s", profile->name, record->size,
                  profile->memory * model->unit, model->name);
    else if (record->profile)
        text_addf(why, "the %s has no %s profile", model->name, record->profile);
    else
        text_addf(why, "the %s has no profile with ID %d", model->name, record->id);
    const PossibleModels others = possible_models_fitting(on_gpu->seen, true);
    if (others) {
        text_add(why, "; these profiles fit the model ");
        possible_models_list(others, NULL, why);
    } else {
        text_addf(why, "; see 'migplan models %s'", model->name);
    }
}

static void note_differences(Builder *builder, const GpuInstances *on_gpu,
                             const InstanceRecord *record, const Profile *profile)
{
    Inventory *inventory = builder->inventory;
    if (record->profile && strcmp(record->profile, profile->name) != 0)
        inventory_note(inventory, on_gpu->node->name,
                       "%s was read as %s, its name on current drivers", record->profile,
                       profile->name);
    if (record->id != PROFILE_NO_ID && profile->id != PROFILE_NO_ID && record->id != profile->id)
        inventory_note(inventory, on_gpu->node->name,
                       "%s has profile ID %d here but %d on the %s; it was identified by its name",
                       profile->name, record->id, profile->id, on_gpu->model->name);
}

static bool resolve_profiles(Builder *builder, GpuInstances *on_gpu)
{
    for (const InstanceRecord *each = on_gpu->seen->instances; each; each = each->next) {
        const Profile *profile = possible_models_profile(on_gpu->model, each);
        if (!profile || (each->size != INVENTORY_UNKNOWN &&
                         each->size != profile->memory * on_gpu->model->unit)) {
            Text why = {0};
            explain_mismatch(on_gpu, each, &why);
            return refuse(builder, on_gpu, each->origin, &why);
        }
        note_differences(builder, on_gpu, each, profile);
        on_gpu->records[on_gpu->count] = each;
        on_gpu->profiles[on_gpu->count] = profile;
        on_gpu->starts[on_gpu->count++] = each->start;
    }
    return true;
}

static bool lay_out(Builder *builder, GpuInstances *on_gpu)
{
    int ids[COUNT_OF(on_gpu->starts)];
    for (int i = 0; i < on_gpu->count; i++)
        ids[i] = on_gpu->records[i]->instance_id;
    const bool by_id =
        choose_starts_by_id(on_gpu->model, on_gpu->profiles, ids, on_gpu->count, on_gpu->starts);
    if (by_id || choose_starts(on_gpu->model, on_gpu->profiles, on_gpu->count, on_gpu->starts)) {
        inventory_note(
            builder->inventory, on_gpu->node->name,
            "the input gives no starts, so they were chosen%s and marked start_assumed; the "
            "real ones are in 'sudo nvidia-smi mig -lgi'",
            by_id ? " by GPU instance ID" : "");
        return true;
    }
    int compute = 0;
    int memory = 0;
    for (int i = 0; i < on_gpu->count; i++) {
        compute += on_gpu->profiles[i]->compute;
        memory += on_gpu->profiles[i]->memory;
    }
    const GpuModel *model = on_gpu->model;
    const char *at_least = on_gpu->count > MODEL_MAX_SLICES ? "at least " : "";
    Text why = {0};
    const bool is_config = on_gpu->node->is_config;
    text_addf(&why, "this %s cannot fit the %s: ", is_config ? "config" : "set of instances",
              model->name);
    if (memory > model->memory)
        text_addf(&why, "it needs %s%d memory slices of %d", at_least, memory, model->memory);
    else if (compute > model->compute)
        text_addf(&why, "it needs %d compute slices of %d", compute, model->compute);
    else
        text_add(&why, "there are enough slices, but the legal starts or the +me rules forbid it");
    text_add(&why, is_config
                       ? "; ask for less, or applying it will leave the GPU empty"
                       : "; check the model, and that the dump is of one moment and unedited");
    return refuse(builder, on_gpu, on_gpu->records[0]->origin, &why);
}

static int add_workload(Builder *builder, const InstanceRecord *record, const char *name,
                        const char *profile)
{
    builder->records[builder->cluster->workload_count] = record;
    const int need = registry_add_need(builder->cluster->registry, &(Need){.profile = profile});
    return cluster_add_workload(builder->cluster, name, need, SLOT_PENDING);
}

static bool add_running(Builder *builder, const GpuInstances *on_gpu, int index)
{
    Cluster *cluster = builder->cluster;
    const Slot slot = slot_at(on_gpu->gpu, on_gpu->starts[index]);
    InstanceRecord placed = *on_gpu->records[index];
    placed.start = slot.start;
    const char *name = workload_names_choose(&builder->names, &placed,
                                             cluster->node_count > 1 ? on_gpu->node->name : NULL,
                                             cluster_gpu_index(cluster, on_gpu->gpu));
    const int workload =
        add_workload(builder, on_gpu->records[index], name, on_gpu->profiles[index]->name);
    const Refusal refusal = board_check(&builder->board, workload, slot);
    if (refusal.kind != REFUSAL_NONE) {
        Text why = {0};
        board_explain(&builder->board, workload, slot, refusal, &why);
        text_addf(&why,
                  "; check that the model is %s, and that the dump is of one moment and unedited",
                  on_gpu->model->name);
        return refuse(builder, on_gpu, placed.origin, &why);
    }
    board_add(&builder->board, workload, slot);
    cluster->at[workload] = slot;
    cluster_keep_card(cluster, workload);
    cluster->workloads[workload].split = placed.split;
    if (placed.split.counts)
        inventory_note(builder->inventory, on_gpu->node->name,
                       "an instance that is split into compute instances, such as 1c.3g.20gb, "
                       "counts as one running workload");
    cluster->workloads[workload].start_assumed = on_gpu->starts_chosen || placed.owner_is_assumed;
    return true;
}

static void place(Builder *builder, GpuInstances *on_gpu, int index)
{
    Cluster *cluster = builder->cluster;
    const InstanceRecord *record = on_gpu->records[index];
    const Profile *profile = on_gpu->profiles[index];
    const int start = on_gpu->starts[index];
    /* No workload could take a split instance as it is. */
    const bool idle = record->use == INSTANCE_IDLE && !record->owner && !record->split.counts;
    if (!idle && !add_running(builder, on_gpu, index))
        return;
    if (rules_check(on_gpu->model, &on_gpu->occupancy, profile, start, NULL) != REFUSAL_NONE) {
        Text why = text_format(
            "a %s cannot start at %d beside the other instances; check that the model is "
            "%s, and that the dump is of one moment and unedited",
            profile->name, start, on_gpu->model->name);
        refuse(builder, on_gpu, record->origin, &why);
        return;
    }
    occupancy_add(&on_gpu->occupancy, on_gpu->model, profile, start);
    if (idle || cluster_gpu_is_static(cluster, on_gpu->gpu))
        cluster_add_instance(cluster, profile, slot_at(on_gpu->gpu, start));
    if (on_gpu->starts_chosen || record->owner_is_assumed)
        cluster->nodes[cluster->gpus[on_gpu->gpu].node].assumed |= ASSUMED_STARTS;
}

static void add_gpu(Builder *builder, const InventoryNode *node, const InventoryGpu *seen, int gpu)
{
    GpuInstances on_gpu = {
        .node = node, .seen = seen, .gpu = gpu, .model = cluster_model(builder->cluster, gpu)};
    if (!resolve_profiles(builder, &on_gpu) || !on_gpu.count)
        return;
    on_gpu.starts_chosen = on_gpu.starts[0] == INVENTORY_UNKNOWN;
    if (on_gpu.starts_chosen && !lay_out(builder, &on_gpu))
        return;
    bool placed[COUNT_OF(on_gpu.starts)] = {0};
    for (int round = 0; round < on_gpu.count; round++) {
        int leftmost = -1;
        for (int i = 0; i < on_gpu.count; i++) {
            if (!placed[i] && (leftmost < 0 || on_gpu.starts[i] < on_gpu.starts[leftmost]))
                leftmost = i;
        }
        placed[leftmost] = true;
        place(builder, &on_gpu, leftmost);
    }
}

/* Its name on a model of this cluster or else in the catalog, or NULL. */
static const char *find_requested_profile(Builder *builder, const InstanceRecord *request)
{
    const Registry *registry = builder->cluster->registry;
    const Profile *renamed = NULL;
    for (int m = 0; m < registry->model_count; m++) {
        if (model_profile(registry->models[m], request->profile))
            return request->profile;
        if (!renamed)
            renamed = model_profile_or_alias(registry->models[m], request->profile);
    }
    Inventory *inventory = builder->inventory;
    if (catalog_find_profile(request->profile)) {
        inventory_note_owner(inventory, request->owner_namespace, request->owner,
                             "fits nowhere yet: no GPU in this cluster has %s",
                             is_whole_name(request->profile) ? "MIG off and a known use"
                                                             : request->profile);
        return request->profile;
    }
    if (renamed)
        inventory_note_owner(inventory, request->owner_namespace, request->owner,
                             "%s was read as %s, its name on current drivers", request->profile,
                             renamed->name);
    else
        inventory_note_owner(inventory, request->owner_namespace, request->owner,
                             "left out: no known GPU has %s", request->profile);
    return renamed ? renamed->name : NULL;
}

static void register_names(Builder *builder, InventoryNode *const *nodes)
{
    for (int n = 0; n < builder->cluster->node_count; n++) {
        for (int i = 0; i < nodes[n]->gpu_count; i++) {
            for (const InstanceRecord *each = nodes[n]->gpus[i].instances; each; each = each->next)
                workload_names_register(&builder->names, each);
        }
    }
    for (int i = 0; i < builder->inventory->pending_count; i++)
        workload_names_register(&builder->names, &builder->inventory->pending[i]);
}

bool add_workloads(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster)
{
    Builder builder = {.inventory = inventory,
                       .cluster = cluster,
                       .board = board_new(cluster, NULL),
                       .names.in_full = inventory->names_in_full,
                       .records =
                           alloc_array(inventory->workload_count, sizeof(const InstanceRecord *))};
    register_names(&builder, nodes);
    bool sound = true;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const InventoryNode *node = nodes[cluster->gpus[gpu].node];
        inventory_begin_node(inventory);
        add_gpu(&builder, node, &node->gpus[cluster_gpu_index(cluster, gpu)], gpu);
        sound &= inventory_end_node(inventory, node->name);
    }
    for (int i = 0; i < inventory->pending_count; i++) {
        const InstanceRecord *request = &inventory->pending[i];
        const char *profile = find_requested_profile(&builder, request);
        if (profile)
            add_workload(&builder, request, workload_names_choose(&builder.names, request, NULL, 0),
                         profile);
    }
    board_free(&builder.board);
    if (sound)
        add_rules(inventory, nodes, builder.records, &builder.names, cluster);
    workload_names_free(&builder.names);
    free(builder.records);
    return sound;
}
