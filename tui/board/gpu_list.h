/* Which GPUs the board shows, and in what order. */
#ifndef TUI_BOARD_GPU_LIST_H
#define TUI_BOARD_GPU_LIST_H

#include "tui/board/facet.h"
#include "tui/board/placement_info.h"

typedef enum {
    SHOW_ALL,
    SHOW_WASTEFUL,
    SHOW_CHANGED,
    SHOW_USED,
    SHOW_EMPTY,
    SHOW_CLOSED,
    SHOW_COUNT,
} Show;

typedef enum { SORT_NODE, SORT_EMPTIEST, SORT_FULLEST, SORT_WASTE, SORT_COUNT } Sort;

/* {0} lets every GPU through. */
typedef struct {
    Show show;
    char names[FACET_COUNT][CLUSTER_MAX_NAME + 1]; /* as typed for facet_reject, or empty */
    char model[64];                                /* the model's name, or empty */
} Filter;

/* Start from {0} and release it with gpu_list_free. */
typedef struct {
    Filter filter;
    Sort sort;
    bool folded;    /* each node takes one line, so whole nodes are sorted */
    bool *rejected; /* by workload: it is not of the service or namespace that is asked for; or NULL
                     */
    int *gpus;
    int count;
    int *position; /* by GPU: its index in `gpus`, or -1 */
} GpuList;

void gpu_list_update(GpuList *list, const PlacementInfo *info);
void gpu_list_free(GpuList *list);
bool gpu_list_filtered(const GpuList *list);

static inline bool gpu_list_rejects(const GpuList *list, int workload)
{
    return list->rejected && list->rejected[workload];
}

const char *gpu_list_show_name(Show show);
const char *gpu_list_sort_name(Sort sort);

#endif
