#include "core/io/scenario/workloads.h"

#include "core/io/scenario/areas.h"
#include "core/io/scenario/groups.h"
#include "core/io/scenario/models.h"
#include "core/io/scenario/profiles.h"
#include "core/io/scenario/services.h"
#include "core/model/board.h"

enum { NO_NEED = -1 };

typedef struct {
    ScenarioReader *reader;
    Board board;
    KeyMap lines; /* by workload name */
    Text name;
} Placer;

/* The models among which a profile is looked for: that of the GPU, or all in the cluster. */
static ModelSet models_for(const Cluster *cluster, int gpu)
{
    return gpu == NO_GPU ? cluster->models_present : (ModelSet)1 << cluster->gpus[gpu].model;
}

static ModelSet usable_models(const Cluster *cluster, const Need *need)
{
    return cluster->models_present & (need->models ? need->models : ~(ModelSet)0);
}

static bool resolve_models(ScenarioReader *reader, const WorkloadSpec *spec, ModelSet *models)
{
    for (int i = 0; i < spec->detail->model_count; i++) {
        const int model = reader_find_model(reader, spec->detail->models[i], spec->line);
        if (model < 0)
            return false;
        *models |= (ModelSet)1 << model;
    }
    return true;
}

/* NO_NEED after a fault. */
static int resolve_need(ScenarioReader *reader, const WorkloadSpec *spec, int gpu)
{
    Need need = {.profile = spec->size.profile};
    if (!resolve_models(reader, spec, &need.models))
        return NO_NEED;
    if (spec->size.llm) {
        need.llm = *spec->size.llm;
    } else if (gpu != NO_GPU || !reader_knows_profile(reader, need.profile)) {
        need.profile = reader_resolve_profile(reader, need.profile,
                                              models_for(reader->cluster, gpu), spec->line);
        if (!need.profile)
            return NO_NEED;
    }
    return registry_add_need(reader->cluster->registry, &need);
}

/* The first method of fine-tuning after the need's own that fits some GPU, or TUNE_NONE. */
static Tune lighter_tune(const Cluster *cluster, const Need *need)
{
    Tune best = TUNE_NONE;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const Tune tune = usable_models(cluster, need) >> m & 1
                              ? sizing_lighter_tune(&need->llm, cluster->registry->models[m])
                              : TUNE_NONE;
        if (best == TUNE_NONE || (tune != TUNE_NONE && tune < best))
            best = tune;
    }
    return best;
}

/* The need that `resize_to` gives a workload of this one. NO_NEED after a fault. */
static int resolve_resize(ScenarioReader *reader, const WorkloadSpec *spec, int old_need)
{
    const Cluster *cluster = reader->cluster;
    const SpecSize *size = &spec->detail->resize_to;
    const int line = spec->detail->resize_line;
    Need need = {.models = cluster->registry->needs[old_need].models};
    const ModelSet usable = usable_models(cluster, &need);
    if (size->llm) {
        need.llm = *size->llm;
    } else {
        need.profile = reader_resolve_profile(reader, size->profile, usable, line);
        if (!need.profile)
            return NO_NEED;
    }
    const int index = registry_add_need(cluster->registry, &need);
    if (!spec->gpu || cluster_offers(cluster, index))
        return index;
    Text advice = {0};
    if (need.profile)
        reader_advise_profile(reader, need.profile, usable, &advice);
    else
        text_add(&advice, "choose a smaller size");
    faults_add(reader->faults, line, "%s cannot be resized: no GPU here that it may use has %s; %s",
               excerpt(spec->name).text, need.profile ? need.profile : "a profile large enough",
               text_string(&advice));
    text_free(&advice);
    return NO_NEED;
}

static void advise_start(const Board *board, int workload, int gpu, Text *out)
{
    const GpuModel *model = cluster_model(board->cluster, gpu);
    int listed = 0;
    for (int start = 0; start < model->memory * model->unit; start += model->unit) {
        if (board_check(board, workload, slot_at(gpu, start)).kind == REFUSAL_NONE)
            text_addf(out, "%s%d", listed++ ? ", " : "starts that are free for it: ", start);
    }
    if (!listed)
        text_add(out, "choose another GPU, or remove gpu and start to leave it pending");
}

static void refuse_slot(const Placer *placer, const WorkloadSpec *spec, int workload, Slot slot,
                        Refusal refusal)
{
    const Cluster *cluster = placer->reader->cluster;
    Text why = {0};
    cluster_add_gpu_name(cluster, slot.gpu, &why);
    text_add(&why, ": ");
    board_explain(&placer->board, workload, slot, refusal, &why);
    if (refusal.blocker != NO_WORKLOAD)
        text_addf(&why, " (see line %d)",
                  keymap_get_name(&placer->lines, cluster->workloads[refusal.blocker].name));
    text_add(&why, "; ");
    if (refusal.kind == REFUSAL_NO_PROFILE && spec->size.profile)
        reader_advise_profile(placer->reader, spec->size.profile, models_for(cluster, slot.gpu),
                              &why);
    else
        advise_start(&placer->board, workload, slot.gpu, &why);
    faults_add(placer->reader->faults, spec->line, "%s cannot be on %s", excerpt(spec->name).text,
               text_string(&why));
    text_free(&why);
}

