#include "tui/cli/planning.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "tui/cli/input.h"

/* Rounded up from timings at 80,000 GPUs. The wordy formats have several lines for each step. */
static const double SECONDS_TO_WRITE_A_WORKLOAD = 1e-6;
static const int WORDY_FORMAT_FACTOR = 4;
static const double MOST_WEIGHT = 1e9;

const OptionGroup limit_options = {
    "Limits and estimates",
    (const Option[]){
        {.name = "allow-downtime", .help = "stop and restart workloads where staging cannot help"},
        {.name = "max-moves", .value = "N", .help = "move at most N workloads"},
        {.name = "max-waves", .value = "N", .help = "use at most N waves; with 1, nothing waits"},
        {.name = "max-parallel", .value = "N", .help = "put at most N steps in a wave"},
        {.name = "window", .value = "DURATION", .help = "fit the estimate into, say, 45m or 1h30m"},
        {.name = "load-rate",
         .value = "GB/S",
         .help = "how fast workloads load, for the estimate (default 0.25)"},
        {.name = "partition-time",
         .value = "SECONDS",
         .help = "the time to create or destroy an instance (default 5)"},
        {.name = "time-limit",
         .value = "SECONDS",
         .help = "finish by then, with the best answer found (default 30)"},
        {0},
    },
};

const OptionGroup weight_options = {
    "Weights of the wpm method; the defaults keep the paper's priorities",
    (const Option[]){
        {.name = "wpm-place", .value = "X", .help = "the reward for a memory slice placed"},
        {.name = "wpm-gpu", .value = "X", .help = "the penalty for a GPU used"},
        {.name = "wpm-repartition", .value = "X", .help = "the penalty for a GPU repartitioned"},
        {.name = "wpm-migrate", .value = "X", .help = "the penalty for a slice that changes GPU"},
        {.name = "wpm-waste", .value = "X", .help = "the penalty for a slice wasted"},
        {0},
    },
};

const char *planning_goal_choice(int index)
{
    return index < GOAL_COUNT ? goal_info(index)->name : NULL;
}

const char *planning_text_or_json(int index)
{
    return index <= FORMAT_JSON ? export_format_name(index) : NULL;
}

static bool read_window(const Args *args, double *window, Error *error)
{
    const char *typed = args_string(args, "window");
    Error cause;
    return !typed || timing_parse(typed, window, &cause) ||
           error_set(error, cause.kind, "--window: %s", cause.message);
}

static bool read_weights(const Args *args, WpmWeights *weights, Error *error)
{
    return args_number(args, "wpm-place", 0, MOST_WEIGHT, &weights->place, error) &&
           args_number(args, "wpm-gpu", 0, MOST_WEIGHT, &weights->gpu, error) &&
           args_number(args, "wpm-repartition", 0, MOST_WEIGHT, &weights->repartition, error) &&
           args_number(args, "wpm-migrate", 0, MOST_WEIGHT, &weights->migrate, error) &&
           args_number(args, "wpm-waste", 0, MOST_WEIGHT, &weights->waste, error);
}

bool planning_options(const Args *args, Goal goal, PlanOptions *options, Error *error)
{
    *options = plan_options(goal);
    options->method = args_choice(args, "method", options->method);
    options->allow_downtime = args_flag(args, "allow-downtime");
    return args_integer(args, "max-moves", 0, INT_MAX, &options->max_moves, error) &&
           args_integer(args, "max-waves", 1, INT_MAX - 1, &options->max_waves, error) &&
           args_integer(args, "max-parallel", 1, INT_MAX, &options->max_parallel, error) &&
           args_integer(args, "target-gpus", 0, CLUSTER_MAX_GPUS, &options->enough_gpus, error) &&
           args_number(args, "load-rate", 0.001, 1e6, &options->timing.load_rate, error) &&
           args_seconds(args, "partition-time", &options->timing.partition_seconds, error) &&
           args_seconds(args, "time-limit", &options->time_limit, error) &&
           read_window(args, &options->window, error) &&
           read_weights(args, &options->weights, error);
}

bool planning_goal_options(const Args *args, PlanOptions *options, Error *error)
{
    Goal goal;
    return goal_parse(args->operands[0], &goal, error) &&
           planning_options(args, goal, options, error);
}

double planning_time_left(const Args *args, const Cluster *cluster, double time_limit)
{
    const Format format = args_choice(args, "format", FORMAT_TEXT);
    const bool wordy =
        format == FORMAT_MARKDOWN || format == FORMAT_SCRIPT || args_flag(args, "all");
    const int writings = (wordy ? WORDY_FORMAT_FACTOR : 1) + args_flag(args, "save");
    const double writing = writings * SECONDS_TO_WRITE_A_WORKLOAD * cluster->workload_count;
    return fmax(0, args->began + time_limit - writing - clock_now());
}

bool planning_find_rooms(const Args *args, const Cluster *cluster, Rooms *rooms, Error *error)
{
    const char *name;
    *rooms = (Rooms){.of = alloc_array(args->setting_count, sizeof *rooms->of)};
    for (int cursor = 0; (name = args_next(args, "why", &cursor));) {
        const int workload = input_workload(cluster, "why", name, error);
        if (workload == NO_WORKLOAD)
            return false;
        if (!slot_pending(cluster->at[workload]))
            return error_set(error, ERROR_INPUT,
                             "--why: '%s' is running already; name a pending workload", name);
        rooms->of[rooms->count++].workload = workload;
    }
    return true;
}

bool planning_make_rooms(const Args *args, const Cluster *cluster, const Slot *at,
                         const PlanOptions *options, Rooms *rooms, Error *error)
{
    if (!rooms->count)
        return true;
    Cluster *state = cluster_copy(cluster);
    cluster_apply(state, at);
    /* The question is what it would take, so the limits on moves and waves do not apply. */
    PlanOptions own = plan_options(GOAL_MAKE_ROOM);
    own.allow_downtime = options->allow_downtime;
    own.timing = options->timing;
    bool planned = true;
    for (int i = 0; planned && i < rooms->count; i++) {
        own.time_limit =
            planning_time_left(args, cluster, options->time_limit) / (rooms->count - i);
        planned = plan_room_for(state, rooms->of[i].workload, &own, &rooms->of[i].plan, error);
    }
    cluster_free(state);
    return planned;
}

void planning_free_rooms(Rooms *rooms)
{
    for (int i = 0; i < rooms->count; i++)
        plan_free(&rooms->of[i].plan);
    free(rooms->of);
    *rooms = (Rooms){0};
}
