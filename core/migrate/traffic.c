#include "core/migrate/traffic.h"

#include <limits.h>
#include <stdlib.h>

static const Queue EMPTY_QUEUE = {-1, -1};

static bool target_is_free(const Traffic *traffic, const Target *target)
{
    return !target->filled &&
           board_check(&traffic->board, traffic->groups[target->group].sample, target->slot).kind ==
               REFUSAL_NONE;
}

static void list_group(Traffic *traffic, int group)
{
    if (!traffic->groups[group].listed)
        ARRAY_PUSH(traffic->listed, traffic->listed_count, traffic->listed_capacity, group);
    traffic->groups[group].listed = true;
}

static void queue_if_free(Traffic *traffic, int index)
{
    Target *target = &traffic->targets[index];
    if (target->queued || target->ready >= traffic->last_early_wave ||
        !target_is_free(traffic, target))
        return;
    Queue *queue = &traffic->groups[target->group].free;
    target->queued = true;
    target->next_free = NO_TARGET;
    *(queue->first < 0 ? &queue->first : &traffic->targets[queue->last].next_free) = index;
    queue->last = index;
    list_group(traffic, target->group);
}

static int next_free_target(Traffic *traffic, int group)
{
    Queue *queue = &traffic->groups[group].free;
    while (queue->first >= 0 && !target_is_free(traffic, &traffic->targets[queue->first])) {
        traffic->targets[queue->first].queued = false;
        queue->first = traffic->targets[queue->first].next_free;
    }
    return queue->first;
}

static void queue_obstacle(Traffic *traffic, int workload)
{
    Traveller *traveller = &traffic->travellers[workload];
    list_group(traffic, traveller->group);
    if (traveller->queued)
        return;
    Queue *queue = &traffic->groups[traveller->group].blocking;
    traveller->queued = true;
    traveller->next_blocking = NO_WORKLOAD;
    *(queue->first < 0 ? &queue->first : &traffic->travellers[queue->last].next_blocking) =
        workload;
    queue->last = workload;
}

static void drop_settled(Traffic *traffic, Queue *queue)
{
    for (int *link = &queue->first; *link >= 0;) {
        Traveller *traveller = &traffic->travellers[*link];
        if (traveller->obstacle) {
            queue->last = *link;
            link = &traveller->next_blocking;
        } else {
            traveller->queued = false;
            *link = traveller->next_blocking;
        }
    }
}

int traffic_next_obstacle(Traffic *traffic, int group)
{
    Queue *queue = &traffic->groups[group].blocking;
    while (queue->first >= 0 && !traffic->travellers[queue->first].obstacle) {
        traffic->travellers[queue->first].queued = false;
        queue->first = traffic->travellers[queue->first].next_blocking;
    }
    return queue->first;
}

static void set_obstacle(Traffic *traffic, Traveller *traveller, bool obstacle)
{
    const int change = obstacle - traveller->obstacle;
    traveller->obstacle = obstacle;
    traffic->obstacles += change;
    traffic->groups[traveller->group].obstacles += change;
}

static bool stands_in_the_way(const Traffic *traffic, int workload)
{
    const Slot at = traffic->travellers[workload].at;
    return !slot_pending(at) &&
           rules_check(cluster_model(traffic->cluster, at.gpu), &traffic->wanted[at.gpu],
                       cluster_profile_at(traffic->cluster, workload, at), at.start,
                       NULL) != REFUSAL_NONE;
}

static int add_group(Traffic *traffic, int sample)
{
    const Group group = {.sample = sample, .free = EMPTY_QUEUE, .blocking = EMPTY_QUEUE};
    ARRAY_PUSH(traffic->groups, traffic->group_count, traffic->group_capacity, group);
    return traffic->group_count - 1;
}

static void add_target(Traffic *traffic, int workload, int group, Slot slot)
{
    const Target target = {
        .slot = slot, .group = group, .next_on_gpu = traffic->first_target[slot.gpu]};
    traffic->first_target[slot.gpu] = traffic->target_count;
    ARRAY_PUSH(traffic->targets, traffic->target_count, traffic->target_capacity, target);
    traffic->travellers[workload].group = group;
    occupancy_add(&traffic->wanted[slot.gpu], cluster_model(traffic->cluster, slot.gpu),
                  cluster_profile_at(traffic->cluster, workload, slot), slot.start);
}

static void vacate(Traffic *traffic, int workload, int wave)
{
    const Slot from = traffic->travellers[workload].at;
    for (int t = traffic->first_target[from.gpu]; t != NO_TARGET;
         t = traffic->targets[t].next_on_gpu) {
        Target *target = &traffic->targets[t];
        int obstacles[MODEL_MAX_SLICES];
        const int sample = traffic->groups[target->group].sample;
        const int count =
            target->filled ? 0 : traffic_in_the_way(traffic, sample, target->slot, obstacles);
        for (int i = 0; i < count; i++) {
            if (obstacles[i] == workload)
                target->ready = max_int(target->ready, wave);
        }
    }
    board_remove(&traffic->board, workload, from);
    traffic->vacated[from.gpu] |=
        model_mask(cluster_model(traffic->cluster, from.gpu),
                   cluster_profile_at(traffic->cluster, workload, from), from.start);
    for (int t = traffic->first_target[from.gpu]; t != NO_TARGET;
         t = traffic->targets[t].next_on_gpu)
        queue_if_free(traffic, t);
}