/* `new_need` is the workload's own, unless it is to be resized. */
static void place(Placer *placer, const WorkloadSpec *spec, int workload, Slot slot, int new_need)
{
    Cluster *cluster = placer->reader->cluster;
    const Refusal refusal = board_check(&placer->board, workload, slot);
    if (refusal.kind != REFUSAL_NONE) {
        refuse_slot(placer, spec, workload, slot, refusal);
        return;
    }
    if (cluster_gpu_is_static(cluster, slot.gpu))
        cluster_add_instance(cluster, cluster_profile_at(cluster, workload, slot), slot);
    cluster->at[workload] = slot;
    cluster_resize(cluster, workload, new_need);
    board_add(&placer->board, workload, cluster->at[workload]);
}

static void note_if_unplaceable(ScenarioReader *reader, const WorkloadSpec *spec, int need_index)
{
    const Need *need = &reader->cluster->registry->needs[need_index];
    if (cluster_offers(reader->cluster, need_index) ||
        !reader_needs_note(reader, &need_index, sizeof need_index))
        return;
    const Tune lighter = lighter_tune(reader->cluster, need);
    note_add(reader->notes, (FileLine){reader->faults->path, spec->line},
             "%s will stay pending: no GPU %s has %s%s%s", excerpt(spec->name).text,
             need->models ? "here that it may use" : "in this cluster",
             need->profile ? need->profile : "a profile large enough",
             lighter == TUNE_NONE ? "" : "; it would fit with tune: ",
             lighter == TUNE_NONE ? "" : sizing_tune_name(lighter));
}

/* Adds a pending workload that is `like` but for its name. NO_WORKLOAD after a fault. */
static int add_workload(Placer *placer, const WorkloadSpec *spec, const char *name, Workload like)
{
    ScenarioReader *reader = placer->reader;
    const size_t names_before = placer->lines.count;
    const int line = keymap_intern_name(&placer->lines, name, spec->line);
    if (placer->lines.count == names_before) {
        faults_add(reader->faults, spec->line,
                   "duplicate workload name '%s', first used on line %d; rename one of them",
                   excerpt(name).text, line);
        return NO_WORKLOAD;
    }
    const int index = cluster_add_workload(reader->cluster, name, like.need, SLOT_PENDING);
    like.name = reader->cluster->workloads[index].name;
    reader->cluster->workloads[index] = like;
    return index;
}

static void add_replicas(Placer *placer, const WorkloadSpec *spec, Workload like)
{
    Text *name = &placer->name;
    for (int i = 1; i <= spec->replicas; i++) {
        text_truncate(name, 0);
        text_add(name, spec->name);
        text_add_char(name, '-');
        text_add_int(name, i);
        const Value numbered = {.key = "name", .text = name->bytes, .line = spec->line};
        const char *checked = "";
        if (!reader_name(placer->reader, &numbered, &checked) ||
            add_workload(placer, spec, checked, like) == NO_WORKLOAD)
            return;
    }
}

static void add_spec(Placer *placer, const WorkloadSpec *spec)
{
    ScenarioReader *reader = placer->reader;
    const SpecDetail *detail = spec->detail;
    Workload like = detail->workload;
    like.pinned = spec->pinned;
    like.start_assumed = spec->start_assumed;
    like.only_on = reader_resolve_list(reader, like.only_on, detail->only_on_line);
    like.service =
        spec->service ? reader_find_service(reader, spec->service, spec->service_line) : NO_SERVICE;

    const int gpu = spec->gpu ? reader_find_gpu(reader, spec->gpu, spec->line) : NO_GPU;
    like.need = resolve_need(reader, spec, gpu);
    const int new_need = like.need != NO_NEED && detail->resize_line
                             ? resolve_resize(reader, spec, like.need)
                             : like.need;
    if (new_need == NO_NEED)
        return;
    if (!spec->gpu) {
        like.need = new_need;
        note_if_unplaceable(reader, spec, new_need);
    }
    if (spec->replicas != SPEC_NOT_GIVEN) {
        add_replicas(placer, spec, like);
        return;
    }
    const int workload = add_workload(placer, spec, spec->name, like);
    if (workload != NO_WORKLOAD && gpu != NO_GPU)
        place(placer, spec, workload, slot_at(gpu, spec->start), new_need);
}

void reader_add_workloads(ScenarioReader *reader, const WorkloadSpecs *specs)
{
    if (specs->over_limit)
        return;
    bool has_groups = false;
    for (int i = 0; i < specs->count; i++) {
        if (specs->items[i].makes_service)
            reader_make_service(reader, specs->items[i].name);
        has_groups |= specs->items[i].detail->workload.group != NO_LABEL;
    }
    Placer placer = {.reader = reader, .board = board_new(reader->cluster, NULL)};
    for (int i = 0; i < specs->count && !faults_full(reader->faults); i++)
        add_spec(&placer, &specs->items[i]);
    /* A member that was refused would look pending, or of no service. */
    if (has_groups && !reader->faults->count)
        reader_finish_groups(reader, &placer.lines);
    board_free(&placer.board);
    keymap_free(&placer.lines);
    text_free(&placer.name);
}
