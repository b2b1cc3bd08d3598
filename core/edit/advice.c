#include "core/edit/advice.h"

Advice advice_at(const Board *board, int workload, Slot slot)
{
    const GpuModel *model = cluster_model(board->cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(board->cluster, workload, slot);
    Occupancy after = board->gpus[slot.gpu].occupancy;
    Advice advice = {.slot = slot,
                     .opens_gpu = !after.covered,
                     .wasted = wastage_total(model_wastage(model, profile, slot.start))};
    occupancy_add(&after, model, profile, slot.start);
    advice.left_free = model->memory - slice_count(after.covered);
    for (int p = 0; p < model->profile_count && !advice.still_fits; p++) {
        const Profile *other = &model->profiles[p];
        if (other->memory <= advice.left_free && rules_first_start(model, &after, other) >= 0)
            advice.still_fits = other;
    }
    return advice;
}

static int room_of(const Advice *advice)
{
    return advice->still_fits ? advice->still_fits->memory + advice->still_fits->compute : 0;
}

int advice_compare(const Advice *a, const Advice *b)
{
    const int differences[] = {slot_pending(a->slot) - slot_pending(b->slot),
                               a->opens_gpu - b->opens_gpu, a->wasted - b->wasted,
                               a->left_free - b->left_free, room_of(b) - room_of(a)};
    for (int i = 0; i < COUNT_OF(differences); i++) {
        if (differences[i])
            return differences[i];
    }
    return 0;
}

static void keep_better(Advice *best, Advice other)
{
    if (advice_compare(&other, best) < 0)
        *best = other;
}

Advice advice_on_gpu(Lifted lifted, int gpu)
{
    const Profile *profile = cluster_profile(lifted.board->cluster, lifted.workload, gpu);
    const GpuModel *model = cluster_model(lifted.board->cluster, gpu);
    const SliceMask covered = lifted.board->gpus[gpu].occupancy.covered;
    Advice best = {.slot = SLOT_PENDING};
    for (int i = 0; profile && i < profile->start_count; i++) {
        const Slot slot = slot_at(gpu, profile->starts[i]);
        if (covered & model_mask(model, profile, slot.start))
            continue;
        /* The rules take longest, so they are asked last. */
        const Advice advice = advice_at(lifted.board, lifted.workload, slot);
        if (advice_compare(&advice, &best) < 0 && drop_check(lifted, slot, NULL, NULL))
            best = advice;
    }
    return best;
}

Advice advice_anywhere(Lifted lifted)
{
    Advice best = {.slot = SLOT_PENDING};
    for (int g = 0; g < lifted.board->cluster->gpu_count; g++)
        keep_better(&best, advice_on_gpu(lifted, g));
    return best;
}

void advice_explain(const Advice *advice, Text *out)
{
    text_add(out, advice->opens_gpu ? "takes an empty GPU, wastes " : "shares a GPU, wastes ");
    if (advice->wasted)
        text_add_count(out, advice->wasted, "slice");
    else
        text_add(out, "nothing");
    if (advice->still_fits)
        text_addf(out, ", leaves room for a %s", advice->still_fits->name);
    else
        text_add(out, ", fills the GPU");
}