static void take_step(Traffic *traffic, int workload, Slot to, int ready)
{
    Traveller *traveller = &traffic->travellers[workload];
    Step step = {.action = slot_pending(to) ? ACTION_STOP : ACTION_MOVE,
                 .workload = workload,
                 .from = traveller->at,
                 .to = to};
    if (slot_pending(step.from))
        step.action = traveller->wave ? ACTION_START : ACTION_PLACE;
    ARRAY_PUSH(traffic->sequence.steps, traffic->sequence.count, traffic->sequence.capacity, step);
    traveller->wave = max_int(traveller->wave, ready) + 1;
    if (!slot_pending(step.from))
        vacate(traffic, workload, traveller->wave);
    if (!slot_pending(to))
        board_add(&traffic->board, workload, to);
    traveller->at = to;
}

void traffic_arrive(Traffic *traffic, int workload, int index)
{
    Target *target = &traffic->targets[index];
    const Slot slot = target->slot;
    target->filled = true;
    occupancy_clear(&traffic->wanted[slot.gpu],
                    model_mask(cluster_model(traffic->cluster, slot.gpu),
                               cluster_profile_at(traffic->cluster, workload, slot), slot.start));
    take_step(traffic, workload, slot, target->ready);
    set_obstacle(traffic, &traffic->travellers[workload], false);
    traffic->travellers[workload].group = NO_GROUP;
}

void traffic_set_aside(Traffic *traffic, int workload, Slot slot)
{
    Traveller *traveller = &traffic->travellers[workload];
    if (traveller->group == NO_GROUP) {
        /* It may still be linked into the queue of the group that it arrived with. */
        for (int g = 0; traveller->queued && g < traffic->group_count; g++)
            drop_settled(traffic, &traffic->groups[g].blocking);
        add_target(traffic, workload, add_group(traffic, workload), traveller->at);
    }
    take_step(traffic, workload, slot, 0);
    set_obstacle(traffic, traveller, stands_in_the_way(traffic, workload));
    if (traveller->obstacle)
        queue_obstacle(traffic, workload);
}

void traffic_flow(Traffic *traffic)
{
    /* Groups listed on the way are reached in turn, so short chains are used before long ones. */
    for (int i = 0; i < traffic->listed_count; i++) {
        const int group = traffic->listed[i];
        traffic->groups[group].listed = false;
        const int last = traffic->groups[group].free.last;
        for (int target = NO_TARGET; target != last;) {
            const int workload = traffic_next_obstacle(traffic, group);
            target = workload == NO_WORKLOAD ? NO_TARGET : next_free_target(traffic, group);
            if (target == NO_TARGET)
                break;
            traffic_arrive(traffic, workload, target);
        }
    }
    traffic->listed_count = 0;
}

typedef struct {
    double key;
    int index;
} Ranked;

static int compare_ranked(const void *left, const void *right)
{
    const Ranked *a = left;
    const Ranked *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return a->index - b->index;
}

void traffic_allow_late(Traffic *traffic)
{
    traffic->last_early_wave = INT_MAX;
    Ranked *ranked = alloc_array(traffic->target_count, sizeof *ranked);
    int count = 0;
    for (int t = 0; t < traffic->target_count; t++) {
        traffic->targets[t].queued = false;
        if (!traffic->targets[t].filled)
            ranked[count++] = (Ranked){traffic->targets[t].ready, t};
    }
    for (int g = 0; g < traffic->group_count; g++)
        traffic->groups[g].free = EMPTY_QUEUE;
    qsort(ranked, (size_t)count, sizeof *ranked, compare_ranked);
    for (int i = 0; i < count; i++)
        queue_if_free(traffic, ranked[i].index);
    free(ranked);
}

/* The earliest slots go to running workloads that have not had a step yet, and the last to pending
 * ones, since only the former count as sequential migrations. */
typedef enum { TURN_STOPPED, TURN_RUNNING, TURN_STAGED, TURN_PENDING, TURN_COUNT } Turn;

static Turn turn_of(const Traveller *traveller)
{
    if (slot_pending(traveller->at))
        return traveller->wave ? TURN_STOPPED : TURN_PENDING;
    return traveller->wave ? TURN_STAGED : TURN_RUNNING;
}

