/* The placement rules for one GPU. This is the only place that states them. */
#ifndef CORE_MODEL_RULES_H
#define CORE_MODEL_RULES_H

#include "core/model/gpu_model.h"

/* The instances on one GPU, as the slices they cover. {0} is an empty GPU. */
typedef struct {
    SliceMask covered;
    SliceMask by_media[MEDIA_NONE + 1];
} Occupancy;

typedef enum {
    REFUSAL_NONE,
    /* From rules_check. */
    REFUSAL_START,       /* the profile cannot start there */
    REFUSAL_OVERLAP,     /* a slice is taken */
    REFUSAL_MEDIA_LIMIT, /* a second +me */
    REFUSAL_MEDIA_ALL,   /* +me.all beside anything but -me */
    /* From board.h, which knows workloads and GPUs too. */
    REFUSAL_NO_PROFILE, /* the GPU's model has no such profile */
    REFUSAL_MODEL,      /* the workload is restricted to other models */
    REFUSAL_WHOLE,      /* MIG is off */
    REFUSAL_CORDONED,
    REFUSAL_DRAINED,
    REFUSAL_PINNED,
    REFUSAL_NO_IDLE, /* a static node has no such instance there */
    REFUSAL_ONLY_ON,
    REFUSAL_CAP,
    REFUSAL_GROUP, /* its group would be split */
    REFUSAL_JOB,
    REFUSAL_RETIRED,
} RefusalKind;

/* Whether an instance may be created. `in_the_way`, if not NULL, receives the covered slices that
 * cause an overlap or media refusal. */
RefusalKind rules_check(const GpuModel *model, const Occupancy *occupancy, const Profile *profile,
                        int start, SliceMask *in_the_way);

/* Whether two instances may share a GPU as far as its media engines go. */
bool rules_media_compatible(MediaUse a, MediaUse b);

/* The profile's most preferred legal start, or -1. */
int rules_first_start(const GpuModel *model, const Occupancy *occupancy, const Profile *profile);
/* How many more instances of the profile fit at once. */
int rules_room_for(const GpuModel *model, const Occupancy *occupancy, const Profile *profile);

/* Neither checks anything. */
void occupancy_add(Occupancy *occupancy, const GpuModel *model, const Profile *profile, int start);
void occupancy_clear(Occupancy *occupancy, SliceMask slices);

#endif
