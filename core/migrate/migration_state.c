#include "core/migrate/migration_state.h"

#include <stdlib.h>

#include "core/base/rng.h"
#include "core/base/sort.h"

/* A seed multiplies the urgency of each obstacle by up to this. */
enum { MOST_JITTER = 16 };

static const Queue EMPTY_QUEUE = {-1, -1};

static bool target_is_free(const MigrationState *state, const Target *target)
{
    return !target->filled &&
           board_check(&state->board, state->groups[target->group].sample, target->slot).kind ==
               REFUSAL_NONE;
}

static void list_group(MigrationState *state, int group)
{
    if (!state->groups[group].listed)
        ARRAY_PUSH(state->listed, state->listed_count, state->listed_capacity, group);
    state->groups[group].listed = true;
}

static void queue_target(MigrationState *state, int index)
{
    Target *target = &state->targets[index];
    Queue *queue = &state->groups[target->group].free;
    target->queued = true;
    target->next_free = NO_TARGET;
    *(queue->first < 0 ? &queue->first : &state->targets[queue->last].next_free) = index;
    queue->last = index;
    list_group(state, target->group);
}

static void queue_if_free(MigrationState *state, int index)
{
    if (!state->targets[index].queued && target_is_free(state, &state->targets[index]))
        queue_target(state, index);
}

static int next_free_target(MigrationState *state, int group)
{
    Queue *queue = &state->groups[group].free;
    while (queue->first >= 0 && !target_is_free(state, &state->targets[queue->first])) {
        state->targets[queue->first].queued = false;
        queue->first = state->targets[queue->first].next_free;
    }
    return queue->first;
}

static void queue_obstacle(MigrationState *state, int workload)
{
    Migrant *migrant = &state->migrants[workload];
    list_group(state, migrant->group);
    if (migrant->queued)
        return;
    Queue *queue = &state->groups[migrant->group].blocking;
    migrant->queued = true;
    migrant->next_blocking = NO_WORKLOAD;
    *(queue->first < 0 ? &queue->first : &state->migrants[queue->last].next_blocking) = workload;
    queue->last = workload;
}

static void drop_settled(MigrationState *state, Queue *queue)
{
    for (int *link = &queue->first; *link >= 0;) {
        Migrant *migrant = &state->migrants[*link];
        if (migrant->obstacle) {
            queue->last = *link;
            link = &migrant->next_blocking;
        } else {
            migrant->queued = false;
            *link = migrant->next_blocking;
        }
    }
}

int migration_next_obstacle(MigrationState *state, int group)
{
    Queue *queue = &state->groups[group].blocking;
    while (queue->first >= 0 && !state->migrants[queue->first].obstacle) {
        state->migrants[queue->first].queued = false;
        queue->first = state->migrants[queue->first].next_blocking;
    }
    return queue->first;
}

static void set_obstacle(MigrationState *state, Migrant *migrant, bool obstacle)
{
    const int change = obstacle - migrant->obstacle;
    migrant->obstacle = obstacle;
    state->obstacles += change;
    state->groups[migrant->group].obstacles += change;
}

static bool stands_in_the_way(const MigrationState *state, int workload)
{
    const Slot at = state->migrants[workload].at;
    return !slot_pending(at) &&
           rules_check(cluster_model(state->cluster, at.gpu), &state->wanted[at.gpu],
                       cluster_profile_at(state->cluster, workload, at), at.start,
                       NULL) != REFUSAL_NONE;
}

static int add_group(MigrationState *state, int sample)
{
    const Group group = {.sample = sample, .free = EMPTY_QUEUE, .blocking = EMPTY_QUEUE};
    ARRAY_PUSH(state->groups, state->group_count, state->group_capacity, group);
    return state->group_count - 1;
}

static void add_target(MigrationState *state, int workload, int group, Slot slot)
{
    const Target target = {
        .slot = slot, .group = group, .next_on_gpu = state->first_target[slot.gpu]};
    state->first_target[slot.gpu] = state->target_count;
    ARRAY_PUSH(state->targets, state->target_count, state->target_capacity, target);
    state->migrants[workload].group = group;
    occupancy_add(&state->wanted[slot.gpu], cluster_model(state->cluster, slot.gpu),
                  cluster_profile_at(state->cluster, workload, slot), slot.start);
}

