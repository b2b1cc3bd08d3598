/* The integer programme. Equal blocks form a pool, which is a row: no more of them are used than
 * exist. A column counts the blocks of a pool that get one treatment; the rest are left empty. */
#ifndef CORE_PLACE_EXACT_POOLS_H
#define CORE_PLACE_EXACT_POOLS_H

#include "core/mip/mip.h"
#include "core/place/exact/blocks.h"

/* The media uses that a block's instances may have. A use that a GPU allows only once is a token,
 * which a split hands to one half. */
typedef struct {
    MediaSet media;
    MediaSet waiting; /* tokens that a workload holds now */
} Grant;

typedef enum {
    USE_KEEP,   /* the workload stays */
    USE_FILL,   /* a new instance */
    USE_SPLIT,  /* its halves join feeds[0] and feeds[1] */
    USE_CLEAR,  /* everything leaves, and it joins feeds[0] */
    USE_ASSIGN, /* new instances of an offer go to a kind */
    USE_PLACE,  /* pending workloads of a kind are placed */
    USE_TALLY,  /* GPUs of one shape that come into use or stay so */
    USE_WAIT,   /* moved workloads of a kind that have to wait for their slot */
} UseType;

/* What a column means. */
typedef struct {
    UseType type;
    int feeds[2]; /* pools, or NONE */
    int batch;    /* FILL and ASSIGN: see pools_batch */
    int kind;     /* KEEP, ASSIGN, PLACE and WAIT */
    int term[TERM_COUNT];
    int dislike; /* the cost that breaks ties */
} Use;

typedef struct {
    int block;
    int row;
    int first_use; /* its columns are first_use to end_use - 1 */
    int end_use;
    int gpus;      /* for a pool of whole GPUs, their number */
    int tally_row; /* and where their use is counted */
} Pool;

typedef struct {
    Mip mip;
    Use *uses;       /* by column */
    int tally_count; /* the first columns are the tallies */
    Pool *pools;
    int pool_count;
    View view;
    int *pool_of_gpu;         /* NONE if the GPU offers no choice */
    Score base;               /* each term's value when every column is 0 */
    int term_row[TERM_COUNT]; /* free at first; they leave out `base` */

    int use_capacity;
    int pool_capacity;
} Pools;

/* New instances of one offer are counted in two batches: those that can be created at once, and
 * those that have to wait. */
static inline int pools_batch(int offer, bool waits)
{
    return 2 * offer + waits;
}

/* Release it with pools_free. */
Pools pools_build(Blocks *blocks, View view);
void pools_free(Pools *pools);

#endif
