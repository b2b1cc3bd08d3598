/* The integer programme of the exact method, as data.
 *
 * Equal blocks form a pool, which is a row: no more of them are used than exist. A column counts
 * the blocks of a pool that are used in one way; the rest end up empty. New instances are counted
 * in batches, and further columns assign those to the classes of workloads. */
#ifndef CORE_PLACE_EXACT_PROGRAMME_H
#define CORE_PLACE_EXACT_PROGRAMME_H

#include <limits.h>

#include "core/mip/minimise.h"
#include "core/place/exact/blocks.h"

/* How long each wave of a programme is.
 *
 * A level is one of the times that a step can take. For each wave and level, a column says that the
 * wave is at least that long. Under max_parallel, a wave of the programme is carried out in several
 * parts, slowest steps first, and the column counts the parts that are at least that long.
 *
 * With one part to a wave, the relaxation can open a level with a tiny fraction, so the columns
 * then have their own rules for branching.
 * Start from the first three and release it with lengths_free. Its columns are the programme's
 * first: wave by wave, each from the lowest level. */
typedef struct {
    int waves;
    int most_parts; /* of one wave */
    double window;  /* may be INFINITY */
    double *levels; /* seconds, rising */
    int count;
    int capacity;
} Lengths;

bool lengths_fit(const Lengths *lengths, double seconds);
/* Adds a level, unless it is there already or does not fit the window. */
void lengths_add(Lengths *lengths, double seconds);
/* The first level that is at least this long. */
int lengths_level(const Lengths *lengths, double seconds);
/* The seconds that a level adds to the one below. */
double lengths_extra(const Lengths *lengths, int level);

/* As Leading.narrow and Leading.choose, with a Lengths as the context. */
bool lengths_narrow(const void *context, MipColumn *columns);
bool lengths_choose(const void *context, const MipColumn *columns, const double *x, Split *split);

/* As the last wave of a block or an instance: it lasts beyond the plan. */
enum { FOREVER = INT_MAX };

/* Which plans a programme describes. */
typedef struct {
    /* With 0 it describes only the final placement, and so bounds every plan. It then knows two
     * waves: 1 for slices that are free now, and 2 for those that something has to leave first. */
    int waves;
    bool staging;
    bool downtime;
    bool in_parts; /* under max_parallel, a wave may have more steps, and is then cut into parts */
    View view;
} Scope;

typedef enum {
    USE_KEEP,  /* the workload stays */
    USE_FILL,  /* a new instance of `batch`; the block then joins `later` if that is not final */
    USE_SPLIT, /* its halves join `halves` */
    USE_CLEAR, /* it is empty after `wave` and joins `later`; until then its halves join `halves` */
    USE_BORROW, /* a GPU that ends empty joins `later`, for staging */
    USE_ASSIGN, /* instances of `batch` go to `class`, by `action` */
    USE_LEAVE,  /* workloads of `class` leave their slots in `wave` for no other, by `action` */
    USE_SHARE,  /* instances of `batch` join the batch `later`, of the general offer */
    USE_DEFER,  /* instances of `batch` are created a wave later, in the batch `later` */
    USE_CLOSE,  /* a node ends empty; it may serve for staging until `wave` */
    USE_REPARTITION, /* a node gets a new layout in `wave` */
    USE_TOTAL,       /* sums other columns, or says how long a wave is */
} UseType;

/* One way to use a block, an instance or a node. Each column counts how often one is chosen. */
typedef struct {
    UseType type;
    int halves[2]; /* pools, or NONE */
    int later;
    int batch;
    int class;
    int wave;
    StepAction action;
    MediaGrant grant;    /* that it was made under */
    int site;            /* KEEP, of a detailed class */
    const char *uniform; /* REPARTITION: the one profile, or NULL */
    int term[TERM_PRIORITY];
    int dislike; /* the cost that breaks ties */
} Use;

#define USE(use_type, ...) ((Use){use_type, .halves = {NONE, NONE}, .later = NONE, __VA_ARGS__})

/* A block during some waves. It has no padding, since its bytes are the key. */
typedef struct {
    int block;
    int from;    /* the first wave in which an instance may be created in it */
    int until;   /* the wave after which it must be empty */
    int whole;   /* it is only to be filled whole, since its halves had their chance earlier */
    int lasting; /* its instances stay, since they are part of a static node's new layout */
    MediaGrant grant;
    /* For a whole GPU: its cost in gpus_used and that row, with `grant.media` for all that is
     * possible on it. */
    int is_gpu;
    int gpu_cost;
    int gpu_row;
} PoolKey;

