#include "tui/board/gpu_list.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/short_names.h"
#include "tui/input/match.h"

enum { RANKS = 101 };

const char *gpu_list_show_name(Show show)
{
    static const char *const names[SHOW_COUNT] = {"all",    "wasteful", "changed by the plan",
                                                  "in use", "empty",    "cordoned or drained"};
    return names[show];
}

const char *gpu_list_sort_name(Sort sort)
{
    static const char *const names[SORT_COUNT] = {"by node", "emptiest first", "fullest first",
                                                  "most wasteful first"};
    return names[sort];
}

static bool is_shown(Show show, const PlacementInfo *info, int gpu)
{
    const Gpu *state = &info->cluster->gpus[gpu];
    switch (show) {
    case SHOW_WASTEFUL:
        return wastage_total(info_wastage(info, gpu)) > 0;
    case SHOW_CHANGED:
        return info->gpu_changed[gpu];
    case SHOW_USED:
        return info_covered(info, gpu);
    case SHOW_EMPTY:
        return !info_covered(info, gpu) && !state->whole;
    case SHOW_CLOSED:
        return state->cordoned || state->drained;
    default:
        return true;
    }
}

static bool passes(const Filter *filter, const char *words, const PlacementInfo *info, int gpu)
{
    const Cluster *cluster = info->cluster;
    return is_shown(filter->show, info, gpu) &&
           (!*filter->model || strcmp(cluster_model(cluster, gpu)->name, filter->model) == 0) &&
           match_words(cluster->nodes[cluster->gpus[gpu].node].name, words);
}

/* Below RANKS; lower comes first. */
static int rank_of(Sort sort, const PlacementInfo *info, int gpu)
{
    if (sort == SORT_NODE)
        return 0;
    if (sort == SORT_WASTE)
        return max_int(0, RANKS - 1 - wastage_total(info_wastage(info, gpu)));
    const int percent = 100 * slice_count(info_covered(info, gpu)) /
                        max_int(1, cluster_model(info->cluster, gpu)->memory);
    return sort == SORT_EMPTIEST ? percent : 100 - percent;
}

/* A counting sort: stable, and linear in the fleet. */
void gpu_list_update(GpuList *list, const PlacementInfo *info)
{
    const int gpu_count = info->cluster->gpu_count;
    gpu_list_free(list);
    list->gpus = alloc_array(gpu_count, sizeof(int));
    int *position = list->position = alloc_array(gpu_count, sizeof(int));
    int next[RANKS + 1] = {0};
    Text words = {0};
    short_add_words(list->filter.node, &words);
    for (int g = 0; g < gpu_count; g++) {
        position[g] =
            passes(&list->filter, text_string(&words), info, g) ? rank_of(list->sort, info, g) : -1;
        next[position[g] + 1] += position[g] >= 0;
    }
    text_free(&words);
    for (int rank = 1; rank <= RANKS; rank++)
        next[rank] += next[rank - 1];
    list->count = next[RANKS];
    for (int g = 0; g < gpu_count; g++) {
        if (position[g] >= 0) {
            position[g] = next[position[g]]++;
            list->gpus[position[g]] = g;
        }
    }
}

void gpu_list_free(GpuList *list)
{
    free(list->gpus);
    free(list->position);
    list->gpus = list->position = NULL;
    list->count = 0;
}

bool gpu_list_filtered(const GpuList *list)
{
    return list->filter.show != SHOW_ALL || *list->filter.node || *list->filter.model;
}
