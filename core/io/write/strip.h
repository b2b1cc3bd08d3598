/* One GPU's slices, drawn as a row. */
#ifndef CORE_IO_WRITE_STRIP_H
#define CORE_IO_WRITE_STRIP_H

#include "core/io/write/sheet.h"
#include "core/model/board.h"

/* The compute row names the workloads, and the memory row their profiles. */
typedef enum { STRIP_COMPUTE, STRIP_MEMORY } StripRow;

typedef enum { SIDE_ONLY, SIDE_BEFORE, SIDE_AFTER } StripSide;

/* What a drawing has used, and its legend must explain. */
typedef struct {
    bool free;
    bool wasted;
    bool leaves;
    bool arrives;
    bool pinned;
    bool assumed;
} Legend;

typedef struct {
    const Board *board;
    StripSide side;
    const Slot *other; /* the placement on the other side, unless SIDE_ONLY */
    int width;         /* columns for all of a GPU's slices */
    Legend *legend;
} Strip;

/* The columns that one slice takes. */
int strip_cell(const GpuModel *model, int width);
/* The colour of a profile's instances where no change is shown. */
Ink strip_ink(const Profile *profile);

/* Each begins at the sheet's column, and takes at most the width and one column more. */
void strip_ruler(Sheet *sheet, const GpuModel *model, int width);
void strip_row(Sheet *sheet, const Strip *strip, int gpu, StripRow row);
/* Whether strip_row cuts this instance's name. */
bool strip_cuts_name(const Strip *strip, Instance instance);

/* Whole lines. */
void strip_legend(Sheet *sheet, const Legend *legend);

#endif