static void vacate(MigrationState *state, int workload, int wave)
{
    const Slot from = state->migrants[workload].at;
    for (int t = state->first_target[from.gpu]; t != NO_TARGET; t = state->targets[t].next_on_gpu) {
        Target *target = &state->targets[t];
        int obstacles[MODEL_MAX_SLICES];
        const int sample = state->groups[target->group].sample;
        const int count =
            target->filled ? 0 : migration_in_the_way(state, sample, target->slot, obstacles);
        for (int i = 0; i < count; i++) {
            if (obstacles[i] == workload)
                target->ready = max_int(target->ready, wave);
        }
    }
    board_remove(&state->board, workload, from);
    state->vacated[from.gpu] |=
        model_mask(cluster_model(state->cluster, from.gpu),
                   cluster_profile_at(state->cluster, workload, from), from.start);
    for (int t = state->first_target[from.gpu]; t != NO_TARGET; t = state->targets[t].next_on_gpu)
        queue_if_free(state, t);
}

static void take_step(MigrationState *state, int workload, Slot to, int ready)
{
    Migrant *migrant = &state->migrants[workload];
    const Slot from = migrant->at;
    schedule_add(&state->sequence, workload, from, to, migrant->wave > 0);
    migrant->wave = max_int(migrant->wave, ready) + 1;
    if (!slot_pending(from))
        vacate(state, workload, migrant->wave);
    if (!slot_pending(to))
        board_add(&state->board, workload, to);
    migrant->at = to;
}

void migration_arrive(MigrationState *state, int workload, int index)
{
    Target *target = &state->targets[index];
    const Slot slot = target->slot;
    target->filled = true;
    occupancy_clear(&state->wanted[slot.gpu],
                    model_mask(cluster_model(state->cluster, slot.gpu),
                               cluster_profile_at(state->cluster, workload, slot), slot.start));
    take_step(state, workload, slot, target->ready);
    set_obstacle(state, &state->migrants[workload], false);
    state->migrants[workload].group = NO_GROUP;
}

void migration_set_aside(MigrationState *state, int workload, Slot slot)
{
    Migrant *migrant = &state->migrants[workload];
    if (migrant->group == NO_GROUP) {
        /* It may still be linked into the queue of the group that it arrived with. */
        for (int g = 0; migrant->queued && g < state->group_count; g++)
            drop_settled(state, &state->groups[g].blocking);
        add_target(state, workload, add_group(state, workload), migrant->at);
    }
    take_step(state, workload, slot, 0);
    set_obstacle(state, migrant, stands_in_the_way(state, workload));
    if (migrant->obstacle)
        queue_obstacle(state, workload);
}

void migration_flow(MigrationState *state)
{
    /* Groups listed on the way are reached in turn, so short chains are used before long ones. */
    for (int i = 0; i < state->listed_count; i++) {
        const int group = state->listed[i];
        state->groups[group].listed = false;
        const int last = state->groups[group].free.last;
        for (int target = NO_TARGET; target != last;) {
            const int workload = migration_next_obstacle(state, group);
            target = workload == NO_WORKLOAD ? NO_TARGET : next_free_target(state, group);
            if (target == NO_TARGET)
                break;
            migration_arrive(state, workload, target);
        }
    }
    state->listed_count = 0;
}

void migration_sort_targets(MigrationState *state)
{
    AUTO_FREE Keyed *ranked = alloc_array(state->target_count, sizeof *ranked);
    int count = 0;
    for (int t = 0; t < state->target_count; t++) {
        state->targets[t].queued = false;
        if (!state->targets[t].filled)
            ranked[count++] = (Keyed){state->targets[t].ready, t};
    }
    for (int g = 0; g < state->group_count; g++)
        state->groups[g].free = EMPTY_QUEUE;
    sort_keyed(ranked, count);
    for (int i = 0; i < count; i++)
        queue_target(state, ranked[i].index);
}

/* The earliest slots go to running workloads that have not had a step yet, and the last to pending
 * ones, since only the former count as sequential migrations. */
typedef enum { TURN_STOPPED, TURN_RUNNING, TURN_STAGED, TURN_PENDING, TURN_COUNT } Turn;

static Turn turn_of(const Migrant *migrant)
{
    if (slot_pending(migrant->at))
        return migrant->wave ? TURN_STOPPED : TURN_PENDING;
    return migrant->wave ? TURN_STAGED : TURN_RUNNING;
}

bool migration_settle(MigrationState *state, bool all)
{
    const int steps = state->sequence.count;
    for (Turn turn = 0; turn < TURN_COUNT; turn++) {
        for (int w = 0; w < state->cluster->workload_count; w++) {
            const Migrant *migrant = &state->migrants[w];
            if (migrant->group == NO_GROUP || migrant->obstacle || turn_of(migrant) != turn)
                continue;
            const bool leaves_space =
                !slot_pending(migrant->at) && !gpu_closed(&state->cluster->gpus[migrant->at.gpu]);
            const int target =
                all || leaves_space ? next_free_target(state, migrant->group) : NO_TARGET;
            if (target != NO_TARGET)
                migration_arrive(state, w, target);
        }
    }
    return state->sequence.count > steps;
}

