#include "tui/board/gpu_list.h"

#include <stdlib.h>
#include <string.h>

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

/* By GPU, whether the filter's names rule it out. The caller frees it. */
static bool *reject_by_names(GpuList *list, const PlacementInfo *info)
{
    const Cluster *cluster = info->cluster;
    AUTO_FREE bool *nodes = alloc_array(cluster->node_count, sizeof *nodes);
    for (Facet facet = 0; facet < FACET_COUNT; facet++) {
        const char *typed = list->filter.names[facet];
        if (*typed && facet < FACET_NODE && !list->rejected)
            list->rejected = alloc_array(cluster->workload_count, sizeof(bool));
        if (*typed)
            facet_reject(cluster, facet, typed, facet < FACET_NODE ? list->rejected : nodes);
    }
    bool *gpus = alloc_array(cluster->gpu_count, sizeof *gpus);
    memset(gpus, list->rejected != NULL, (size_t)cluster->gpu_count);
    for (int w = 0; list->rejected && w < cluster->workload_count; w++) {
        if (!list->rejected[w] && !slot_pending(info->at[w]))
            gpus[info->at[w].gpu] = false;
        if (!list->rejected[w] && !slot_pending(info->other[w]))
            gpus[info->other[w].gpu] = false;
    }
    for (int g = 0; g < cluster->gpu_count; g++)
        gpus[g] |= nodes[cluster->gpus[g].node];
    return gpus;
}

static bool passes(const Filter *filter, const PlacementInfo *info, int gpu)
{
    return is_shown(filter->show, info, gpu) &&
           (!*filter->model || strcmp(cluster_model(info->cluster, gpu)->name, filter->model) == 0);
}

/* Of GPUs `first` to `end` - 1 together. Below RANKS; lower comes first. */
static int rank_of(Sort sort, const PlacementInfo *info, int first, int end)
{
    if (sort == SORT_NODE)
        return 0;
    if (sort != SORT_WASTE) {
        const int percent = info_percent_used(info, first, end);
        return sort == SORT_EMPTIEST ? percent : 100 - percent;
    }
    int rank = RANKS - 1;
    for (int gpu = first; gpu < end; gpu++)
        rank -= wastage_total(info_wastage(info, gpu));
    return max_int(0, rank);
}

/* A counting sort: stable, and linear in the fleet. */
void gpu_list_update(GpuList *list, const PlacementInfo *info)
{
    const int gpu_count = info->cluster->gpu_count;
    gpu_list_free(list);
    list->gpus = alloc_array(gpu_count, sizeof(int));
    int *position = list->position = alloc_array(gpu_count, sizeof(int));
    int next[RANKS + 1] = {0};
    AUTO_FREE bool *rejected = reject_by_names(list, info);
    for (int g = 0, end = 0, rank = 0; g < gpu_count; g++) {
        if (g == end) {
            end += list->folded ? cluster_node_of(info->cluster, g)->gpu_count : 1;
            rank = rank_of(list->sort, info, g, end);
        }
        position[g] = !rejected[g] && passes(&list->filter, info, g) ? rank : -1;
        next[position[g] + 1] += position[g] >= 0;
    }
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
    free(list->rejected);
    list->rejected = NULL;
    list->gpus = list->position = NULL;
    list->count = 0;
}

bool gpu_list_filtered(const GpuList *list)
{
    bool filtered = list->filter.show != SHOW_ALL || *list->filter.model;
    for (Facet facet = 0; facet < FACET_COUNT; facet++)
        filtered |= *list->filter.names[facet] != '\0';
    return filtered;
}
