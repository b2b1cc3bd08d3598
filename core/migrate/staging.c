/* Breaking cycles of moves by setting workloads aside. */
#include "core/migrate/migration_state.h"

#include <stdlib.h>

#include "core/base/rng.h"

enum {
    MAX_TRIAL_STEPS = 64,
    MAX_DEPTH = 2,
    WORK_PER_GPU = 20,
    SEARCH_BUDGET = 10000, /* slots looked at while making room, in one attempt */
    MANY_OBSTACLES = 1000, /* above this, gentler means are not tried again after each step */
};

/* The slots that a workload may be set aside in. */
typedef enum {
    SPARE_IDLE,     /* free from the start, and no target wants it */
    SPARE_UNWANTED, /* free now, and no target wants it */
    SPARE_ANY,      /* free now */
    SPARE_COUNT,
} Spare;

typedef struct {
    Spare spare;
    int max_obstacles; /* in the way of the target to be cleared */
    int depth;         /* of making room by moving others aside first */
    bool stop;         /* what cannot be set aside is stopped */
} Means;

static const Means MEANS[] = {
    {SPARE_IDLE, 1, 0, false},
    {SPARE_IDLE, MODEL_MAX_SLICES, 0, false},
    {SPARE_UNWANTED, 1, 0, false},
    {SPARE_UNWANTED, MODEL_MAX_SLICES, 0, false},
    {SPARE_ANY, MODEL_MAX_SLICES, 0, false},
    {SPARE_ANY, MODEL_MAX_SLICES, 1, false},
    {SPARE_ANY, MODEL_MAX_SLICES, MAX_DEPTH, false},
    {SPARE_ANY, 1, 0, true},
    {SPARE_ANY, 2, 0, true},
    {SPARE_ANY, MODEL_MAX_SLICES, 0, true},
};

typedef struct {
    int gpu;        /* where the next search begins */
    bool exhausted; /* there is no such slot */
} Cursor;

typedef struct {
    MigrationState *state;
    Cursor *cursors;     /* by kind and Spare */
    Occupancy *reserved; /* by GPU: slots that are being cleared */
    bool *leaving;       /* by workload: room is being made for it */
    /* Steps that only the board and the migrants' slots know of, and that can be taken back. */
    Step trial[MAX_TRIAL_STEPS];
    int trial_count;
    int bystanders_left;
    int budget;
    int first_target;
} Staging;

static Staging staging_new(MigrationState *state, unsigned seed)
{
    const Cluster *cluster = state->cluster;
    const int cursor_count = state->kinds->count * SPARE_COUNT;
    Staging staging = {.state = state,
                       .cursors = alloc_array(cursor_count, sizeof(Cursor)),
                       .reserved = alloc_array(cluster->gpu_count, sizeof(Occupancy)),
                       .leaving = alloc_array(cluster->workload_count, sizeof(bool)),
                       .bystanders_left =
                           min_int(state->request->max_bystanders, 8 + state->target_count),
                       .budget = SEARCH_BUDGET + 4 * cluster->gpu_count};
    for (int g = 0; state->request->reserved && g < cluster->gpu_count; g++)
        staging.reserved[g] = state->request->reserved[g];
    Rng rng = {seed};
    for (int i = 0; seed && i < cursor_count; i++)
        staging.cursors[i].gpu = rng_below(&rng, cluster->gpu_count);
    staging.first_target = seed ? rng_below(&rng, state->target_count) : 0;
    return staging;
}

static void staging_free(Staging *staging)
{
    free(staging->cursors);
    free(staging->reserved);
    free(staging->leaving);
}

static void forget_failures(Staging *staging)
{
    for (int i = 0; i < staging->state->kinds->count * SPARE_COUNT; i++)
        staging->cursors[i].exhausted = false;
}

static bool fits(const Staging *staging, const Occupancy *by_gpu, const Profile *profile, Slot slot)
{
    const GpuModel *model = cluster_model(staging->state->cluster, slot.gpu);
    return rules_check(model, &by_gpu[slot.gpu], profile, slot.start, NULL) == REFUSAL_NONE;
}

