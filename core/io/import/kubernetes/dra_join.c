#include "core/io/import/kubernetes/dra_join.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/dra_slice.h"

typedef struct {
    int generation; /* the newest */
    int slices_seen;
    int slices_expected;
} Pool;

/* Where a current device is, and whether a claim holds it. */
typedef struct {
    SurveyNode *node; /* NULL if the device is out of date, repeated or on no GPU */
    int gpu;
    bool is_held;
} Site;

typedef struct {
    Dra *dra;
    Survey *survey;
    Pool *pools;
    KeyMap pool_index;
    Site *sites; /* by device */
    KeyMap device_index;
    Text key;
} Join;

static const char *device_key(Join *join, const char *pool, const char *device)
{
    text_truncate(&join->key, 0);
    text_addf(&join->key, "%s\n%s", pool, device);
    return text_string(&join->key);
}

static void find_generations(Join *join)
{
    for (int s = 0; s < join->dra->slice_count; s++) {
        const DraSlice *slice = &join->dra->slices[s];
        Pool *pool = &join->pools[keymap_intern_name(&join->pool_index, slice->pool, s)];
        if (!pool->slices_seen || slice->generation > pool->generation)
            *pool = (Pool){slice->generation, 0, slice->slices_in_pool};
        pool->slices_seen += slice->generation == pool->generation;
    }
}

static SurveyGpu *find_gpu(Survey *survey, SurveyNode *node, const DraDevice *device)
{
    const FileLine origin = device->instance.origin;
    if (device->minor == SURVEY_UNKNOWN)
        return survey_gpu_by_uuid(survey, node, device->gpu_uuid, origin);
    /* nvidia-smi -L in the same input gives the true index. */
    const int listed = survey_find_uuid(node, device->gpu_uuid);
    if (node->lists_all_gpus && listed != SURVEY_UNKNOWN)
        return &node->gpus[listed];
    remarks_add(&survey->remarks, NULL,
                "GPUs are numbered by their device minor, which need not be their nvidia-smi "
                "index; go by their UUIDs, or check with 'nvidia-smi -q'");
    SurveyGpu *gpu = survey_gpu(survey, node, device->minor, origin);
    if (!gpu || !gpu->uuid || !device->gpu_uuid || strcmp(gpu->uuid, device->gpu_uuid) == 0)
        return gpu;
    faults_add_at(survey->faults, origin,
                  "device '%s' is on %s, but %s is %s elsewhere in the input; give dumps of one "
                  "cluster at one moment",
                  excerpt(device->name).text, excerpt(device->gpu_uuid).text,
                  survey_gpu_name(node, gpu).text, excerpt(gpu->uuid).text);
    return NULL;
}

static bool check_placement(Survey *survey, const DraDevice *device)
{
    const Sighting *instance = &device->instance;
    if (instance->start != SURVEY_UNKNOWN && (instance->profile || instance->id != PROFILE_NO_ID))
        return true;
    return faults_add_at(survey->faults, instance->origin,
                         "the start or the profile of device '%s' is missing; " DRA_ADVICE
                         " and import all of it",
                         excerpt(device->name).text);
}

static void add_device(Join *join, const DraSlice *slice, SurveyNode *node, int index)
{
    Survey *survey = join->survey;
    const DraDevice *device = &join->dra->devices[index];
    if (keymap_intern_name(&join->device_index, device_key(join, slice->pool, device->name),
                           index) != index)
        return;
    if (device->minor == SURVEY_UNKNOWN && !device->gpu_uuid) {
        remarks_add(&survey->remarks, device->name, "passed over, as it names no GPU");
        return;
    }
    SurveyGpu *gpu = find_gpu(survey, node, device);
    if (!gpu || (device->is_mig && !check_placement(survey, device)))
        return;
    join->sites[index] = (Site){node, (int)(gpu - node->gpus), false};
    gpu->uuid = gpu->uuid ? gpu->uuid : device->gpu_uuid;
    gpu->product = gpu->product ? gpu->product : device->product;
    if (device->is_mig || gpu->use == USE_UNSEEN)
        gpu->use = device->is_mig ? USE_MIG : USE_WHOLE;

    const Pool *pool = &join->pools[keymap_get_name(&join->pool_index, slice->pool)];
    if (device->is_tainted)
        gpu->doubt = "one of its devices has a taint that stops scheduling";
    else if (pool->slices_seen < pool->slices_expected)
        gpu->doubt = "some ResourceSlices of its pool are missing; dump them all again";
    else if (device->is_potential && !join->dra->claim_count && !survey->options->assume_free)
        gpu->doubt = "under dynamic MIG only ResourceClaims show what exists, and the input has "
                     "none; add them or, if there are none, give --assume-free";
}

/* Dynamic MIG offers every legal placement, which describes even a card not in the catalog. */
static void add_tables(Join *join, const DraSlice *slice, SurveyNode *node)
{
    Table *tables = NULL;
    for (int d = slice->first_device; d < slice->first_device + slice->device_count; d++) {
        const Sighting *offer = &join->dra->devices[d].instance;
        ProfileName name;
        if (!join->sites[d].node || !join->dra->devices[d].is_potential || !offer->profile ||
            offer->size < 1 || !profile_name_parse(offer->profile, &name))
            continue;
        if (!tables)
            tables = alloc_array(node->gpu_count, sizeof *tables);
        TableRow *row = table_row(&tables[join->sites[d].gpu], offer->id, &name);
        if (row)
            table_add_start(row, offer->start, offer->size);
    }
    for (int i = 0; tables && i < node->gpu_count; i++) {
        if (!node->gpus[i].table)
            node->gpus[i].table = survey_table(join->survey, &tables[i]);
    }
    free(tables);
}