bool traffic_settle(Traffic *traffic, bool all)
{
    const int steps = traffic->sequence.count;
    for (Turn turn = 0; turn < TURN_COUNT; turn++) {
        for (int w = 0; w < traffic->cluster->workload_count; w++) {
            const Traveller *traveller = &traffic->travellers[w];
            if (traveller->group == NO_GROUP || traveller->obstacle || turn_of(traveller) != turn)
                continue;
            const bool leaves_space = !slot_pending(traveller->at) &&
                                      !gpu_closed(&traffic->cluster->gpus[traveller->at.gpu]);
            const int target =
                all || leaves_space ? next_free_target(traffic, traveller->group) : NO_TARGET;
            if (target != NO_TARGET)
                traffic_arrive(traffic, w, target);
        }
    }
    return traffic->sequence.count > steps;
}

int traffic_in_the_way(const Traffic *traffic, int workload, Slot slot, int found[MODEL_MAX_SLICES])
{
    const Cluster *cluster = traffic->cluster;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(cluster, workload, slot);
    const BoardGpu *on = &traffic->board.gpus[slot.gpu];
    Occupancy rest = on->occupancy;
    int count = 0;
    SliceMask slices;
    while (rules_check(model, &rest, profile, slot.start, &slices) != REFUSAL_NONE && slices) {
        const int other = on->owner[slice_first(slices)];
        const Profile *its = cluster_profile_at(cluster, other, slot);
        occupancy_clear(&rest, model_mask(model, its, traffic->travellers[other].at.start));
        int at = count++;
        for (; at && cluster_profile_at(cluster, found[at - 1], slot)->memory < its->memory; at--)
            found[at] = found[at - 1];
        found[at] = other;
    }
    return count;
}

/* Obstacles go first where they free the slots that other obstacles are short of. */
static void line_up_obstacles(Traffic *traffic)
{
    int *free_targets = alloc_array(traffic->group_count, sizeof *free_targets);
    double *urgency = alloc_array(traffic->cluster->workload_count, sizeof *urgency);
    for (int t = 0; t < traffic->target_count; t++)
        free_targets[traffic->targets[t].group] += traffic->targets[t].queued;
    for (int t = 0; t < traffic->target_count; t++) {
        const Target *target = &traffic->targets[t];
        const Group *group = &traffic->groups[target->group];
        int found[MODEL_MAX_SLICES];
        const int count =
            target->queued ? 0 : traffic_in_the_way(traffic, group->sample, target->slot, found);
        for (int i = 0; i < count; i++)
            urgency[found[i]] +=
                (group->obstacles > free_targets[target->group] ? 1 : 0.01) / count;
    }
    Ranked *ranked = alloc_array(traffic->obstacles, sizeof *ranked);
    int count = 0;
    for (int w = 0; w < traffic->cluster->workload_count; w++) {
        if (traffic->travellers[w].obstacle)
            ranked[count++] = (Ranked){-urgency[w], w};
    }
    qsort(ranked, (size_t)count, sizeof *ranked, compare_ranked);
    for (int i = 0; i < count; i++)
        queue_obstacle(traffic, ranked[i].index);
    free(ranked);
    free(urgency);
    free(free_targets);
}

Traffic traffic_new(const MigrateRequest *request, const Kinds *kinds, int last_early_wave)
{
    const Cluster *cluster = request->cluster;
    Traffic traffic = {.request = request,
                       .cluster = cluster,
                       .kinds = kinds,
                       .board = board_new(cluster, cluster->at),
                       .travellers = alloc_array(cluster->workload_count, sizeof(Traveller)),
                       .wanted = alloc_array(cluster->gpu_count, sizeof(Occupancy)),
                       .vacated = alloc_array(cluster->gpu_count, sizeof(SliceMask)),
                       .first_target = alloc_filled(cluster->gpu_count, NO_TARGET),
                       .last_early_wave = last_early_wave};
    for (int k = 0; request->interchangeable && k < kinds->count; k++)
        add_group(&traffic, kinds->sample[k]);
    for (int w = 0; w < cluster->workload_count; w++) {
        traffic.travellers[w] = (Traveller){.at = cluster->at[w], .group = NO_GROUP};
        if (!slot_equal(cluster->at[w], request->at[w]))
            add_target(&traffic, w,
                       request->interchangeable ? kinds->of[w] : add_group(&traffic, w),
                       request->at[w]);
    }
    for (int t = 0; t < traffic.target_count; t++)
        queue_if_free(&traffic, t);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (traffic.travellers[w].group != NO_GROUP)
            set_obstacle(&traffic, &traffic.travellers[w], stands_in_the_way(&traffic, w));
    }
    line_up_obstacles(&traffic);
    return traffic;
}

void traffic_free(Traffic *traffic)
{
    board_free(&traffic->board);
    schedule_free(&traffic->sequence);
    free(traffic->travellers);
    free(traffic->targets);
    free(traffic->groups);
    free(traffic->wanted);
    free(traffic->vacated);
    free(traffic->first_target);
    free(traffic->listed);
}