typedef struct {
    PoolKey key;
    int row;
    int first_use; /* its columns are first_use to end_use - 1 */
    int end_use;
    int gpus; /* that are in it to begin with */
} Pool;

typedef struct {
    int sample; /* one of its nodes */
    int nodes;
    int first_use;
    int end_use;
} NodePool;

/* New instances of one offer that are created in wave `from`, and removed in wave `until`. */
typedef struct {
    int offer;
    int from;
    int until;
} Batch;

typedef enum {
    ROW_GPUS,  /* (shape): the GPUs in use are what their total says */
    ROW_NODES, /* (size, cost): likewise the nodes that are closed; (-1): those repartitioned; (-2):
                  the closed ones' GPUs */
    ROW_BATCH, /* (batch): its instances are all assigned */
    ROW_CLASS, /* (class): each running workload stays or arrives; pending ones may arrive */
    ROW_DUE,   /* (class, wave): those that must have left by then have had somewhere to go */
    ROW_STAGED,  /* (class, wave): so have those that leave a staging slot */
    ROW_STOPPED, /* (class, wave): no more have started than were stopped before */
    ROW_STEPS,   /* without waves: no more steps than fit in all that the limits allow */
    ROW_LENGTH,  /* (wave, level): steps of that length need a wave at least as long */
    ROW_LONGER,  /* (wave, level): a wave that is as long as a level is as long as those below */
    ROW_WINDOW,  /* the lengths fit the window */
    ROW_WAVES,   /* and the parts of the waves are at most max_waves */
    ROW_SURGE,   /* (service, wave) */
    ROW_UNAVAILABLE, /* (service, wave) */
} RowType;

/* Borrows the blocks. Release it with programme_free. */
typedef struct {
    Blocks *blocks;
    Scope scope;
    Mip mip;
    Use *uses;       /* by column */
    int leading;     /* the first columns, which are to be branched on before any other */
    Lengths lengths; /* none without waves and a window */
    Pool *pools;
    int pool_count;
    Batch *batches;
    int batch_count;
    int *pool_of_gpu;  /* NONE if the GPU offers no choice */
    uint32_t *swapped; /* by GPU: as in its GpuBlocks */
    NodePool *node_pools;
    int node_pool_count;
    int node_unit;          /* that the GPUs of every node are a multiple of */
    int *pool_of_node;      /* likewise */
    int term_row[TERM_ALL]; /* NONE for a term that the problem does not have */
    int slices;             /* in the cluster; no column exceeds this */
    Score base;             /* each term's value when every column is 0 */

    int use_capacity;
    int pool_capacity;
    int batch_capacity;
    int node_pool_capacity;
    KeyMap pool_index;
    KeyMap row_index;
    KeyMap batch_index;
} Programme;

/* One with no rows or columns yet. */
Programme programme_new(Blocks *blocks, const Scope *scope);
void programme_free(Programme *programme);

/* Both add what is new. A new row has no bounds, but for the types whose sum is always 0 or at most
 * 0. Pass 0 for a key that does not apply. */
int programme_row(Programme *programme, RowType type, int key, int other_key);
int programme_batch(Programme *programme, Batch batch);
/* The row of a total, which is added with its leading column if it is new. A total adds nothing to
 * the relaxation, and is there to be branched on. Without it the LP shifts a fraction of a GPU or a
 * node between pools, and branching never ends. */
int programme_total(Programme *programme, RowType type, int key, int other_key, int most);
/* Adds a column, with its entries in the rows of the terms. */
void programme_add_use(Programme *programme, const Use *use, int upper);
/* Adds to the newest column's entry in a row. */
void programme_add(Programme *programme, int row, double value);
/* The same for the row of the pool, batch or class that the column takes from. */
void programme_take(Programme *programme, int row, double value);

/* Writes each column's share of a term. Returns false if they are all 0. */
bool programme_term_costs(const Programme *programme, Term term, double *cost);

static inline int programme_last_wave(const Programme *programme)
{
    return programme->scope.waves ? programme->scope.waves : 2;
}

/* Adds the rows for the caps, budgets and groups in the detail, once every other column is there.
 * Where GPUs are not told apart finely enough for a rule, they are looser than the rule, never
 * tighter.
 */
void rule_rows_add(Programme *programme, const Detail *detail);

#endif
