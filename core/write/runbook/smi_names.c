#include "core/write/runbook/smi_names.h"

#include <stdlib.h>
#include <string.h>

#include "core/write/report/before_after.h"

#define ALPHANUMERIC "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

static bool is_plain_word(const char *uuid)
{
    return strspn(uuid, ALPHANUMERIC) && !uuid[strspn(uuid, ALPHANUMERIC "-")];
}

bool smi_check_uuids(const Cluster *cluster, const Plan *plan, Error *error)
{
    bool *touched = before_after_touched(cluster, plan);
    int gpu = 0;
    for (; gpu < cluster->gpu_count; gpu++) {
        if (touched[gpu] && cluster->gpus[gpu].uuid && !is_plain_word(cluster->gpus[gpu].uuid))
            break;
    }
    free(touched);
    return gpu == cluster->gpu_count ||
           error_set(error, ERROR_INPUT,
                     "%s/%d has the UUID '%s', which nvidia-smi cannot have printed; copy it from "
                     "nvidia-smi -L, or remove it",
                     cluster->nodes[cluster->gpus[gpu].node].name, cluster_gpu_index(cluster, gpu),
                     cluster->gpus[gpu].uuid);
}

void smi_add_gpu(const Cluster *cluster, int gpu, Text *out)
{
    if (cluster->gpus[gpu].uuid)
        text_add(out, cluster->gpus[gpu].uuid);
    else
        text_add_int(out, cluster_gpu_index(cluster, gpu));
}

bool smi_knows_id(const GpuModel *model, const Profile *profile)
{
    return profile->id != PROFILE_NO_ID && model->id_evidence != EVIDENCE_INFERRED;
}

void smi_add_id(const GpuModel *model, const Profile *profile, Text *out)
{
    if (smi_knows_id(model, profile))
        text_add_int(out, profile->id);
    else
        text_add(out, "ID");
}
