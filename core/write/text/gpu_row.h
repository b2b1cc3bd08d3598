/* One GPU's slices, drawn as a row. */
#ifndef CORE_WRITE_TEXT_GPU_ROW_H
#define CORE_WRITE_TEXT_GPU_ROW_H

#include "core/write/text/styled_text.h"

/* The compute row names the workloads, and the memory row their profiles. */
typedef enum { ROW_COMPUTE, ROW_MEMORY } RowKind;

typedef enum { SIDE_ONLY, SIDE_BEFORE, SIDE_AFTER } RowSide;

/* What stands before an instance's profile: the first of these that applies. */
typedef enum {
    SIGN_LEAVES,
    SIGN_ARRIVES,
    SIGN_PINNED,
    SIGN_RETIRED,
    SIGN_RESIZED,
    SIGN_JOB,
    SIGN_ASSUMED,
    SIGN_COUNT
} InstanceSign;

/* What a drawing has used, and its legend must explain. */
typedef struct {
    bool free;
    bool wasted;
    bool idle;
    bool signs[SIGN_COUNT];
} Legend;

typedef struct {
    const Board *board;
    RowSide side;
    const Slot *other; /* the placement on the other side, unless SIDE_ONLY */
    int width;         /* columns for all of a GPU's slices */
    Legend *legend;
} GpuRow;

/* The columns that one slice takes. */
int gpu_row_cell(const GpuModel *model, int width);
/* The colour of a profile's instances where no change is shown. */
Ink gpu_row_ink(const Profile *profile);

/* Each begins at the current column, and takes at most the width and one column more. */
void gpu_row_ruler(StyledText *styled, const GpuModel *model, int width);
void gpu_row_draw(StyledText *styled, const GpuRow *strip, int gpu, RowKind row);
/* Whether gpu_row_draw shows less of this instance's name than `name`. */
bool gpu_row_cuts_name(const GpuRow *strip, Instance instance, const char *name);

/* Whole lines. */
void gpu_row_legend(StyledText *styled, const Legend *legend);

#endif