static bool is_spare(const Staging *staging, int workload, Slot slot, Spare spare)
{
    const MigrationState *state = staging->state;
    const Profile *profile = cluster_profile_at(state->cluster, workload, slot);
    const SliceMask mask = model_mask(cluster_model(state->cluster, slot.gpu), profile, slot.start);
    if (mask & state->board.gpus[slot.gpu].occupancy.covered ||
        (spare == SPARE_IDLE && mask & state->vacated[slot.gpu]))
        return false;
    return (spare == SPARE_ANY || fits(staging, state->wanted, profile, slot)) &&
           board_admit(&state->board, workload, slot).kind == REFUSAL_NONE;
}

/* Pending if there is none. */
static Slot find_spare(Staging *staging, int workload, Spare spare)
{
    const Cluster *cluster = staging->state->cluster;
    Cursor *cursor = &staging->cursors[staging->state->kinds->of[workload] * SPARE_COUNT + spare];
    /* A failure is remembered only if this trial had no part in it. */
    bool own_doing = staging->trial_count > 0;
    own_doing |= staging->state->request->problem->has_rules &&
                 cluster->workloads[workload].service != NO_SERVICE && staging->budget > 0;
    if (cursor->exhausted && !own_doing)
        return SLOT_PENDING;
    for (int i = 0; i < cluster->gpu_count; i++) {
        const int gpu = (cursor->gpu + i) % cluster->gpu_count;
        const Profile *profile = cluster_profile(cluster, workload, gpu);
        for (int s = 0; profile && s < profile->start_count; s++) {
            const Slot slot = slot_at(gpu, profile->starts[s]);
            if (!is_spare(staging, workload, slot, spare))
                continue;
            if (fits(staging, staging->reserved, profile, slot)) {
                cursor->gpu = gpu;
                return slot;
            }
            own_doing = true;
        }
    }
    staging->budget -= cluster->gpu_count;
    work_add(staging->state->request->work, (double)WORK_PER_GPU * cluster->gpu_count);
    cursor->exhausted |= !own_doing;
    return SLOT_PENDING;
}

static void shift(MigrationState *state, int workload, Slot to)
{
    Slot *at = &state->migrants[workload].at;
    if (!slot_pending(*at))
        board_remove(&state->board, workload, *at);
    if (!slot_pending(to))
        board_add(&state->board, workload, to);
    *at = to;
}

static bool try_step(Staging *staging, int workload, Slot to)
{
    if (staging->trial_count == MAX_TRIAL_STEPS)
        return false;
    const Migrant *migrant = &staging->state->migrants[workload];
    staging->trial[staging->trial_count++] =
        (Step){.workload = workload, .from = migrant->at, .to = to};
    staging->bystanders_left -= migrant->group == NO_GROUP;
    shift(staging->state, workload, to);
    return true;
}

static void take_back(Staging *staging, int count)
{
    while (staging->trial_count > count) {
        const Step *step = &staging->trial[--staging->trial_count];
        staging->bystanders_left += staging->state->migrants[step->workload].group == NO_GROUP;
        shift(staging->state, step->workload, step->from);
    }
}

static bool clear_slot(Staging *staging, int workload, Slot slot, Means means);

static bool make_room(Staging *staging, int workload, Means means)
{
    const Cluster *cluster = staging->state->cluster;
    means.depth--;
    for (int gpu = 0; gpu < cluster->gpu_count && staging->budget > 0; gpu++) {
        const Profile *profile = cluster_profile(cluster, workload, gpu);
        if (!profile || gpu_closed(&cluster->gpus[gpu]))
            continue;
        for (int s = 0; s < profile->start_count; s++) {
            const Slot slot = slot_at(gpu, profile->starts[s]);
            staging->budget--;
            if (!staging->state->request->problem->has_rules &&
                fits(staging, staging->reserved, profile, slot) &&
                clear_slot(staging, workload, slot, means))
                return try_step(staging, workload, slot);
        }
    }
    return false;
}

