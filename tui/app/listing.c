#include "tui/app/listing.h"

#include <stdlib.h>
#include <string.h>

#include "tui/app/match.h"

enum { RANKS = 101 };

const char *listing_show_name(Show show)
{
    static const char *const names[SHOW_COUNT] = {"all",    "wasteful", "changed by the plan",
                                                  "in use", "empty",    "cordoned or drained"};
    return names[show];
}

const char *listing_sort_name(Sort sort)
{
    static const char *const names[SORT_COUNT] = {"by node", "emptiest first", "fullest first",
                                                  "most wasteful first"};
    return names[sort];
}

static bool is_shown(Show show, const Scene *scene, int gpu)
{
    const Gpu *state = &scene->cluster->gpus[gpu];
    switch (show) {
    case SHOW_WASTEFUL:
        return wastage_total(scene_wastage(scene, gpu)) > 0;
    case SHOW_CHANGED:
        return scene->gpu_changed[gpu];
    case SHOW_USED:
        return scene_covered(scene, gpu);
    case SHOW_EMPTY:
        return !scene_covered(scene, gpu) && !state->whole;
    case SHOW_CLOSED:
        return state->cordoned || state->drained;
    default:
        return true;
    }
}

static bool passes(const Filter *filter, const Scene *scene, int gpu)
{
    const Cluster *cluster = scene->cluster;
    return is_shown(filter->show, scene, gpu) &&
           (!*filter->model || strcmp(cluster_model(cluster, gpu)->name, filter->model) == 0) &&
           match_words(cluster->nodes[cluster->gpus[gpu].node].name, filter->node);
}

/* Below RANKS; lower comes first. */
static int rank_of(Sort sort, const Scene *scene, int gpu)
{
    if (sort == SORT_NODE)
        return 0;
    if (sort == SORT_WASTE)
        return max_int(0, RANKS - 1 - wastage_total(scene_wastage(scene, gpu)));
    const int percent = 100 * slice_count(scene_covered(scene, gpu)) /
                        max_int(1, cluster_model(scene->cluster, gpu)->memory);
    return sort == SORT_EMPTIEST ? percent : 100 - percent;
}

/* A counting sort: stable, and linear in the fleet. */
void listing_update(Listing *listing, const Scene *scene)
{
    const int gpu_count = scene->cluster->gpu_count;
    listing_free(listing);
    listing->gpus = alloc_array(gpu_count, sizeof(int));
    int *position = listing->position = alloc_array(gpu_count, sizeof(int));
    int next[RANKS + 1] = {0};
    for (int g = 0; g < gpu_count; g++) {
        position[g] = passes(&listing->filter, scene, g) ? rank_of(listing->sort, scene, g) : -1;
        next[position[g] + 1] += position[g] >= 0;
    }
    for (int rank = 1; rank <= RANKS; rank++)
        next[rank] += next[rank - 1];
    listing->count = next[RANKS];
    for (int g = 0; g < gpu_count; g++) {
        if (position[g] >= 0) {
            position[g] = next[position[g]]++;
            listing->gpus[position[g]] = g;
        }
    }
}

void listing_free(Listing *listing)
{
    free(listing->gpus);
    free(listing->position);
    listing->gpus = listing->position = NULL;
    listing->count = 0;
}

bool listing_filtered(const Listing *listing)
{
    return listing->filter.show != SHOW_ALL || *listing->filter.node || *listing->filter.model;
}
