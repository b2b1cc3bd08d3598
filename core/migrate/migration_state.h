/* One attempt at a migration: who still has to go somewhere, and which new slots are still open.
 * Steps are taken one at a time here, and packed into waves afterwards. */
#ifndef CORE_MIGRATE_MIGRATION_STATE_H
#define CORE_MIGRATE_MIGRATION_STATE_H

#include "core/migrate/request.h"
#include "core/model/board.h"

enum { NO_TARGET = -1, NO_GROUP = -1 };

typedef struct {
    int first; /* or -1; the links are kept with the items */
    int last;
} Queue;

/* A slot of the final placement that is new. */
typedef struct {
    Slot slot;
    int group;
    int ready; /* the wave in which its last obstacle left */
    int next_on_gpu;
    int next_free;
    bool queued;
    bool filled;
} Target;

/* Workloads that share their targets: a kind, or a single workload. */
typedef struct {
    int sample;     /* one of them */
    int obstacles;  /* how many of them stand in a target's way */
    Queue free;     /* targets that were free when last seen */
    Queue blocking; /* workloads that were obstacles when last seen */
    bool listed;    /* in the list of groups to look at */
} Group;

typedef struct {
    Slot at;
    int group; /* NO_GROUP if it need not move, or has arrived */
    int wave;  /* of its last step */
    int next_blocking;
    bool queued;
    bool obstacle;
} Migrant;

typedef struct {
    const MigrateRequest *request;
    const Cluster *cluster;
    const Kinds *kinds;
    Board board;
    Migrant *migrants; /* by workload */
    Target *targets;
    Group *groups;
    int target_count;
    int group_count;
    int obstacles;
    Occupancy *wanted;  /* by GPU: its targets that are not filled */
    SliceMask *vacated; /* by GPU: slices that something has left */
    int *first_target;  /* by GPU */
    Schedule sequence;

    int *listed; /* groups that may be able to move */
    int listed_count;
    int listed_capacity;
    int target_capacity;
    int group_capacity;
} MigrationState;

/* Borrows the request. Release it with migration_free. Each seed but 0 varies the order in
 * which obstacles move. */
MigrationState migration_new(const MigrateRequest *request, unsigned seed);
void migration_free(MigrationState *state);

/* Moves obstacles into free targets until none can go. */
void migration_flow(MigrationState *state);
/* Once no obstacle is left: queues the open targets again, those that became free earliest first.
 */
void migration_sort_targets(MigrationState *state);
/* Moves workloads that are in nobody's way to free targets: all of them, or only those that leave
 * usable space behind. Returns whether any moved. */
bool migration_settle(MigrationState *state, bool all);

/* Moves a workload to a free slot that is no target, or stops it if the slot is pending. One that
 * did not have to move gets its own slot as a target. */
void migration_set_aside(MigrationState *state, int workload, Slot slot);
/* Moves a workload to a free target of its group, given by its index. */
void migration_arrive(MigrationState *state, int workload, int index);
/* The obstacle of this group that is next in line, or NO_WORKLOAD. */
int migration_next_obstacle(MigrationState *state, int group);

/* Lists the workloads that keep another from a slot, the largest first; returns their number. */
int migration_in_the_way(const MigrationState *state, int workload, Slot slot,
                         int found[MODEL_MAX_SLICES]);

/* Gets every obstacle out of the way, by the gentlest means that works. False if some remain.
 * A `seed` other than 0 varies the order in which things are tried. */
bool staging_untangle(MigrationState *state, bool allow_downtime, unsigned seed);

/* The best of some attempts. It minds the hardware, and for staging also what board_admit says;
 * order.h minds the rest. The search is not exhaustive, so a placement that it does not reach may
 * still be reachable. With downtime allowed, it reaches any placement that respects pins and
 * cordons. */
Migration migrate_plan(const MigrateRequest *request);

#endif
