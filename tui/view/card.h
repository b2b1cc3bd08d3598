/* One GPU on the screen: a row of compute slices above a row of memory slices. */
#ifndef TUI_VIEW_CARD_H
#define TUI_VIEW_CARD_H

#include "core/model/board.h"
#include "tui/draw/canvas.h"
#include "tui/view/grid.h"

typedef struct {
    Canvas *canvas;
    const Cluster *cluster;
    int gpu;
    Rect slices; /* in a stack, one row stands for both */
    int slice_width;
    int side;
    SliceMask first_slices; /* where its instances begin */
} Card;

/* The card of a GPU on one side of its rectangle in a grid. */
Card card_in_grid(Canvas *canvas, const Board *board, int gpu, const Grid *grid, Rect rect,
                  int side);
/* All rows of `count` slices. */
Rect card_span(const Card *card, int first, int count);

/* Draws the GPU as if it were empty. */
void card_draw_free(const Card *card);
/* Draws an instance over that, with the slices that it wastes. `mark` goes before the name or,
 * where that would not fit, before the profile. */
void card_draw_instance(const Card *card, Instance instance, Paint paint, const char *mark);
/* Draws a block of any size, which need not be legal, in whatever rows `rect` has. */
void card_draw_block(Canvas *canvas, Rect rect, Paint paint, Part part, const char *text);
/* The starts, on the line above. Leaves out those left of column `from`. */
void card_draw_ruler(const Card *card, int from);
/* The column of the first of them. */
int card_ruler_start(const Card *card);
/* The GPU's name and state, in the label of its rectangle. */
void card_draw_label(const Card *card, const Grid *grid, Rect rect, bool selected);

/* Cuts a name at its beginning: the end of a node's or a GPU's tells more. */
void card_put_tail(Pen *pen, Style style, const char *name);

/* Instances are coloured by their compute slices. */
Paint card_paint(const Profile *profile);
/* "drain", "cordon", or NULL. */
const char *card_state(const Gpu *gpu);
bool card_fleet_is_mixed(const Cluster *cluster);
bool card_node_is_mixed(const Cluster *cluster, int node);

#endif
