/* A block is a position on a GPU together with what it holds now. Equal blocks have one index, and
 * two blocks that differ only in the order of their halves are equal. */
#ifndef CORE_PLACE_EXACT_BLOCKS_H
#define CORE_PLACE_EXACT_BLOCKS_H

#include "core/model/board.h"
#include "core/place/exact/shapes.h"

typedef enum {
    BLOCK_EMPTY,
    BLOCK_HELD,  /* filled by one workload that may leave */
    BLOCK_MIXED, /* two halves that are not both empty */
} BlockType;

/* A block that offers no choice, such as a pinned workload, is NONE. Fields that do not apply are 0
 * or NONE, and there is no padding, since the bytes are the key. */
typedef struct {
    BlockType type;
    int shape;           /* what it offers once it is empty; NONE if it cannot be used as a whole */
    int child[2];        /* the blocks that it splits into */
    MediaSet media;      /* the uses that anything in it has, or could have */
    MediaSet held_media; /* those of the workloads in it now */
    /* HELD: what keeping the workload here counts for. */
    int class;
    int size;
    int wastage;
    int stranded;
    int unresized;
    int site; /* for a detailed class; otherwise 0 */
} SliceBlock;

typedef struct {
    const Problem *problem;
    const Classes *classes;
    bool reuse;         /* slices that a workload leaves may be used again */
    bool all_may_leave; /* no GPU has fixed slices */
    Board board;        /* the starting state */
    Sites sites;
    Shapes shapes;
    SliceBlock *blocks;
    int count;

    int capacity;
    KeyMap index;
    int *empty; /* a cache, by shape */
    int empty_count;
    int empty_capacity;
} Blocks;

typedef enum {
    VIEW_ACTUAL,
    /* Open GPUs as if all that may leave had left. Far fewer blocks differ then, and nothing is
     * lost until it matters who moves. */
    VIEW_CLEARED,
} View;

/* One GPU in terms of blocks. */
typedef struct {
    const Tree *tree;
    int block;            /* the whole GPU */
    uint32_t swapped;     /* by position: its mixed block has its halves in the other order */
    bool in_use;          /* holds a workload that cannot leave */
    MediaSet fixed_media; /* the uses that every new instance must be compatible with */
} GpuBlocks;

/* Borrows the first two; `detail` may be NULL. The caller releases it with blocks_free. NULL if
 * shapes_build fails. */
Blocks *blocks_new(const Problem *problem, const Classes *classes, const Detail *detail, bool reuse,
                   Error *error);
void blocks_free(Blocks *blocks);

/* The slices of a GPU whose workloads cannot leave. */
SliceMask blocks_fixed(const Blocks *blocks, int gpu);

/* These add any block that is new, which moves blocks->blocks. */
GpuBlocks blocks_of_gpu(Blocks *blocks, int gpu, View view);
/* A GPU after a repartition: empty or, unless `uniform` is NULL, full of idle instances of that. */
GpuBlocks blocks_of_new_layout(Blocks *blocks, int gpu, const char *uniform);
int blocks_empty(Blocks *blocks, int shape);

#endif
