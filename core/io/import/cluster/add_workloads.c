#include "core/io/import/cluster/add_workloads.h"

#include <string.h>

#include "core/io/import/cluster/choose_starts.h"
#include "core/io/import/cluster/workload_names.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/model/board.h"
#include "core/model/catalog.h"

typedef struct {
    Survey *survey;
    Cluster *cluster;
    Board board;
    Namer namer;
    FileLine refused; /* the latest; a line of a config may be at fault on every GPU */
} Builder;

/* The instances of one GPU. */
typedef struct {
    const SurveyNode *node;
    const SurveyGpu *seen;
    int gpu; /* in the cluster */
    const GpuModel *model;
    int count;
    const Sighting *sightings[MODEL_MAX_SLICES + 1];
    const Profile *profiles[MODEL_MAX_SLICES + 1];
    int starts[MODEL_MAX_SLICES + 1];
} Batch;

static bool refuse(Builder *builder, const Batch *batch, FileLine origin, Text *why)
{
    if (origin.path != builder->refused.path || origin.line != builder->refused.line)
        faults_add_at(builder->survey->faults, origin, "%s: %s",
                      survey_gpu_name(batch->node, batch->seen).text, text_string(why));
    builder->refused = origin;
    text_free(why);
    return false;
}

static void explain_mismatch(const Batch *batch, const Sighting *sighting, Text *why)
{
    const GpuModel *model = batch->model;
    const Profile *profile = candidates_profile(model, sighting);
    if (profile)
        text_addf(why, "a %s has size %d here but %d on the %s", profile->name, sighting->size,
                  profile->memory * model->unit, model->name);
    else if (sighting->profile)
        text_addf(why, "the %s has no %s profile", model->name, sighting->profile);
    else
        text_addf(why, "the %s has no profile with ID %d", model->name, sighting->id);
    const Candidates others = candidates_fitting(batch->seen, true);
    if (others) {
        text_add(why, "; these profiles fit the model ");
        candidates_list(others, NULL, why);
    } else {
        text_addf(why, "; see 'migplan models %s'", model->name);
    }
}

static void remark_on_differences(Builder *builder, const Batch *batch, const Sighting *sighting,
                                  const Profile *profile)
{
    Remarks *remarks = &builder->survey->remarks;
    if (sighting->profile && strcmp(sighting->profile, profile->name) != 0)
        remarks_add(remarks, batch->node->name, "%s was read as %s, its name on current drivers",
                    sighting->profile, profile->name);
    if (sighting->id != PROFILE_NO_ID && profile->id != PROFILE_NO_ID &&
        sighting->id != profile->id)
        remarks_add(remarks, batch->node->name,
                    "%s has profile ID %d here but %d on the %s; its name was trusted",
                    profile->name, sighting->id, profile->id, batch->model->name);
}

static bool resolve_profiles(Builder *builder, Batch *batch)
{
    for (const Sighting *each = batch->seen->instances; each; each = each->next) {
        const Profile *profile = candidates_profile(batch->model, each);
        if (!profile ||
            (each->size != SURVEY_UNKNOWN && each->size != profile->memory * batch->model->unit)) {
            Text why = {0};
            explain_mismatch(batch, each, &why);
            return refuse(builder, batch, each->origin, &why);
        }
        remark_on_differences(builder, batch, each, profile);
        batch->sightings[batch->count] = each;
        batch->profiles[batch->count] = profile;
        batch->starts[batch->count++] = each->start;
    }
    return true;
}

static bool lay_out(Builder *builder, Batch *batch)
{
    if (starts_choose(batch->model, batch->profiles, batch->count, batch->starts)) {
        remarks_add(&builder->survey->remarks, batch->node->name,
                    "the input gives no starts, so they were chosen and marked start_assumed; the "
                    "real ones are in 'sudo nvidia-smi mig -lgi'");
        return true;
    }
    int compute = 0;
    int memory = 0;
    for (int i = 0; i < batch->count; i++) {
        compute += batch->profiles[i]->compute;
        memory += batch->profiles[i]->memory;
    }
    const GpuModel *model = batch->model;
    const char *at_least = batch->count > MODEL_MAX_SLICES ? "at least " : "";
    Text why = {0};
    text_addf(&why, "this config cannot fit the %s: ", model->name);
    if (memory > model->memory)
        text_addf(&why, "it needs %s%d memory slices of %d", at_least, memory, model->memory);
    else if (compute > model->compute)
        text_addf(&why, "it needs %d compute slices of %d", compute, model->compute);
    else
        text_add(&why, "there are enough slices, but the legal starts or the +me rules forbid it");
    text_add(&why, "; ask for less, or applying it will leave the GPU empty");
    return refuse(builder, batch, batch->sightings[0]->origin, &why);
}

