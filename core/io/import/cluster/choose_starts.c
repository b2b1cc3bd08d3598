#include "core/io/import/cluster/choose_starts.h"

#include "core/model/rules.h"

typedef struct {
    const GpuModel *model;
    const Profile *const *profiles;
    int order[MODEL_MAX_SLICES]; /* of the instances, largest first */
    int count;
    int *starts;
} Search;

/* Equal instances take their starts in order of preference, so no layout is tried twice. */
static bool place_from(const Search *search, int depth, int first_choice, Occupancy occupancy)
{
    if (depth == search->count)
        return true;
    const int instance = search->order[depth];
    const Profile *profile = search->profiles[instance];
    const bool next_is_equal =
        depth + 1 < search->count && search->profiles[search->order[depth + 1]] == profile;
    for (int choice = first_choice; choice < profile->start_count; choice++) {
        const int start = profile->starts[choice];
        if (rules_check(search->model, &occupancy, profile, start, NULL) != REFUSAL_NONE)
            continue;
        Occupancy with = occupancy;
        occupancy_add(&with, search->model, profile, start);
        search->starts[instance] = start;
        if (place_from(search, depth + 1, next_is_equal ? choice + 1 : 0, with))
            return true;
    }
    return false;
}

bool choose_starts(const GpuModel *model, const Profile *const *profiles, int count, int *starts)
{
    if (count > model->memory)
        return false;
    Search search = {.model = model, .profiles = profiles};
    search.starts = starts;
    for (int p = 0; p < model->profile_count; p++) {
        for (int i = 0; i < count; i++) {
            if (profiles[i] == &model->profiles[p])
                search.order[search.count++] = i;
        }
    }
    return place_from(&search, 0, 0, (Occupancy){0});
}
