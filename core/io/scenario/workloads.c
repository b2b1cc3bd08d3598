#include "core/io/scenario/workloads.h"

#include <string.h>

#include "core/io/scenario/models.h"
#include "core/io/scenario/nodes.h"
#include "core/model/board.h"
#include "core/model/catalog.h"

enum { MAX_NOTES = 10 };

typedef struct {
    ScenarioReader *reader;
    Board board;
    KeyMap lines; /* by workload name */
    KeyMap noted; /* subjects that have a note */
    Text name;
} Placer;

/* True the first time for each subject, up to MAX_NOTES subjects. */
static bool needs_note(Placer *placer, const void *subject, size_t length)
{
    const int count = (int)placer->noted.count;
    return count < MAX_NOTES && keymap_intern(&placer->noted, subject, length, count) == count;
}

static bool profile_exists(const Registry *registry, const char *profile)
{
    return registry_offers(registry, ~(ModelSet)0, profile) || catalog_find_profile(profile);
}

/* The models among which a profile is looked for: that of the GPU, or all in the cluster. */
static ModelSet models_for(const Cluster *cluster, int gpu)
{
    return gpu == NO_GPU ? cluster->models_present : (ModelSet)1 << cluster->gpus[gpu].model;
}

/* The name that these models give a profile known by an older one, or NULL. */
static const char *renamed_profile(const Registry *registry, ModelSet models, const char *name)
{
    for (int m = 0; m < registry->model_count; m++) {
        const Profile *profile =
            models >> m & 1 ? model_profile_or_alias(registry->models[m], name) : NULL;
        if (profile)
            return profile->name;
    }
    return NULL;
}

/* Offers the profiles with as much compute, or else all of them. */
static void advise_profile(const Registry *registry, ModelSet models, const char *name, Text *out)
{
    KeyMap listed = {0};
    for (int pass = 0; pass < 2 && !listed.count; pass++) {
        for (int m = 0; m < registry->model_count; m++) {
            const GpuModel *model = registry->models[m];
            for (int p = 0; models >> m & 1 && p < model->profile_count; p++) {
                const char *each = model->profiles[p].name;
                const int count = (int)listed.count;
                if ((pass || strncmp(each, name, strcspn(name, ".") + 1) == 0) &&
                    count < MODEL_MAX_PROFILES && keymap_intern_name(&listed, each, count) == count)
                    text_addf(out, "%s%s", count ? " or " : "did you mean ", each);
            }
        }
    }
    text_add(out, listed.count ? "?" : "'migplan models' lists the known ones");
    keymap_free(&listed);
}

static const char *resolve_profile(Placer *placer, const WorkloadSpec *spec, int gpu)
{
    ScenarioReader *reader = placer->reader;
    const Registry *registry = reader->cluster->registry;
    const ModelSet models = models_for(reader->cluster, gpu);
    if (gpu == NO_GPU && profile_exists(registry, spec->profile))
        return spec->profile;
    const char *name = renamed_profile(registry, models, spec->profile);
    if (name && strcmp(name, spec->profile) != 0 &&
        needs_note(placer, spec->profile, strlen(spec->profile)))
        note_add(reader->notes, (FileLine){reader->faults->path, spec->line},
                 "%s was read as %s, its name on current drivers", spec->profile, name);
    if (name || profile_exists(registry, spec->profile))
        return name ? name : spec->profile;

    Text advice = {0};
    advise_profile(registry, models, spec->profile, &advice);
    faults_add(reader->faults, spec->line, "unknown profile '%s'; %s", spec->profile,
               text_string(&advice));
    text_free(&advice);
    return NULL;
}

/* The index of the entry's need, or -1 after a fault. */
static int resolve_need(Placer *placer, const WorkloadSpec *spec, int gpu)
{
    Need need = {0};
    for (int i = 0; spec->detail && i < spec->detail->model_count; i++) {
        const int model = reader_find_model(placer->reader, spec->detail->models[i], spec->line);
        if (model < 0)
            return -1;
        need.models |= (ModelSet)1 << model;
    }
    if (spec->profile) {
        need.profile = resolve_profile(placer, spec, gpu);
        if (!need.profile)
            return -1;
    } else if (spec->detail) {
        need.llm = spec->detail->llm;
    }
    return registry_add_need(placer->reader->cluster->registry, &need);
}