static int add_workload(Builder *builder, const char *name, const char *profile)
{
    const int need = registry_add_need(builder->cluster->registry, &(Need){.profile = profile});
    return cluster_add_workload(builder->cluster, name, need, SLOT_PENDING);
}

static void place(Builder *builder, const Batch *batch, int index)
{
    Cluster *cluster = builder->cluster;
    const Slot slot = {batch->gpu, batch->starts[index]};
    Sighting placed = *batch->sightings[index];
    placed.start = slot.start;
    const char *name =
        namer_name(&builder->namer, &placed, cluster->node_count > 1 ? batch->node->name : NULL,
                   cluster_gpu_index(cluster, batch->gpu));
    const int workload = add_workload(builder, name, batch->profiles[index]->name);
    const Refusal refusal = board_check(&builder->board, workload, slot);
    if (refusal.kind != REFUSAL_NONE) {
        Text why = {0};
        board_explain(&builder->board, workload, slot, refusal, &why);
        text_addf(&why,
                  "; check that the model is %s, and that the dump is of one moment and unedited",
                  batch->model->name);
        refuse(builder, batch, placed.origin, &why);
        return;
    }
    board_add(&builder->board, workload, slot);
    cluster->at[workload] = slot;
    cluster->workloads[workload].start_assumed = batch->sightings[index]->start == SURVEY_UNKNOWN;
}

static void add_gpu(Builder *builder, const SurveyNode *node, const SurveyGpu *seen, int gpu)
{
    Batch batch = {
        .node = node, .seen = seen, .gpu = gpu, .model = cluster_model(builder->cluster, gpu)};
    if (!resolve_profiles(builder, &batch) || !batch.count)
        return;
    if (batch.starts[batch.count - 1] == SURVEY_UNKNOWN && !lay_out(builder, &batch))
        return;
    bool placed[COUNT_OF(batch.starts)] = {0};
    for (int round = 0; round < batch.count; round++) {
        int leftmost = -1;
        for (int i = 0; i < batch.count; i++) {
            if (!placed[i] && (leftmost < 0 || batch.starts[i] < batch.starts[leftmost]))
                leftmost = i;
        }
        placed[leftmost] = true;
        place(builder, &batch, leftmost);
    }
}

/* Its name on a model of this cluster or else in the catalog, or NULL. */
static const char *find_wished_profile(Builder *builder, const Sighting *wish)
{
    const Registry *registry = builder->cluster->registry;
    const Profile *renamed = NULL;
    for (int m = 0; m < registry->model_count; m++) {
        if (model_profile(registry->models[m], wish->profile))
            return wish->profile;
        if (!renamed)
            renamed = model_profile_or_alias(registry->models[m], wish->profile);
    }
    Remarks *remarks = &builder->survey->remarks;
    if (catalog_find_profile(wish->profile)) {
        remarks_add(remarks, wish->owner, "will stay pending: no GPU in this cluster has %s",
                    wish->profile);
        return wish->profile;
    }
    if (renamed)
        remarks_add(remarks, wish->owner, "%s was read as %s, its name on current drivers",
                    wish->profile, renamed->name);
    else
        remarks_add(remarks, wish->owner, "left out: no known GPU has %s", wish->profile);
    return renamed ? renamed->name : NULL;
}

static void announce_names(Builder *builder, SurveyNode *const *nodes)
{
    for (int n = 0; n < builder->cluster->node_count; n++) {
        for (int i = 0; i < nodes[n]->gpu_count; i++) {
            for (const Sighting *each = nodes[n]->gpus[i].instances; each; each = each->next)
                namer_announce(&builder->namer, each);
        }
    }
    for (int i = 0; i < builder->survey->pending_count; i++)
        namer_announce(&builder->namer, &builder->survey->pending[i]);
}

void instances_add(Survey *survey, SurveyNode *const *nodes, Cluster *cluster)
{
    Builder builder = {.survey = survey, .cluster = cluster, .board = board_new(cluster, NULL)};
    announce_names(&builder, nodes);
    for (int gpu = 0; gpu < cluster->gpu_count && !faults_full(survey->faults); gpu++) {
        const SurveyNode *node = nodes[cluster->gpus[gpu].node];
        add_gpu(&builder, node, &node->gpus[cluster_gpu_index(cluster, gpu)], gpu);
    }
    for (int i = 0; i < survey->pending_count; i++) {
        const Sighting *wish = &survey->pending[i];
        const char *profile = find_wished_profile(&builder, wish);
        if (profile)
            add_workload(&builder, namer_name(&builder.namer, wish, NULL, 0), profile);
    }
    namer_free(&builder.namer);
    board_free(&builder.board);
}
