#include "core/problem/replay.h"

#include <stdlib.h>

Replay replay_new(const Cluster *cluster, const Schedule *schedule)
{
    return (Replay){.schedule = schedule,
                    .board = board_new(cluster, cluster->at),
                    .at = cluster_copy_placement(cluster),
                    .last_step = alloc_filled(cluster->workload_count, NO_STEP)};
}

void replay_free(Replay *replay)
{
    board_free(&replay->board);
    free(replay->at);
    free(replay->last_step);
    *replay = (Replay){0};
}

static bool is_stopped(const Replay *replay, int workload)
{
    const int last = replay->last_step[workload];
    return last != NO_STEP && replay->schedule->steps[last].action == ACTION_STOP;
}

/* What is wrong with the step apart from its destination, or NULL. */
static const char *fault_of(const Replay *replay, const Step *step)
{
    if (step->wave != replay->wave)
        return "the waves are not numbered from 1 without gaps";
    if (replay->board.cluster->workloads[step->workload].pinned)
        return "it is pinned";
    if (replay->last_step[step->workload] >= replay->first)
        return "it has two steps in one wave";
    if (!slot_equal(replay->at[step->workload], step->from) ||
        (slot_pending(step->from) && slot_pending(step->to)))
        return "it is not where the step expects it";
    if (step->action != schedule_action(step->from, step->to, is_stopped(replay, step->workload)))
        return "a start must follow a stop, and only a stop has no destination";
    return NULL;
}

static bool refuse(const Replay *replay, const Step *step, const char *why, Error *error)
{
    return error_set(error, ERROR_SYSTEM, "the plan failed its replay: wave %d cannot %s %s: %s",
                     replay->wave, schedule_action_name(step->action),
                     replay->board.cluster->workloads[step->workload].name, why);
}

static bool begin_step(Replay *replay, int index, Error *error)
{
    const Step *step = &replay->schedule->steps[index];
    const char *fault = fault_of(replay, step);
    if (fault)
        return refuse(replay, step, fault, error);
    if (!slot_pending(step->to)) {
        const Refusal refusal = board_admit(&replay->board, step->workload, step->to);
        if (refusal.kind != REFUSAL_NONE) {
            Text why = {0};
            board_explain(&replay->board, step->workload, step->to, refusal, &why);
            refuse(replay, step, text_string(&why), error);
            text_free(&why);
            return false;
        }
        board_add(&replay->board, step->workload, step->to);
    }
    replay->at[step->workload] = step->to;
    replay->last_step[step->workload] = index;
    return true;
}

bool replay_begin_wave(Replay *replay, Error *error)
{
    replay->wave++;
    replay->first = replay->end;
    replay->end = schedule_wave_end(replay->schedule, replay->first);
    for (int s = replay->first; s < replay->end; s++) {
        if (!begin_step(replay, s, error))
            return false;
    }
    return true;
}

void replay_end_wave(Replay *replay)
{
    for (int s = replay->first; s < replay->end; s++) {
        const Step *step = &replay->schedule->steps[s];
        if (!slot_pending(step->from))
            board_remove(&replay->board, step->workload, step->from);
    }
}

Slot *replay_all(const Cluster *cluster, const Schedule *schedule, Error *error)
{
    Replay replay = replay_new(cluster, schedule);
    bool legal = true;
    while (legal && replay.end < schedule->count) {
        legal = replay_begin_wave(&replay, error);
        if (legal)
            replay_end_wave(&replay);
    }
    for (int w = 0; legal && w < cluster->workload_count; w++) {
        if (is_stopped(&replay, w))
            legal = refuse(&replay, &schedule->steps[replay.last_step[w]], "it never starts again",
                           error);
    }
    Slot *at = legal ? replay.at : NULL;
    if (legal)
        replay.at = NULL;
    replay_free(&replay);
    return at;
}

/* A workload that steps aside and comes back has moved, although it ends where it began. */
static Cost measure(const Problem *problem, const Schedule *schedule, const Slot *at)
{
    const Cluster *cluster = problem->cluster;
    Cost cost = metrics_cost(cluster, at);
    bool *counted = alloc_array(cluster->workload_count, sizeof *counted);
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        const int w = step->workload;
        if (!slot_pending(step->from)) {
            cost.staging_moves++;
            cost.downtime += step->action == ACTION_STOP;
        }
        if (!counted[w] && !slot_pending(step->from) && slot_equal(cluster->at[w], at[w])) {
            cost.moves++;
            cost.moved_size += cluster_profile_at(cluster, w, at[w])->memory;
        }
        counted[w] = true;
    }
    free(counted);
    cost.staging_moves -= cost.moves;
    cost.waves = schedule_waves(schedule);
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        cost.widest_wave = max_int(cost.widest_wave, end - first);
    }
    cost.seconds = timing_total(&problem->limits.timing, cluster, schedule);
    return cost;
}

Slot *replay_problem(const Problem *problem, const Schedule *schedule, Cost *cost, Error *error)
{
    for (int s = 0; s < schedule->count; s++) {
        const int workload = schedule->steps[s].workload;
        if (!problem->movable[workload]) {
            error_set(error, ERROR_SYSTEM, "the plan failed its replay: %s has to stay where it is",
                      problem->cluster->workloads[workload].name);
            return NULL;
        }
    }
    Slot *at = replay_all(problem->cluster, schedule, error);
    if (at)
        *cost = measure(problem, schedule, at);
    return at;
}
