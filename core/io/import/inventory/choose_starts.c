#include "core/io/import/inventory/choose_starts.h"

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

/* The driver numbers the whole GPU 0, its halves 1 and 2, its quarters 3 to 6, and so on. */
static bool read_ids(const GpuModel *model, const Profile *const *profiles, const int *ids,
                     int count, bool swapped, int *starts)
{
    Occupancy occupancy = {0};
    for (int i = 0; i < count; i++) {
        const int parts = model->memory / profiles[i]->memory;
        int slice = (ids[i] - (parts - 1)) * profiles[i]->memory;
        if (ids[i] < 0 || slice < 0 || slice >= model->memory)
            return false;
        if (swapped && parts > 1)
            slice = (slice + model->memory / 2) % model->memory;
        starts[i] = slice * model->unit;
        if (rules_check(model, &occupancy, profiles[i], starts[i], NULL) != REFUSAL_NONE)
            return false;
        occupancy_add(&occupancy, model, profiles[i], starts[i]);
    }
    return true;
}

bool choose_starts_by_id(const GpuModel *model, const Profile *const *profiles, const int *ids,
                         int count, int *starts)
{
    return read_ids(model, profiles, ids, count, false, starts) ||
           read_ids(model, profiles, ids, count, true, starts);
}
