#include "core/model/gpu_model.h"

#include <string.h>

GpuModel model_in_mode(const GpuModel *card, GpuMode mode)
{
    GpuModel model = *card;
    model.mode = mode;
    model.profiles[0] =
        (Profile){PROFILE_WHOLE, PROFILE_NO_ID, model.compute, model.memory, .start_count = 1};
    model.profile_count = 1;
    for (int p = 0; mode == MODE_EITHER && p < min_int(card->profile_count, MODEL_MAX_PROFILES - 1);
         p++)
        model.profiles[model.profile_count++] = card->profiles[p];
    return model;
}

const Profile *model_profile(const GpuModel *model, const char *name)
{
    for (int i = 0; i < model->profile_count; i++) {
        if (strcmp(model->profiles[i].name, name) == 0)
            return &model->profiles[i];
    }
    return NULL;
}

const Profile *model_profile_or_alias(const GpuModel *model, const char *name)
{
    const Profile *profile = model_profile(model, name);
    for (int i = 0; !profile && i < MODEL_MAX_NAMES && model->aliases[i].other; i++) {
        if (strcmp(model->aliases[i].other, name) == 0)
            profile = model_profile(model, model->aliases[i].name);
    }
    return profile;
}

const Profile *model_profile_by_id(const GpuModel *model, int id)
{
    for (int i = 0; id != PROFILE_NO_ID && i < model->profile_count; i++) {
        if (model->profiles[i].id == id)
            return &model->profiles[i];
    }
    return NULL;
}

SliceMask model_lost_memory(const GpuModel *model, const Profile *profile, int start)
{
    unsigned lost = 0;
    int slice = model_slice(model, start) + profile->memory;
    for (; slice < model->memory && !(model->compute_mask >> slice & 1); slice++)
        lost |= 1U << slice;
    return (SliceMask)lost;
}

SliceMask model_lost_compute(const GpuModel *model, const Profile *profile, int start)
{
    SliceMask lost = model_mask(model, profile, start) & model->compute_mask;
    for (int i = 0; i < profile->compute && lost; i++)
        lost &= (SliceMask)(lost - 1);
    return lost;
}

Wastage model_wastage(const GpuModel *model, const Profile *profile, int start)
{
    return (Wastage){slice_count(model_lost_compute(model, profile, start)),
                     slice_count(model_lost_memory(model, profile, start))};
}
