/* The geometry of one kind of GPU: its slices, its profiles and where they may start.
 *
 * A "start" is always the number that nvidia-smi prints. A "slice" is a memory slice, counted from
 * 0. They differ where a model's `unit` is not 1: the RTX PRO 6000 has slice 2 at start 6. */
#ifndef CORE_MODEL_GPU_MODEL_H
#define CORE_MODEL_GPU_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#include "core/base/error.h"

enum { MODEL_MAX_SLICES = 16, MODEL_MAX_PROFILES = 24, MODEL_MAX_NAMES = 8, PROFILE_NO_ID = -1 };

/* Bit n stands for slice n. */
typedef uint16_t SliceMask;

/* How an instance uses the GPU's media engines. +gfx profiles count as plain. */
typedef enum {
    MEDIA_PLAIN,
    MEDIA_EXTRA, /* +me: one on a GPU */
    MEDIA_ALL,   /* +me.all: shares its GPU with -me instances only */
    MEDIA_NONE,  /* -me */
} MediaUse;

typedef struct {
    const char *name; /* canonical: "1g.10gb+me" */
    int id;           /* as in nvidia-smi mig -lgip, or PROFILE_NO_ID */
    int compute;      /* slices */
    int memory;       /* slices */
    MediaUse media;
    int start_count;
    int starts[MODEL_MAX_SLICES]; /* most preferred first */
} Profile;

typedef enum {
    EVIDENCE_CAPTURED,   /* seen in the output of a real card */
    EVIDENCE_DOCUMENTED, /* stated by NVIDIA or a third party */
    EVIDENCE_INFERRED,   /* taken from a card of the same geometry */
    EVIDENCE_ASSUMED,    /* no source states it */
    EVIDENCE_SCENARIO,   /* defined by the user */
} Evidence;

/* Another name that a driver or a tool has used for a profile. */
typedef struct {
    const char *other;
    const char *name;
} ProfileAlias;

/* The profile of a GPU with MIG off: all of it. */
#define PROFILE_WHOLE "whole"

/* A card is a model of its own in each mode, with that mode's profiles: see model_in_mode. */
typedef enum {
    MODE_MIG,
    MODE_WHOLE,  /* MIG is off */
    MODE_EITHER, /* it is still to be bought, and comes as needed */
    MODE_COUNT,
} GpuMode;

typedef struct {
    const char *name;
    int compute;                          /* slices */
    int memory;                           /* slices */
    int unit;                             /* nvidia-smi placement units in one slice */
    SliceMask compute_mask;               /* the slices that have a compute slice */
    int profile_count;                    /* 0 for a card that cannot do MIG */
    Profile profiles[MODEL_MAX_PROFILES]; /* largest first */
    Evidence placement_evidence;
    Evidence id_evidence;
    const char *remark;                    /* a caveat for users, or NULL */
    const char *products[MODEL_MAX_NAMES]; /* nvidia-smi names without "NVIDIA "; NULL ends */
    uint16_t pci_ids[MODEL_MAX_NAMES];     /* device IDs of vendor 10DE; 0 ends */
    ProfileAlias aliases[MODEL_MAX_NAMES]; /* NULL ends */
    /* The memory of an instance of 1, 2, 4 and 8 slices, as -lgip prints it; 0 if it is not known.
     * Drivers differ a little, and this is the least that was seen. */
    double real_gib[4];
    GpuMode mode;
    int card_gigabytes; /* only in the other modes */
} GpuModel;

/* What one instance makes unusable. */
typedef struct {
    int compute;
    int memory;
} Wastage;

static inline int wastage_total(Wastage wastage)
{
    return wastage.compute + wastage.memory;
}

/* Not __builtin_popcount, which is a library call unless the build names its processor. */
static inline int slice_count(SliceMask mask)
{
    const unsigned pairs = mask - (mask >> 1 & 0x5555U);
    const unsigned fours = (pairs & 0x3333U) + (pairs >> 2 & 0x3333U);
    const unsigned eights = (fours + (fours >> 4)) & 0x0F0FU;
    return (int)((eights + (eights >> 8)) & 0x1FU);
}

/* The lowest slice of a mask that is not empty. */
static inline int slice_first(SliceMask mask)
{
    return __builtin_ctz(mask);
}

static inline int model_slice(const GpuModel *model, int start)
{
    return model->unit == 1 ? start : start / model->unit;
}

/* The slices that an instance covers. */
static inline SliceMask model_mask(const GpuModel *model, const Profile *profile, int start)
{
    return (SliceMask)(((1U << profile->memory) - 1) << model_slice(model, start));
}

/* The same card in another mode. `card` must be in MODE_MIG, and lends its strings. */
GpuModel model_in_mode(const GpuModel *card, GpuMode mode);

static inline bool profile_is_whole(const Profile *profile)
{
    return profile->name[0] == PROFILE_WHOLE[0]; /* the others begin with a digit */
}

/* The profile of this canonical name, or NULL. */
const Profile *model_profile(const GpuModel *model, const char *name);
/* The same, but also by a name that other drivers or tools gave it. */
const Profile *model_profile_or_alias(const GpuModel *model, const char *name);
const Profile *model_profile_by_id(const GpuModel *model, int id);

/* Memory slices outside the instance that nothing can use while it stands. */
SliceMask model_lost_memory(const GpuModel *model, const Profile *profile, int start);
/* Compute slices under the instance that it cannot use. */
SliceMask model_lost_compute(const GpuModel *model, const Profile *profile, int start);
Wastage model_wastage(const GpuModel *model, const Profile *profile, int start);

#endif
