#include "core/write/shell/arguments.h"

#include <stdlib.h>
#include <string.h>

#include "core/operations/scheduler_names.h"
#include "core/write/report/before_after.h"
#include "core/write/report/step_facts.h"
#include "core/write/shell/shell_text.h"

bool arguments_check_uuids(const Cluster *cluster, const Plan *plan, Error *error)
{
    AUTO_FREE bool *touched = before_after_touched(cluster, plan);
    int gpu = 0;
    for (; gpu < cluster->gpu_count; gpu++) {
        const char *uuid = cluster->gpus[gpu].uuid;
        if (touched[gpu] && uuid && !scheduler_name_is_plain(uuid))
            break;
    }
    return gpu == cluster->gpu_count ||
           error_set(error, ERROR_INPUT,
                     "%s/%d has the UUID '%s', which nvidia-smi cannot have printed; copy it from "
                     "nvidia-smi -L, or remove it",
                     cluster_node_of(cluster, gpu)->name, cluster_gpu_index(cluster, gpu),
                     cluster->gpus[gpu].uuid);
}

static void add_gpu_id(const Cluster *cluster, int gpu, Text *out)
{
    if (cluster->gpus[gpu].uuid)
        text_add(out, cluster->gpus[gpu].uuid);
    else
        text_add_int(out, cluster_gpu_index(cluster, gpu));
}

void arguments_add_gpu(const Cluster *cluster, int gpu, Text *out)
{
    text_add_char(out, ' ');
    add_gpu_id(cluster, gpu, out);
}

void arguments_add_node_and_gpu(const Cluster *cluster, int gpu, Text *out)
{
    shell_add_word(out, cluster_node_of(cluster, gpu)->name);
    arguments_add_gpu(cluster, gpu, out);
}

/* Profile names are canonical, and so need no quoting. */
void arguments_add_instance(const Cluster *cluster, const Operation *operation, Text *out)
{
    arguments_add_node_and_gpu(cluster, operation->slot.gpu, out);
    text_addf(out, " %d %s", operation->slot.start, operation->profile->name);
}

void arguments_add_workload(const Cluster *cluster, const Operation *operation, Text *out)
{
    shell_add_word(out, cluster->workloads[operation->workload].name);
    arguments_add_instance(cluster, operation, out);
}

int arguments_profile_id(const Cluster *cluster, const Operation *operation)
{
    return cluster_model(cluster, operation->slot.gpu)->id_evidence == EVIDENCE_INFERRED
               ? PROFILE_NO_ID
               : operation->profile->id;
}

bool arguments_add_split(const Cluster *cluster, const Operation *operation, Text *out)
{
    const ComputeSplit split = cluster_split(cluster, operation->workload, operation->slot);
    char before = ' ';
    for (int size = SPLIT_MAX_SLICES; size > 0; size--) {
        for (int i = split_count(split, size); i > 0; i--, before = ',')
            text_addf(out, "%c%dc.%s", before, size, operation->profile->name);
    }
    return split.counts != 0;
}

void arguments_add_slots(const Operations *list, const Task *task, char separator, Text *out)
{
    char before = ' ';
    for (int i = task->operations.first; i < task->operations.end; i++) {
        const Operation *operation = &list->of[i];
        if (operation->kind != OPERATION_START)
            continue;
        text_add_char(out, before);
        add_gpu_id(list->cluster, operation->slot.gpu, out);
        text_addf(out, ":%d:%s", operation->slot.start, operation->profile->name);
        before = separator;
    }
}

void arguments_add_layout(const Board *board, int gpu, Text *out)
{
    const GpuModel *model = cluster_model(board->cluster, gpu);
    const Profile *by_slice[MODEL_MAX_SLICES] = {0};
    Instance instances[MODEL_MAX_SLICES];
    IdleInstance idle[MODEL_MAX_SLICES];
    for (int i = board_instances(board, gpu, instances); i-- > 0;)
        by_slice[model_slice(model, instances[i].slot.start)] =
            cluster_profile_at(board->cluster, instances[i].workload, instances[i].slot);
    for (int i = board_idle(board, gpu, idle); i-- > 0;)
        by_slice[model_slice(model, idle[i].slot.start)] = idle[i].profile;
    for (int slice = 0, listed = 0; slice < model->memory; slice++) {
        if (by_slice[slice])
            text_addf(out, "%s%d:%s", listed++ ? " " : "", slice * model->unit,
                      by_slice[slice]->name);
    }
}

typedef struct {
    char text[48];
} OfferName;

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const OfferName *)left)->text, ((const OfferName *)right)->text);
}

/* The device plugin offers a whole GPU, and any instance under its single strategy, as "gpu". */
void arguments_add_offer(const Operations *list, const Step *step, Text *out)
{
    const Node *node = &list->cluster->nodes[step->node];
    const bool by_plugin =
        cluster_node_scheduler(node) == SCHEDULER_KUBERNETES && node->manager != MANAGER_DRA_STATIC;
    AUTO_FREE OfferName *names =
        alloc_array((size_t)node->gpu_count * MODEL_MAX_SLICES, sizeof *names);
    int count = 0;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
        IdleInstance made[MODEL_MAX_SLICES];
        if (by_plugin && cluster_mig_is_off(list->cluster, gpu))
            names[count++] = (OfferName){"gpu="};
        for (int i = step_instances(list->cluster, list->schedule, step, gpu, made); i-- > 0;) {
            char *name = names[count++].text;
            const char *letter = by_plugin && node->uniform ? "gpu" : made[i].profile->name;
            for (; *letter; letter++)
                *name++ = (char)(*letter == '+' ? '.' : *letter);
            *name = '=';
        }
    }
    qsort(names, (size_t)count, sizeof *names, compare_names);
    text_add(out, " '");
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_names(&names[first], &names[end]) == 0)
            end++;
        text_addf(out, "%s%s%d", first ? " " : "", names[first].text, end - first);
    }
    text_add_char(out, '\'');
}
