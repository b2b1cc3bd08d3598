#include "tui/cli/planning.h"

#include "core/base/clock.h"
#include "core/plan/remedy.h"
#include "tui/cli/input.h"

/* From timings at 80,000 GPUs. The wordy formats have several lines for each step. */
static const double SECONDS_TO_WRITE_A_WORKLOAD = 0.7e-6;
static const int WORDY_FORMAT_FACTOR = 4;
static const double MOST_WEIGHT = 1e9;

static CommandOption limit_flags[LIMIT_COUNT + 1];
const OptionGroup limit_options = {"Limits and estimates", limit_flags};

static const Limit recovery_limits[] = {LIMIT_REPARTITIONS, LIMIT_WAIT, LIMIT_DOWNTIME, LIMIT_TIME};
static CommandOption recovery_flags[COUNT_OF(recovery_limits) + 1];
const OptionGroup recovery_options = {"Limits on a recovery", recovery_flags};

/* Runs before main(), so that the commands can be constant data. */
__attribute__((constructor)) static void list_limit_flags(void)
{
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        const LimitInfo *info = limit_info(limit);
        limit_flags[limit] =
            (CommandOption){.name = info->flag, .value = info->value, .help = info->help};
    }
    for (int i = 0; i < COUNT_OF(recovery_limits); i++)
        recovery_flags[i] = limit_flags[recovery_limits[i]];
}

const OptionGroup weight_options = {
    "Weights of the wpm method; the defaults keep the paper's priorities",
    (const CommandOption[]){
        {.name = "wpm-place", .value = "X", .help = "the reward for a memory slice placed"},
        {.name = "wpm-gpu", .value = "X", .help = "the penalty for a GPU used"},
        {.name = "wpm-repartition", .value = "X", .help = "the penalty for a GPU repartitioned"},
        {.name = "wpm-migrate", .value = "X", .help = "the penalty for a slice that changes GPU"},
        {.name = "wpm-waste", .value = "X", .help = "the penalty for a slice wasted"},
        {0},
    },
};

const OptionGroup node_options = {
    "Whole nodes",
    (const CommandOption[]){
        {.name = "buy",
         .value = "MODEL:GPUS[:COST]",
         .help = "offer new nodes of this kind, for what is pending or drained",
         .repeats = true},
        {.name = "maintain",
         .value = "NAME",
         .help = "for roll: a node, zone or pool to take out (default all)",
         .repeats = true},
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

const char *planning_any_format(int index)
{
    return index < FORMAT_COUNT ? export_format_name(index) : NULL;
}

static bool read_limits(const Args *args, Limits *limits, Error *error)
{
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        const LimitInfo *info = limit_info(limit);
        if (!args_flag(args, info->flag))
            continue;
        if (info->type == VALUE_IS_SWITCH)
            limit_set(limits, limit, true);
        else if (!limit_parse(limits, limit, args_flag_name(info->flag).text,
                              args_string(args, info->flag), error))
            return false;
    }
    return true;
}

static bool read_weights(const Args *args, WpmWeights *weights, Error *error)
{
    return args_number(args, "wpm-place", 0, MOST_WEIGHT, &weights->place, error) &&
           args_number(args, "wpm-gpu", 0, MOST_WEIGHT, &weights->gpu, error) &&
           args_number(args, "wpm-repartition", 0, MOST_WEIGHT, &weights->repartition, error) &&
           args_number(args, "wpm-migrate", 0, MOST_WEIGHT, &weights->migrate, error) &&
           args_number(args, "wpm-waste", 0, MOST_WEIGHT, &weights->waste, error);
}

static bool read_offers(const Args *args, NodeOffers *offers, Error *error)
{
    const char *typed;
    for (int cursor = 0; (typed = args_next(args, "buy", &cursor));) {
        if (!purchase_parse(offers, "--buy", typed, error))
            return false;
    }
    return true;
}

/* Also when it is given its default value, which the engine cannot tell. */
static bool check_roll_flags(const Args *args, Goal goal, Error *error)
{
    const char *flag = args_flag(args, "maintain") ? "maintain" : NULL;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (limit_info(limit)->roll_only && args_flag(args, limit_info(limit)->flag))
            flag = limit_info(limit)->flag;
    }
    return !flag || goal == GOAL_ROLL ||
           error_set(error, ERROR_INPUT,
                     "--%s applies only to the goal roll; drop it, or plan roll", flag);
}

bool planning_options(const Args *args, Goal goal, PlanOptions *options, Error *error)
{
    *options = plan_options(goal);
    options->method = args_choice(args, "method", options->method);
    return read_limits(args, &options->limits, error) &&
           read_weights(args, &options->weights, error) &&
           read_offers(args, &options->buy, error) && check_roll_flags(args, goal, error) &&
           plan_check_options(options, error);
}

bool planning_goal_options(const Args *args, PlanOptions *options, Error *error)
{
    Goal goal;
    return goal_parse(args->operands[0], &goal, error) &&
           planning_options(args, goal, options, error);
}

PlanOptions planning_timed(const Args *args, const Cluster *cluster, const PlanOptions *options,
                           double share)
{
    const Format format = args_choice(args, "format", FORMAT_TEXT);
    const bool wordy =
        format == FORMAT_MARKDOWN || format == FORMAT_SCRIPT || args_flag(args, "all");
    const int writings = (wordy ? WORDY_FORMAT_FACTOR : 1) + args_flag(args, "save");
    const double writing = writings * SECONDS_TO_WRITE_A_WORKLOAD * cluster->workload_count;
    PlanOptions timed = *options;
    timed.deadline =
        clock_now() + clock_share(args->began + options->limits.time_limit - clock_now(), writing);
    timed.limits.time_limit *= share;
    return timed;
}

bool planning_find_rooms(const Args *args, const Cluster *cluster, Rooms *rooms, Error *error)
{
    const char *name;
    *rooms = (Rooms){.of = alloc_array(args->setting_count, sizeof *rooms->of)};
    for (int cursor = 0; (name = args_next(args, "why", &cursor));) {
        const int workload = input_workload(cluster, "why", name, error);
        if (workload == NO_WORKLOAD)
            return false;
        if (slot_gone(cluster->at[workload]))
            return error_set(error, ERROR_INPUT, "--why: '%s' is retired; name a pending workload",
                             name);
        if (!slot_pending(cluster->at[workload]))
            return error_set(error, ERROR_INPUT,
                             "--why: '%s' is running already; name a pending workload", name);
        rooms->of[rooms->count++].workload = workload;
    }
    return true;
}

bool planning_make_rooms(const Args *args, const Cluster *cluster, const Plan *plan,
                         const PlanOptions *options, Rooms *rooms, Error *error)
{
    if (!rooms->count)
        return true;
    AUTO_CLUSTER Cluster *state = cluster_copy(cluster);
    if (plan)
        plan_apply(plan, state);
    const PlanOptions own = planning_timed(args, cluster, options, (plan ? 0.5 : 1) / rooms->count);
    bool planned = true;
    for (Room *room = rooms->of; planned && room != END_OF(rooms->of, rooms->count); room++) {
        planned = plan_room_for(state, room->workload, &own, &room->plan, error);
        if (planned)
            room->remedies =
                remedy_find_room(state, &room->plan, room->workload,
                                 work_share(plan_begin_work(&own, &(WorkMeter){0}), 0.5));
    }
    return planned;
}
