#include "core/model/rules.h"

bool rules_media_compatible(MediaUse a, MediaUse b)
{
    if (a == MEDIA_NONE || b == MEDIA_NONE)
        return true;
    return a != MEDIA_ALL && b != MEDIA_ALL && !(a == MEDIA_EXTRA && b == MEDIA_EXTRA);
}

static bool allows_start(const Profile *profile, int start)
{
    /* A loop of fixed length, without a branch, becomes a few vector instructions. */
    int matches = 0;
    for (int i = 0; i < MODEL_MAX_SLICES; i++)
        matches += (i < profile->start_count) & (profile->starts[i] == start);
    return matches;
}

/* The first use of the media engines on the GPU that rules the profile out, or MEDIA_NONE. */
static MediaUse media_in_the_way(const Occupancy *occupancy, const Profile *profile)
{
    MediaUse use = MEDIA_PLAIN;
    while (use < MEDIA_NONE &&
           (rules_media_compatible(use, profile->media) || !occupancy->by_media[use]))
        use++;
    return use;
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
    const MediaUse use = media_in_the_way(occupancy, profile);
    if (use == MEDIA_NONE)
        return REFUSAL_NONE;
    *slices = occupancy->by_media[use];
    return use == MEDIA_ALL || profile->media == MEDIA_ALL ? REFUSAL_MEDIA_ALL
                                                           : REFUSAL_MEDIA_LIMIT;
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
    SliceMask firsts = 0; /* of the placements that are free */
    for (int i = 0; i < profile->start_count; i++) {
        if (!(occupancy->covered & model_mask(model, profile, profile->starts[i])))
            firsts |= (SliceMask)(1U << model_slice(model, profile->starts[i]));
    }
    if (!firsts || media_in_the_way(occupancy, profile) != MEDIA_NONE)
        return 0;
    if (!rules_media_compatible(profile->media, profile->media))
        return 1;
    /* From the left, which packs the most even where a user's model has overlapping starts. */
    int count = 0;
    for (; firsts; count++)
        firsts &= (SliceMask)~model_mask(model, profile, slice_first(firsts) * model->unit);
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