int migration_in_the_way(const MigrationState *state, int workload, Slot slot,
                         int found[MODEL_MAX_SLICES])
{
    const Cluster *cluster = state->cluster;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(cluster, workload, slot);
    const BoardGpu *on = &state->board.gpus[slot.gpu];
    Occupancy rest = on->occupancy;
    int count = 0;
    SliceMask slices;
    while (rules_check(model, &rest, profile, slot.start, &slices) != REFUSAL_NONE && slices) {
        const int other = on->owner[slice_first(slices)];
        const Profile *its = cluster_profile_at(cluster, other, state->migrants[other].at);
        occupancy_clear(&rest, model_mask(model, its, state->migrants[other].at.start));
        int at = count++;
        for (;
             at &&
             cluster_profile_at(cluster, found[at - 1], state->migrants[found[at - 1]].at)->memory <
                 its->memory;
             at--)
            found[at] = found[at - 1];
        found[at] = other;
    }
    return count;
}

/* Obstacles go first where they free the slots that other obstacles are short of. */
static void line_up_obstacles(MigrationState *state, unsigned seed)
{
    Rng rng = {seed};
    AUTO_FREE int *free_targets = alloc_array(state->group_count, sizeof *free_targets);
    AUTO_FREE double *urgency = alloc_array(state->cluster->workload_count, sizeof *urgency);
    for (int t = 0; t < state->target_count; t++)
        free_targets[state->targets[t].group] += state->targets[t].queued;
    for (int t = 0; t < state->target_count; t++) {
        const Target *target = &state->targets[t];
        const Group *group = &state->groups[target->group];
        int found[MODEL_MAX_SLICES];
        const int count =
            target->queued ? 0 : migration_in_the_way(state, group->sample, target->slot, found);
        for (int i = 0; i < count; i++)
            urgency[found[i]] +=
                (group->obstacles > free_targets[target->group] ? 1 : 0.01) / count;
    }
    AUTO_FREE Keyed *ranked = alloc_array(state->obstacles, sizeof *ranked);
    int count = 0;
    for (int w = 0; w < state->cluster->workload_count; w++) {
        if (state->migrants[w].obstacle)
            ranked[count++] =
                (Keyed){-urgency[w] * (seed ? 1 + rng_below(&rng, MOST_JITTER) : 1), w};
    }
    sort_keyed(ranked, count);
    for (int i = 0; i < count; i++)
        queue_obstacle(state, ranked[i].index);
}

MigrationState migration_new(const MigrateRequest *request, unsigned seed)
{
    const Cluster *cluster = request->problem->cluster;
    const Kinds *kinds = &request->problem->kinds;
    MigrationState state = {.request = request,
                            .cluster = cluster,
                            .kinds = kinds,
                            .board = board_new(cluster, cluster->at),
                            .migrants = alloc_array(cluster->workload_count, sizeof(Migrant)),
                            .wanted = alloc_array(cluster->gpu_count, sizeof(Occupancy)),
                            .vacated = alloc_array(cluster->gpu_count, sizeof(SliceMask)),
                            .first_target = alloc_filled(cluster->gpu_count, NO_TARGET)};
    for (int k = 0; request->interchangeable && k < kinds->count; k++)
        add_group(&state, kinds->sample[k]);
    for (int w = 0; w < cluster->workload_count; w++) {
        state.migrants[w] = (Migrant){.at = cluster->at[w], .group = NO_GROUP};
        if (!slot_equal(cluster->at[w], request->at[w]))
            add_target(&state, w,
                       migrate_may_trade(request, w) ? kinds->of[w] : add_group(&state, w),
                       request->at[w]);
    }
    for (int t = 0; t < state.target_count; t++)
        queue_if_free(&state, t);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (state.migrants[w].group != NO_GROUP)
            set_obstacle(&state, &state.migrants[w], stands_in_the_way(&state, w));
    }
    line_up_obstacles(&state, seed);
    return state;
}

void migration_free(MigrationState *state)
{
    board_free(&state->board);
    schedule_free(&state->sequence);
    free(state->migrants);
    free(state->targets);
    free(state->groups);
    free(state->wanted);
    free(state->vacated);
    free(state->first_target);
    free(state->listed);
}
