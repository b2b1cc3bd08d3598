/* One GPU on the screen: a row of compute slices above a row of memory slices. */
#ifndef TUI_VIEW_GPU_BOX_H
#define TUI_VIEW_GPU_BOX_H

#include "core/model/board.h"
#include "tui/board/grid.h"
#include "tui/draw/canvas.h"

typedef struct {
    Canvas *canvas;
    const Cluster *cluster;
    int gpu;
    Rect slices; /* in a stack, one row stands for both */
    int slice_width;
    int side;
    const Board *board;
    double elapsed;      /* seconds, taken off the time that jobs have left */
    bool names_services; /* in place of the profiles */
} GpuBox;

/* The box of a GPU on one side of its rectangle in a grid. */
GpuBox gpu_box_in_grid(Canvas *canvas, const Board *board, int gpu, const Grid *grid, Rect rect,
                       int side);
/* All rows of `count` slices. */
Rect gpu_box_span(const GpuBox *box, int first, int count);

/* Draws the free slices and the idle instances. */
void gpu_box_draw_free(const GpuBox *box);
/* Draws an instance over that, with the slices that it wastes. `mark` goes before the name or,
 * where that would not fit, before the profile. A job, a removal and a resize are noted too. */
void gpu_box_draw_instance(const GpuBox *box, Instance instance, Paint paint, const char *mark);
/* Draws a block of any size, which need not be legal, in whatever rows `rect` has. */
void gpu_box_draw_block(Canvas *canvas, Rect rect, Paint paint, Part part, const char *text);
/* Numbers the slices on the line above, from column `from` on. */
void gpu_box_draw_ruler(const GpuBox *box, int from);
/* The column of the ruler's first number. */
int gpu_box_ruler_start(const GpuBox *box);
/* The GPU's name and state, in the label of its rectangle. */
void gpu_box_draw_label(const GpuBox *box, const Grid *grid, Rect rect, bool selected);

/* Instances are coloured by their compute slices. */
Paint gpu_box_paint(const Profile *profile);
/* "drain", "cordon", or NULL. */
const char *gpu_box_state(const Gpu *gpu);
bool gpu_box_fleet_is_mixed(const Cluster *cluster);
bool gpu_box_node_is_mixed(const Cluster *cluster, int node);

#endif
