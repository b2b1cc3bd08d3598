/* Which GPUs the board shows, and in what order. */
#ifndef TUI_APP_LISTING_H
#define TUI_APP_LISTING_H

#include "tui/app/scene.h"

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
    char node[128]; /* words in the node's name */
    char model[64]; /* the model's name, or empty */
} Filter;

/* Start from {0} and release it with listing_free. */
typedef struct {
    Filter filter;
    Sort sort;
    int *gpus;
    int count;
    int *position; /* by GPU: its index in `gpus`, or -1 */
} Listing;

void listing_update(Listing *listing, const Scene *scene);
void listing_free(Listing *listing);
bool listing_filtered(const Listing *listing);

const char *listing_show_name(Show show);
const char *listing_sort_name(Sort sort);

#endif