static void add_slice(Join *join, const DraSlice *slice)
{
    Survey *survey = join->survey;
    const Pool *pool = &join->pools[keymap_get_name(&join->pool_index, slice->pool)];
    if (slice->generation < pool->generation) {
        remarks_add(&survey->remarks, slice->pool,
                    "slices of an older generation were passed over");
        return;
    }
    SurveyNode *node = survey_node(survey, slice->node, slice->origin);
    for (int i = 0; i < slice->device_count && !faults_full(survey->faults); i++)
        add_device(join, slice, node, slice->first_device + i);
    add_tables(join, slice, node);
}

static void hold_device(Survey *survey, SurveyGpu *gpu, const DraDevice *device,
                        const DraHold *hold)
{
    if (!device->is_mig) {
        gpu->use = USE_WHOLE;
        remarks_add(&survey->remarks, hold->holder.owner,
                    "holds a whole GPU, so it is no workload");
        return;
    }
    Sighting instance = device->instance;
    Sighting *there = survey_find_instance(gpu, instance.start);
    if (there && there->id == instance.id && there->owner) {
        remarks_add(&survey->remarks, hold->holder.owner,
                    "shares an instance with another claim, whose name the workload has");
        return;
    }
    if (there && there->id == instance.id) { /* nvidia-smi listed it too */
        there->owner = hold->holder.owner;
        there->scope = hold->holder.scope;
        return;
    }
    instance.origin = hold->holder.origin;
    instance.owner = hold->holder.owner;
    instance.scope = hold->holder.scope;
    instance.profile = instance.profile ? instance.profile : hold->holder.profile;
    survey_add_instance(survey, gpu, instance);
}

/* The device's name is all there is to go by. */
static void add_unlisted_hold(Survey *survey, const DraHold *hold)
{
    const DraDevice device = dra_device_from_name(survey, hold->device, hold->holder.origin);
    if (device.minor == SURVEY_UNKNOWN) {
        faults_add_at(survey->faults, hold->holder.origin,
                      "the ResourceSlice with device '%s' is missing; " DRA_ADVICE,
                      excerpt(hold->device).text);
        return;
    }
    SurveyGpu *gpu =
        find_gpu(survey, survey_node(survey, hold->node, hold->holder.origin), &device);
    if (!gpu || (device.is_mig && !check_placement(survey, &device)))
        return;
    if (!survey->options->assume_free)
        gpu->doubt = "a claim holds a device there that no ResourceSlice lists, so it may have "
                     "other instances; add the slices, or give --assume-free";
    hold_device(survey, gpu, &device, hold);
}

static void add_hold(Join *join, const DraHold *hold)
{
    const int index =
        keymap_get_name(&join->device_index, device_key(join, hold->pool, hold->device));
    if (index < 0) {
        add_unlisted_hold(join->survey, hold);
        return;
    }
    Site *site = &join->sites[index];
    site->is_held = true;
    if (site->node)
        hold_device(join->survey, &site->node->gpus[site->gpu], &join->dra->devices[index], hold);
}

/* A static instance takes its slices whether or not a pod uses it. */
static void add_unclaimed(Join *join)
{
    for (int d = 0; d < join->dra->device_count; d++) {
        const DraDevice *device = &join->dra->devices[d];
        const Site *site = &join->sites[d];
        if (!site->node || site->is_held || !device->is_mig || device->is_potential)
            continue;
        SurveyGpu *gpu = &site->node->gpus[site->gpu];
        const Sighting *there = survey_find_instance(gpu, device->instance.start);
        if (there && there->id == device->instance.id)
            continue;
        survey_add_instance(join->survey, gpu, device->instance);
        remarks_add(&join->survey->remarks, site->node->name, "%s",
                    join->dra->claim_count
                        ? "instances that no claim holds are kept as workloads, named by place, "
                          "like gpu0-at4; delete them from the scenario to plan on their slices"
                        : "the input has no ResourceClaims, so instances are named by place and "
                          "not by pod");
    }
}

void dra_join(Dra *dra, Survey *survey)
{
    Join join = {.dra = dra,
                 .survey = survey,
                 .pools = alloc_array(dra->slice_count, sizeof(Pool)),
                 .sites = alloc_array(dra->device_count, sizeof(Site))};
    find_generations(&join);
    for (int s = 0; s < dra->slice_count && !faults_full(survey->faults); s++)
        add_slice(&join, &dra->slices[s]);
    for (int h = 0; h < dra->hold_count && !faults_full(survey->faults); h++)
        add_hold(&join, &dra->holds[h]);
    add_unclaimed(&join);
    if (dra->first_origin.path && !survey->gpu_count && !survey->faults->count)
        faults_add_at(survey->faults, dra->first_origin,
                      "the input shows no GPU: the ResourceSlices of " DRA_DRIVER
                      " are missing; " DRA_ADVICE);
    free(join.pools);
    free(join.sites);
    keymap_free(&join.pool_index);
    keymap_free(&join.device_index);
    text_free(&join.key);
}
