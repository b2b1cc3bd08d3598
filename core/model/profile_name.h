/* Profile names, in the spellings of nvidia-smi, Kubernetes and people. */
#ifndef CORE_MODEL_PROFILE_NAME_H
#define CORE_MODEL_PROFILE_NAME_H

#include <stdbool.h>

#include "core/model/gpu_model.h"

typedef struct {
    char canonical[32]; /* "1g.10gb+me" */
    int compute;        /* the number before "g" */
    int gigabytes;      /* the number before "gb" */
} ProfileName;

/* Reads "3g.40gb", "MIG 3g.40gb", "nvidia.com/mig-1g.10gb.me" and the like, in any letter case.
 * False if the text has no such form; whether some GPU has the profile is not asked. */
bool profile_name_parse(const char *typed, ProfileName *name);
/* 0 for text that is no name. */
int profile_name_gigabytes(const char *canonical);
MediaUse profile_name_media(const char *canonical);

/* All of its memory, by the name of its largest profile; 0 if it has none. In any mode. */
int model_gigabytes(const GpuModel *model);

#endif
