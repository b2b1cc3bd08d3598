/* Each GPU model as a binary tree of positions, like a buddy allocator's. Positions that offer the
 * same instances at the same wastage have one shape, on whichever model and wherever they lie. */
#ifndef CORE_PLACE_EXACT_SHAPES_H
#define CORE_PLACE_EXACT_SHAPES_H

#include "core/model/gpu_model.h"
#include "core/place/exact/classes.h"

/* How a GPU's media engines are shared out among its blocks.
 *
 * A token is a use that a GPU allows only once, such as +me. A grant is the set of uses that the
 * instances in a block may have; splitting the block hands its token to one half. */

/* Bit n stands for MediaUse n. */
typedef unsigned MediaSet;

enum { MAX_GRANTS = 2 };

/* The media uses allowed in a block. It has no padding, since its bytes are part of a key. */
typedef struct {
    MediaSet media;
    MediaSet waiting; /* those uses that conflict with a workload that the GPU holds now */
    MediaSet evicted; /* the uses of the workloads that have to leave for them */
    int free_from;    /* the wave from which the waiting uses may be created */
} MediaGrant;

/* The uses that may share a GPU with all of these. */
MediaSet media_compatible_with(MediaSet present);
/* The uses that conflict with one of these. */
MediaSet media_conflicts_with(MediaSet present);
MediaSet media_tokens(void);

/* Lists the largest sets of the possible uses that can share one GPU, and returns their number. */
int media_choices(MediaSet possible, MediaSet choices[MAX_GRANTS]);

enum { NONE = -1, TREE_MAX_POSITIONS = 2 * MODEL_MAX_SLICES - 1 };

/* The classes of workloads that one profile can serve. The detailed classes have an offer for each
 * site, which passes its other instances on to a `general` one. */
typedef struct {
    int *classes;
    int class_count;
    int site;            /* NONE for a general offer */
    int general;         /* or NONE */
    bool for_running;    /* some of them, or of the general ones, may move */
    double load_seconds; /* of one that has no time of its own; 0 unless the classes are timed */
} Offer;

/* An instance that fills a position. */
typedef struct {
    int offer;
    int wastage;
    MediaUse media;
} Option;

typedef struct {
    int child[2];   /* shapes, or NONE */
    int compute;    /* of the largest instance that could fill it, wanted or not */
    MediaSet media; /* of every option in it and below */
    int option_count;
    Option options[MODEL_MAX_PROFILES];
} Shape;

typedef struct {
    SliceMask mask;
    int child[2]; /* positions, the preferred one first; NONE in a leaf */
    int shape;    /* NONE if nothing wanted fits in it or below */
} Position;

/* Parents come before their children, and the root is first. */
typedef struct {
    Position positions[TREE_MAX_POSITIONS];
    int count;
    int kind;                         /* the same for GPUs that are worth totalling together */
    int offer_of[MODEL_MAX_PROFILES]; /* or NONE */
} Tree;

typedef struct {
    Tree *trees; /* by site */
    Shape *shapes;
    Offer *offers;
    int shape_count;
    int offer_count;

    int shape_capacity;
    int offer_capacity;
    KeyMap shape_index;
    KeyMap offer_index;
} Shapes;

/* Fails with ERROR_INPUT if a model's placements do not nest. Either way, the caller releases a
 * zeroed `shapes` with shapes_free. */
bool shapes_build(Shapes *shapes, const Problem *problem, const Classes *classes,
                  const Sites *sites, Error *error);
/* The shape of an instance that cannot be split or changed; NONE if no workload wants it. It adds
 * the shape if that is new. */
int shapes_of_instance(Shapes *shapes, const Tree *tree, const GpuModel *model,
                       const Profile *profile, int start);
void shapes_free(Shapes *shapes);

#endif
