/* The commands that weigh several plans: compare and tradeoff. */
#include <unistd.h>

#include "core/write/json/json_report.h"
#include "core/write/text/charts.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/planning.h"

enum { PATIENCE_SECONDS = 5, GPUS_THAT_WPM_SOLVES = 8 };

static const OptionGroup own_options = {"Options",
                                        (const CommandOption[]){OPTION_TEXT_OR_JSON, {0}}};

/* The time limit is for them all. */
static bool run_methods(const Args *args, const Cluster *cluster, const PlanOptions *options,
                        Comparison *comparison, Error *error)
{
    for (int turn = 0; turn < METHOD_COUNT; turn++) {
        PlanOptions each = planning_timed(args, cluster, options, 1);
        each.method = method_in_turn(turn);
        if (each.method == METHOD_WPM && each.limits.time_limit > PATIENCE_SECONDS &&
            cluster->gpu_count > GPUS_THAT_WPM_SOLVES && isatty(STDERR_FILENO))
            output_notes("wpm may take the whole time limit; --time-limit shortens it");
        if (!compare_one(cluster, &each, &comparison->of[each.method], error))
            return false;
    }
    return true;
}

static bool run_compare(const Args *args, Result *result, Error *error)
{
    PlanOptions options;
    if (!planning_goal_options(args, &options, error))
        return false;
    AUTO(compare_free) Comparison comparison = {0};
    AUTO_CLUSTER Cluster *cluster = input_load(args, 1, error);
    if (!cluster || !purchase_check(&options.buy, cluster, error) ||
        !run_methods(args, cluster, &options, &comparison, error))
        return false;
    if (args_choice(args, "format", FORMAT_TEXT) == FORMAT_JSON)
        json_comparison(cluster, options.goal, &comparison, &result->text);
    else
        charts_comparison(cluster, options.goal, &comparison, &result->style, &result->text);
    return true;
}

const Command cmd_compare = {
    .name = "compare",
    .summary = "put every method side by side",
    .description = "Plan GOAL with every method, and draw a bar for each metric. The time limit is "
                   "for all of them together, and on a large cluster wpm uses all that is left.",
    .operands = {{.name = "GOAL", .choices = planning_goal_choice},
                 {.name = "FILE", .repeats = true}},
    .groups = {&own_options, &constraint_options, &limit_options, &node_options, &weight_options,
               &import_options, &output_options},
    .run = run_compare,
};

static const char *axis_choice(int index)
{
    return index < AXIS_COUNT ? tradeoff_axis_info(index)->name : NULL;
}

static const OptionGroup tradeoff_own_options = {
    "Options",
    (const CommandOption[]){
        {.name = "by",
         .value = "WHAT",
         .help = "what to plot (default gpus)",
         .choices = axis_choice},
        {.name = "goal",
         .value = "GOAL",
         .help = "for --by wait (default make-room)",
         .choices = planning_goal_choice},
        OPTION_TEXT_OR_JSON,
        {0},
    },
};

static bool read_tradeoff(const Args *args, TradeoffAxis axis, PlanOptions *options, Error *error)
{
    if (axis == AXIS_WAIT)
        return planning_options(args, args_choice(args, "goal", GOAL_MAKE_ROOM), options, error);
    if (args_flag(args, "goal"))
        return error_set(error, ERROR_INPUT,
                         "--goal applies only to --by wait; drop it, or add that");
    if (args_flag(args, limit_info(LIMIT_TARGET_GPUS)->flag))
        return error_set(error, ERROR_INPUT,
                         "tradeoff tries every number of GPUs; drop --target-gpus");
    if (args_flag(args, limit_info(LIMIT_TARGET_COST)->flag))
        return error_set(error, ERROR_INPUT,
                         "tradeoff --by cost tries every cost; drop --target-cost");
    return planning_options(args, axis == AXIS_GPUS ? GOAL_COMPACT : GOAL_CONSOLIDATE, options,
                            error);
}

static bool run_tradeoff(const Args *args, Result *result, Error *error)
{
    const TradeoffAxis axis = args_choice(args, "by", AXIS_GPUS);
    PlanOptions options = {0};
    AUTO_CLUSTER Cluster *cluster =
        read_tradeoff(args, axis, &options, error) ? input_load(args, 0, error) : NULL;
    if (!cluster)
        return false;
    Tradeoff curve;
    options = planning_timed(args, cluster, &options, 1);
    const bool done = tradeoff_make(cluster, axis, &options, &curve, error);
    if (done && args_choice(args, "format", FORMAT_TEXT) == FORMAT_JSON)
        json_tradeoff(cluster, &curve, &result->text);
    else if (done)
        charts_tradeoff(&curve, &options.limits.timing, &result->style, &result->text);
    return done;
}

const Command cmd_tradeoff = {
    .name = "tradeoff",
    .summary = "plot what more moves, or a longer wait, would gain",
    .description = "For each number of GPUs or nodes freed, or each saving in node cost, find the "
                   "fewest memory slices that must move. "
                   "With --by wait, find what a goal gains by each longer wait for jobs. "
                   "On a large fleet the curve is sampled, and says so.",
    .operands = {{.name = "FILE", .repeats = true}},
    .groups = {&tradeoff_own_options, &constraint_options, &limit_options, &import_options,
               &output_options},
    .run = run_tradeoff,
};