static int resolve_gpu(ScenarioReader *reader, const WorkloadSpec *spec)
{
    int first;
    int count;
    if (!spec->gpu || !reader_find_gpus(reader, spec->gpu, spec->line, &first, &count))
        return NO_GPU;
    if (count == 1)
        return first;
    faults_add(reader->faults, spec->line, "'%s' is a node with %d GPUs; name one, such as %s/0",
               excerpt(spec->gpu).text, count, excerpt(spec->gpu).text);
    return NO_GPU;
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
    if (refusal.kind == REFUSAL_NO_PROFILE && spec->profile)
        advise_profile(cluster->registry, models_for(cluster, slot.gpu), spec->profile, &why);
    else
        advise_start(&placer->board, workload, slot.gpu, &why);
    faults_add(placer->reader->faults, spec->line, "%s cannot be on %s", excerpt(spec->name).text,
               text_string(&why));
    text_free(&why);
}

static void place(Placer *placer, const WorkloadSpec *spec, int workload, Slot slot)
{
    const Refusal refusal = board_check(&placer->board, workload, slot);
    if (refusal.kind != REFUSAL_NONE) {
        refuse_slot(placer, spec, workload, slot, refusal);
        return;
    }
    board_add(&placer->board, workload, slot);
    placer->reader->cluster->at[workload] = slot;
}

static void note_if_unplaceable(Placer *placer, const WorkloadSpec *spec, int need_index)
{
    const ScenarioReader *reader = placer->reader;
    const Cluster *cluster = reader->cluster;
    const Need *need = &cluster->registry->needs[need_index];
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (cluster->models_present >> m & 1 && need->profile_on[m] >= 0)
            return;
    }
    if (needs_note(placer, &need_index, sizeof need_index))
        note_add(reader->notes, (FileLine){reader->faults->path, spec->line},
                 "%s will stay pending: no GPU %s has %s", excerpt(spec->name).text,
                 need->models ? "here that it may use" : "in this cluster",
                 need->profile ? need->profile : "a profile large enough");
}

/* The new workload's index, or NO_WORKLOAD after a fault. */
static int add_workload(Placer *placer, const WorkloadSpec *spec, const char *name, int need)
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
    const int index = cluster_add_workload(reader->cluster, name, need, SLOT_PENDING);
    Workload *workload = &reader->cluster->workloads[index];
    workload->pinned = spec->pinned;
    workload->start_assumed = spec->start_assumed;
    if (spec->detail) {
        workload->has_load_seconds = spec->detail->has_load_seconds;
        workload->load_seconds = spec->detail->load_seconds;
    }
    return index;
}

static void add_replicas(Placer *placer, const WorkloadSpec *spec, int need)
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
            add_workload(placer, spec, checked, need) == NO_WORKLOAD)
            return;
    }
}

static void add_spec(Placer *placer, const WorkloadSpec *spec)
{
    const int gpu = resolve_gpu(placer->reader, spec);
    const int need = resolve_need(placer, spec, gpu);
    if (need < 0)
        return;
    if (!spec->gpu)
        note_if_unplaceable(placer, spec, need);
    if (spec->replicas != SPEC_NOT_GIVEN) {
        add_replicas(placer, spec, need);
        return;
    }
    const int workload = add_workload(placer, spec, spec->name, need);
    if (workload != NO_WORKLOAD && gpu != NO_GPU)
        place(placer, spec, workload, slot_at(gpu, spec->start));
}

void reader_add_workloads(ScenarioReader *reader, const WorkloadSpecs *specs)
{
    if (specs->over_limit)
        return;
    Placer placer = {.reader = reader, .board = board_new(reader->cluster, NULL)};
    for (int i = 0; i < specs->count && !faults_full(reader->faults); i++)
        add_spec(&placer, &specs->items[i]);
    board_free(&placer.board);
    keymap_free(&placer.lines);
    keymap_free(&placer.noted);
    text_free(&placer.name);
}
