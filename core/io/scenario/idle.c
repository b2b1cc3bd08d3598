#include "core/io/scenario/idle.h"

#include <stdlib.h>

#include "core/io/scenario/areas.h"
#include "core/io/scenario/profiles.h"
#include "core/model/board.h"

enum { KEY_PROFILE, KEY_GPU, KEY_START, KEY_COUNT };
static const Form idle_form = {
    .noun = "an idle instance",
    .example = "{profile: 3g.40gb, gpu: node-a/0, start: 4}",
    .keys = (const char *const[]){"profile", "gpu", "start"},
    .key_count = KEY_COUNT,
};

typedef struct {
    Occupancy occupancy;         /* of the workloads and the idle instances so far */
    int lines[MODEL_MAX_SLICES]; /* of the idle instance on each slice */
} IdleGpu;

typedef struct {
    ScenarioReader *reader;
    Board board; /* of the workloads */
    IdleGpu *gpus;
} IdleList;

static void explain(const IdleList *list, const IdleInstance *idle, RefusalKind kind,
                    SliceMask in_the_way, Text *out)
{
    const Cluster *cluster = list->reader->cluster;
    const int gpu = idle->slot.gpu;
    if (kind == REFUSAL_START) {
        text_add(out, "it cannot start there");
    } else {
        const int slice = slice_first(in_the_way);
        const int owner = board_owner(&list->board, gpu, slice);
        text_add(out, kind == REFUSAL_OVERLAP ? "it would overlap "
                                              : "it cannot share the media engines with ");
        if (owner == NO_WORKLOAD)
            text_addf(out, "the idle instance on line %d", list->gpus[gpu].lines[slice]);
        else
            text_add(out, excerpt(cluster->workloads[owner].name).text);
    }
    const GpuModel *model = cluster_model(cluster, gpu);
    int listed = 0;
    for (int start = 0; start < model->memory * model->unit; start += model->unit) {
        if (rules_check(model, &list->gpus[gpu].occupancy, idle->profile, start, NULL) ==
            REFUSAL_NONE)
            text_addf(out, "%s%d", listed++ ? ", " : "; starts that are free for it: ", start);
    }
    if (!listed)
        text_add(out, "; remove it, or choose another GPU");
}

/* Adds the instance, or else adds to `why`. */
static void place(IdleList *list, const char *name, Slot slot, int line, Text *why)
{
    Cluster *cluster = list->reader->cluster;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const IdleInstance idle = {model_profile(model, name), slot};
    if (cluster->gpus[slot.gpu].whole) {
        text_add(why, "that GPU is used whole, with MIG off; remove the instance");
        return;
    }
    if (!idle.profile) {
        text_addf(why, "the %s has no such profile; ", model->name);
        reader_advise_profile(list->reader, name, (ModelSet)1 << cluster->gpus[slot.gpu].model,
                              why);
        return;
    }
    IdleGpu *on = &list->gpus[slot.gpu];
    SliceMask in_the_way;
    const RefusalKind kind =
        rules_check(model, &on->occupancy, idle.profile, slot.start, &in_the_way);
    if (kind != REFUSAL_NONE) {
        explain(list, &idle, kind, in_the_way, why);
        return;
    }
    occupancy_add(&on->occupancy, model, idle.profile, slot.start);
    for (int i = 0; i < idle.profile->memory; i++)
        on->lines[model_slice(model, slot.start) + i] = line;
    cluster_add_instance(cluster, idle.profile, slot);
}

static void add_idle(IdleList *list, const Value *item)
{
    ScenarioReader *reader = list->reader;
    Faults *faults = reader->faults;
    const Value *found[KEY_COUNT];
    bool sound = value_read_form(item, &idle_form, found, faults);
    for (int key = 0; sound && key < KEY_COUNT; key++)
        sound = value_require(item, &idle_form, found, key, faults);
    ProfileName typed;
    const char *gpu_name = "";
    int start = 0;
    if (!sound || !reader_profile_name(reader, found[KEY_PROFILE], &typed) ||
        !value_read_text(found[KEY_GPU], &gpu_name, faults) ||
        !value_read_int(found[KEY_START], 0, READER_MAX_START, &start, faults))
        return;
    const int gpu = reader_find_gpu(reader, gpu_name, found[KEY_GPU]->line);
    if (gpu == NO_GPU)
        return;
    const char *name = reader_resolve_profile(
        reader, typed.canonical, (ModelSet)1 << reader->cluster->gpus[gpu].model, item->line);
    Text why = {0};
    if (name)
        place(list, name, slot_at(gpu, start), item->line, &why);
    if (why.length)
        faults_add(faults, item->line, "an idle %s cannot be at %d on %s: %s", name, start,
                   excerpt(gpu_name).text, text_string(&why));
    text_free(&why);
}

void reader_add_idle(ScenarioReader *reader, const Value *idle)
{
    if (!idle || !value_expect(idle, VALUE_LIST, "[{profile: 3g.40gb, gpu: node-a/0, start: 4}]",
                               reader->faults))
        return;
    const Cluster *cluster = reader->cluster;
    IdleList list = {reader, board_new(cluster, cluster->at),
                     alloc_array(cluster->gpu_count, sizeof(IdleGpu))};
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        list.gpus[gpu].occupancy = list.board.gpus[gpu].occupancy;
    for (const Value *item = idle->first; item && !faults_full(reader->faults); item = item->next)
        add_idle(&list, item);
    board_free(&list.board);
    free(list.gpus);
}
