#include "core/verify/in_the_way.h"

#include <string.h>

/* The workload's instance, on the plan's node of this index. */
typedef struct {
    const Tally *tally;
    int node;
    Slot at;
    const GpuModel *model;
    const Profile *profile;
} Intruder;

static bool blocks_slot(const Intruder *own, PlannedSlot slot)
{
    const Profile *profile = model_profile(own->model, slot.profile);
    Occupancy taken = {0};
    occupancy_add(&taken, own->model, own->profile, own->at.start);
    return slot.gpu == tally_gpu_number(own->tally, own->at.gpu) &&
           (!profile || rules_check(own->model, &taken, profile, slot.start, NULL) != REFUSAL_NONE);
}

/* Room is counted in instances of the intruder's profile where layouts are fixed, and elsewhere in
 * memory slices. */
static int room_taken(const Intruder *own, const char *name)
{
    if (cluster_gpu_is_static(own->tally->dump, own->at.gpu))
        return strcmp(name, own->profile->name) == 0;
    const Profile *profile = model_profile(own->model, name);
    return profile ? profile->memory : 0;
}

/* What the node has free, as if no step of the next wave had begun. */
static int room_left(const Intruder *own)
{
    const Tally *tally = own->tally;
    const Cluster *dump = tally->dump;
    const Node *node = cluster_node_of(dump, own->at.gpu);
    int room = 0;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
        const GpuModel *model = cluster_model(dump, gpu);
        if (!cluster_gpu_is_static(dump, own->at.gpu)) {
            room += cluster_mig_is_off(dump, gpu) ? 0 : model->memory;
            continue;
        }
        for (int slice = 0; slice < MODEL_MAX_SLICES; slice++) {
            const int profile = dump->gpus[gpu].layout.profile_at[slice];
            room += profile ? room_taken(own, model->profiles[profile - 1].name) : 0;
        }
    }
    for (int w = 0; w < dump->workload_count; w++) {
        if (!slot_pending(dump->at[w]) && cluster_node_of(dump, dump->at[w].gpu) == node)
            room -= room_taken(own, cluster_profile_name(dump, w, dump->at[w]));
    }
    for (const Counter *each = tally->counters; each != END_OF(tally->counters, tally->count);
         each++) {
        if (each->in_plan && each->surplus && each->node && strcmp(each->node, node->name) == 0)
            room += each->surplus * room_taken(own, each->profile);
    }
    return room;
}

static bool takes_needed_room(const Intruder *own, int point)
{
    const Planned *planned = own->tally->planned;
    const bool exact = tally_knows_slots(own->tally, own->node, own->profile->name);
    int needed = 0;
    int most = 0;
    int freed = 0; /* only once its wave has ended */
    for (int s = point; s < planned->step_count; s++) {
        const PlannedStep *step = &planned->steps[s];
        if (s > point && step->wave > step[-1].wave) {
            needed -= freed;
            freed = 0;
        }
        if (step->from.node == own->node)
            freed += room_taken(own, step->from.profile);
        if (step->to.node != own->node)
            continue;
        if (exact && blocks_slot(own, step->to))
            return true;
        needed += room_taken(own, step->to.profile);
        most = max_int(most, needed);
    }
    return !exact && most && most > room_left(own);
}

const char *in_the_way(const Tally *tally, int point, int workload)
{
    const Cluster *dump = tally->dump;
    const Planned *planned = tally->planned;
    const Slot at = dump->at[workload];
    const int index = tally->in_plan[dump->gpus[at.gpu].node];
    if (index == NO_NODE || !tally->touched[index])
        return NULL;
    const PlannedNode *node = &planned->nodes[index];
    bool drained = node->drained;
    for (int i = 0; i < node->drained_gpu_count; i++)
        drained |= node->drained_gpus[i] == tally_gpu_number(tally, at.gpu);
    if (drained || node->freed)
        return drained ? ", which the plan drains" : ", which the plan frees";
    for (int s = point; s < planned->step_count; s++) {
        if (planned->steps[s].node == index)
            return ", which the plan still has to empty";
    }
    const Intruder own = {tally, index, at, cluster_model(dump, at.gpu),
                          cluster_profile_at(dump, workload, at)};
    return takes_needed_room(&own, point) ? ", which the plan still needs" : NULL;
}
