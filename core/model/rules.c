#include "core/model/rules.h"

bool rules_media_compatible(MediaUse a, MediaUse b)
{
    if (a == MEDIA_NONE || b == MEDIA_NONE)
        return true;
    return a != MEDIA_ALL && b != MEDIA_ALL && !(a == MEDIA_EXTRA && b == MEDIA_EXTRA);
}

static bool allows_start(const Profile *profile, int start)
{
    for (int i = 0; i < profile->start_count; i++) {
        if (profile->starts[i] == start)
            return true;
    }
    return false;
}

RefusalKind rules_check(const GpuModel *model, const Occupancy *occupancy, const Profile *profile,
                        int start, SliceMask *in_the_way)
{
    SliceMask ignored;
    SliceMask *slices = in_the_way ? in_the_way : &ignored;
    *slices = 0;
    if (!allows_start(profile, start))
        return REFUSAL_START;
    *slices = occupancy->covered & model_mask(model, profile, start);
    if (*slices)
        return REFUSAL_OVERLAP;
    for (MediaUse use = MEDIA_PLAIN; use < MEDIA_NONE; use++) {
        if (occupancy->by_media[use] && !rules_media_compatible(use, profile->media)) {
            *slices = occupancy->by_media[use];
            const bool all = use == MEDIA_ALL || profile->media == MEDIA_ALL;
            return all ? REFUSAL_MEDIA_ALL : REFUSAL_MEDIA_LIMIT;
        }
    }
    return REFUSAL_NONE;
}

int rules_first_start(const GpuModel *model, const Occupancy *occupancy, const Profile *profile)
{
    for (int i = 0; i < profile->start_count; i++) {
        if (rules_check(model, occupancy, profile, profile->starts[i], NULL) == REFUSAL_NONE)
            return profile->starts[i];
    }
    return -1;
}

int rules_room_for(const GpuModel *model, const Occupancy *occupancy, const Profile *profile)
{
    /* From the left, which packs the most even where a user's model has overlapping starts. */
    Occupancy filled = *occupancy;
    int count = 0;
    for (int slice = 0; slice < model->memory; slice++) {
        if (rules_check(model, &filled, profile, slice * model->unit, NULL) == REFUSAL_NONE) {
            occupancy_add(&filled, model, profile, slice * model->unit);
            count++;
        }
    }
    return count;
}

void occupancy_add(Occupancy *occupancy, const GpuModel *model, const Profile *profile, int start)
{
    const SliceMask mask = model_mask(model, profile, start);
    occupancy->covered |= mask;
    occupancy->by_media[profile->media] |= mask;
}

void occupancy_clear(Occupancy *occupancy, SliceMask slices)
{
    occupancy->covered &= (SliceMask)~slices;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++)
        occupancy->by_media[use] &= (SliceMask)~slices;
}
