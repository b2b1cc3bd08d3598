/* Where each GPU's box goes: plain arithmetic, for drawing, for the mouse and for the arrows. */
#ifndef TUI_BOARD_GRID_H
#define TUI_BOARD_GRID_H

#include "core/model/cluster.h"
#include "tui/draw/rect.h"

typedef enum {
    GRID_BOARD,
    GRID_PAIRS,  /* each box shows its GPU twice: before beside after */
    GRID_STACKS, /* or before above after, in one row each */
    GRID_OVERVIEW,
} GridKind;

enum { GRID_PAIR_GAP = 3 };

/* Start from {0} and release it with grid_free. */
typedef struct {
    GridKind kind;
    Rect area;
    bool by_node;   /* a node's GPUs stand together, under or beside its name */
    bool folded;    /* in the overview: a line has one node, and room for words on it */
    int name_width; /* before a node's boxes, in the overview */
    int words_from; /* the column where those words begin */
    int label_width;
    int slices; /* of the widest GPU; in the overview, the cells that they share */
    int slice_width;
    int box_width;
    int box_height;
    Point *boxes; /* from the area's corner, unscrolled; they run left to right, then down */
    int count;
    int capacity;
    int height;
} Grid;

/* In memory slices. */
int grid_widest_gpu(const Cluster *cluster);
/* GRID_PAIRS if names would be readable at this width, else GRID_STACKS. */
GridKind grid_kind_of_pairs(const Cluster *cluster, int width);

/* Set kind, area and by_node first. */
void grid_lay_out(Grid *grid, const Cluster *cluster, const int *gpus, int count);
void grid_free(Grid *grid);

Rect grid_box(const Grid *grid, int index, int scroll);
/* The slices of a box; of a pair or a stack, side 0 is before and side 1 after. */
Rect grid_slices(const Grid *grid, Rect box, int side);
/* The first box whose top is at this line or below; `count` if there is none. */
int grid_first_from(const Grid *grid, int line);
/* The box nearest to one this many lines down, or up if negative; itself at the edge. */
int grid_neighbour(const Grid *grid, int index, int lines);

#endif
