/* A block is a position on a GPU together with what it holds now and what may become of it. Equal
 * blocks have one index, and two blocks that differ only in the order of their halves are equal. */
#ifndef CORE_PLACE_EXACT_BLOCKS_H
#define CORE_PLACE_EXACT_BLOCKS_H

#include "core/model/board.h"
#include "core/place/exact/shapes.h"
#include "core/place/method.h"

typedef enum {
    BLOCK_FREE,  /* empty now */
    BLOCK_FREED, /* empty once what is there has left: an instance here has to wait */
    BLOCK_HELD,  /* filled by one workload that may leave */
    BLOCK_MIXED, /* two halves that are not both empty */
} BlockType;

/* A block that offers no choice, such as a pinned workload, is NONE. Fields that do not apply are 0
 * or NONE, and there is no padding, since the bytes are the key. */
typedef struct {
    BlockType type;
    int shape;      /* FREE and FREED: whose options can fill it */
    int child[2];   /* the blocks that it splits into */
    int cleared;    /* HELD and MIXED: the block it becomes if everything leaves */
    MediaSet media; /* the uses that anything in it may need */
    /* HELD: what keeping the workload here counts for. */
    int kind;
    int size;
    int wastage;
    int stranded;
    MediaSet keep_media;
} Block;

typedef struct {
    const PlaceRequest *request;
    Kinds kinds;
    Board board;   /* the starting state */
    bool *movable; /* by workload: it may be moved or placed */
    Shapes shapes;
    Block *blocks;
    int count;

    int capacity;
    KeyMap index;
    int *empty; /* a cache, by shape and type */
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
    int block[TREE_MAX_POSITIONS];
    bool in_use;     /* holds a workload that cannot leave */
    MediaSet bound;  /* the uses that every instance must be compatible with */
    MediaSet in_now; /* the uses of all that it holds now */
} GpuBlocks;

/* Borrows the request. Fails as shapes_build does. Release it with blocks_free either way. */
bool blocks_init(Blocks *blocks, const PlaceRequest *request, Error *error);
void blocks_free(Blocks *blocks);

/* Both add any block that is new, which moves blocks->blocks. */
GpuBlocks blocks_of_gpu(Blocks *blocks, int gpu, View view);
int blocks_empty(Blocks *blocks, int shape, BlockType type);

#endif