static bool set_aside(Staging *staging, int workload, Means means)
{
    const MigrationState *state = staging->state;
    const bool bystander = state->migrants[workload].group == NO_GROUP;
    if (staging->leaving[workload] || !state->request->problem->movable[workload] ||
        (bystander && staging->bystanders_left <= 0))
        return false;
    for (Spare spare = SPARE_IDLE; spare <= means.spare; spare++) {
        const Slot slot = find_spare(staging, workload, spare);
        if (!slot_pending(slot))
            return try_step(staging, workload, slot);
    }
    if (means.stop)
        return problem_may_stop(state->request->problem, workload) &&
               try_step(staging, workload, SLOT_PENDING);
    staging->leaving[workload] = true;
    const bool moved = means.depth > 0 && make_room(staging, workload, means);
    staging->leaving[workload] = false;
    return moved;
}

/* On failure, nothing has changed. */
static bool clear_slot(Staging *staging, int workload, Slot slot, Means means)
{
    const MigrationState *state = staging->state;
    int others[MODEL_MAX_SLICES];
    int count = migration_in_the_way(state, workload, slot, others);
    work_add(state->request->work, 4 * WORK_PER_GPU);
    if (count > means.max_obstacles)
        return false;
    const int mark = staging->trial_count;
    const Occupancy before = staging->reserved[slot.gpu];
    occupancy_add(&staging->reserved[slot.gpu], cluster_model(state->cluster, slot.gpu),
                  cluster_profile_at(state->cluster, workload, slot), slot.start);
    while (count && set_aside(staging, others[0], means))
        count = migration_in_the_way(state, workload, slot, others);
    staging->reserved[slot.gpu] = before;
    const bool cleared = !count && staging->bystanders_left >= 0;
    if (!cleared)
        take_back(staging, mark);
    return cleared;
}

/* Clears a target for an obstacle of its group, and sends that one there. */
static bool open_target(Staging *staging, int target, Means means)
{
    MigrationState *state = staging->state;
    const int group = state->targets[target].group;
    if (state->targets[target].filled || !state->groups[group].obstacles)
        return false;
    const int first_in_line = migration_next_obstacle(state, group);
    if (!clear_slot(staging, first_in_line, state->targets[target].slot, means))
        return false;

    const int count = staging->trial_count;
    take_back(staging, 0);
    for (int i = 0; i < count; i++) {
        const Step *step = &staging->trial[i];
        staging->bystanders_left -= state->migrants[step->workload].group == NO_GROUP;
        migration_set_aside(state, step->workload, step->to);
    }
    const int next = migration_next_obstacle(state, group);
    migration_arrive(state, next == NO_WORKLOAD ? first_in_line : next, target);
    migration_flow(state);
    return true;
}

static bool sweep(Staging *staging, Means means)
{
    MigrationState *state = staging->state;
    const int count = state->target_count;
    const bool last_resort = means.stop && means.max_obstacles == MODEL_MAX_SLICES;
    bool opened = false;
    forget_failures(staging);
    for (int i = 0; i < count && state->obstacles; i++) {
        /* Stopping always works, so it need not give way to the limit on work. */
        if (!last_resort && i % 16 == 15 && work_is_spent(state->request->work))
            break;
        opened |= open_target(staging, (staging->first_target + i) % count, means);
        if (opened && state->obstacles < MANY_OBSTACLES)
            break;
    }
    return opened;
}

static bool untangle_some(Staging *staging, bool allow_downtime)
{
    for (int i = 0; i < COUNT_OF(MEANS); i++) {
        const Means means = MEANS[i];
        if (means.stop ? !allow_downtime : means.depth && (allow_downtime || staging->budget <= 0))
            continue;
        /* Those in nobody's way leave unwanted space behind when they go. */
        if (means.spare == SPARE_ANY && MEANS[i - 1].spare != SPARE_ANY &&
            migration_settle(staging->state, false))
            return true;
        if (sweep(staging, means))
            return true;
    }
    return false;
}

bool staging_untangle(MigrationState *state, bool allow_downtime, unsigned seed)
{
    if (!state->obstacles)
        return true;
    AUTO(staging_free) Staging staging = staging_new(state, seed);
    while (state->obstacles && untangle_some(&staging, allow_downtime))
        migration_flow(state);
    return !state->obstacles;
}
