#include "core/model/custom_model.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/profile_name.h"

static bool check_profile(const GpuModel *model, const Profile *profile, Error *error)
{
    if (model_profile(model, profile->name) != profile)
        return error_set(error, ERROR_INPUT, "profile %s is defined twice; remove one",
                         profile->name);
    if (profile->id != PROFILE_NO_ID && model_profile_by_id(model, profile->id) != profile)
        return error_set(error, ERROR_INPUT, "two profiles have ID %d; copy the IDs from -lgip",
                         profile->id);
    if (profile->compute < 1 || profile->compute > model->compute || profile->memory < 1 ||
        profile->memory > model->memory)
        return error_set(error, ERROR_INPUT,
                         "profile %s must have 1 to %d compute and 1 to %d memory slices",
                         profile->name, model->compute, model->memory);
    if (profile->start_count < 1 || profile->start_count > MODEL_MAX_SLICES)
        return error_set(error, ERROR_INPUT, "profile %s needs 1 to %d starts", profile->name,
                         MODEL_MAX_SLICES);
    unsigned seen = 0;
    for (int i = 0; i < profile->start_count; i++) {
        const int start = profile->starts[i];
        const int last = (model->memory - profile->memory) * model->unit;
        if (start < 0 || start > last || start % model->unit)
            return error_set(error, ERROR_INPUT,
                             "profile %s cannot start at %d; use a multiple of %d from 0 to %d",
                             profile->name, start, model->unit, last);
        if (seen >> model_slice(model, start) & 1)
            return error_set(error, ERROR_INPUT, "profile %s lists start %d twice; remove one",
                             profile->name, start);
        seen |= 1U << model_slice(model, start);
    }
    return true;
}

/* Compute slices lie where one-slice instances can start, or else under the first slices. */
static SliceMask derive_compute_mask(const GpuModel *model)
{
    SliceMask singles = 0;
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        for (int i = 0; profile->memory == 1 && i < profile->start_count; i++)
            singles |= model_mask(model, profile, profile->starts[i]);
    }
    if (slice_count(singles) == model->compute)
        return singles;
    return (SliceMask)((1U << model->compute) - 1);
}

static int compare_profiles(const void *left, const void *right)
{
    const Profile *a = left;
    const Profile *b = right;
    if (a->memory != b->memory)
        return b->memory - a->memory;
    return a->compute != b->compute ? b->compute - a->compute : strcmp(a->name, b->name);
}

/* Stable, so that the user's order decides among starts that lose equally much compute. */
static void order_starts(const GpuModel *model, Profile *profile)
{
    for (int i = 1; i < profile->start_count; i++) {
        const int start = profile->starts[i];
        const int lost = model_wastage(model, profile, start).compute;
        int at = i;
        for (; at && model_wastage(model, profile, profile->starts[at - 1]).compute > lost; at--)
            profile->starts[at] = profile->starts[at - 1];
        profile->starts[at] = start;
    }
}

bool model_complete(GpuModel *model, Error *error)
{
    if (model->compute < 1 || model->compute > model->memory || model->memory > MODEL_MAX_SLICES)
        return error_set(
            error, ERROR_INPUT,
            "a model needs 1 to %d memory slices, and no more compute slices than that",
            MODEL_MAX_SLICES);
    if (model->unit < 1 || model->unit > 64)
        return error_set(error, ERROR_INPUT, "a slice must be 1 to 64 placement units long");
    if (model->profile_count < 1 || model->profile_count > MODEL_MAX_PROFILES)
        return error_set(error, ERROR_INPUT, "a model needs 1 to %d profiles", MODEL_MAX_PROFILES);
    for (int p = 0; p < model->profile_count; p++) {
        if (!check_profile(model, &model->profiles[p], error))
            return false;
    }
    model->compute_mask = derive_compute_mask(model);
    model->placement_evidence = model->id_evidence = EVIDENCE_SCENARIO;
    qsort(model->profiles, (size_t)model->profile_count, sizeof(Profile), compare_profiles);
    for (int p = 0; p < model->profile_count; p++) {
        Profile *profile = &model->profiles[p];
        profile->media = profile_name_media(profile->name);
        /* This is what lets an overlap test stand in for counting compute slices. */
        for (int i = 0; i < profile->start_count; i++) {
            const SliceMask mask = model_mask(model, profile, profile->starts[i]);
            if (slice_count(mask & model->compute_mask) < profile->compute)
                return error_set(error, ERROR_INPUT,
                                 "profile %s at %d covers fewer than its %d compute slices; "
                                 "check its size and starts against -lgipp",
                                 profile->name, profile->starts[i], profile->compute);
        }
        order_starts(model, profile);
    }
    return true;
}
