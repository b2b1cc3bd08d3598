#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/scenario/write.h"
#include "core/plan/remedy.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/planning.h"

static const char *method_choice(int index)
{
    return index < METHOD_COUNT ? method_info(index)->name : NULL;
}

static const OptionGroup own_options = {
    "Options",
    (const CommandOption[]){
        {.name = "method", .value = "METHOD", .help = "how to plan", .choices = method_choice},
        OPTION_ANY_FORMAT,
        {.name = "save", .value = "FILE", .help = "also save the resulting cluster as a scenario"},
        OPTION_WHY,
        OPTION_ALL,
        {0},
    },
};

/* No option is silently without effect. */
static bool check_combinations(const Args *args, const PlanOptions *options, Error *error)
{
    const Format format = args_choice(args, "format", FORMAT_TEXT);
    const char *save = args_string(args, "save");
    const char *output = args_string(args, "output");
    for (const CommandOption *weight = weight_options.options; weight->name; weight++) {
        if (args_flag(args, weight->name) && options->method != METHOD_WPM)
            return error_set(error, ERROR_INPUT, "--%s applies only to --method wpm", weight->name);
    }
    if (args_flag(args, "why") && format != FORMAT_TEXT && format != FORMAT_JSON)
        return error_set(error, ERROR_INPUT, "--why needs --format text or json");
    if (save && (strcmp(save, "-") == 0 || (output && strcmp(save, output) == 0)))
        return error_set(error, ERROR_INPUT, "--save needs a file of its own: the plan goes to %s",
                         output ? output : "standard output");
    return true;
}

/* Of a plan's own work, what is added to find out what would help it. */
static const double REMEDY_SHARE = 0.2;

static bool save_outcome(const char *path, Cluster *cluster, const Plan *plan, Error *error)
{
    AUTO(text_free) Text notice = {0};
    plan_apply(plan, cluster);
    const bool saved = scenario_save(cluster, path, &notice, error);
    output_notes(text_string(&notice));
    return saved;
}

static bool plan_cluster(const Args *args, Cluster *cluster, const PlanOptions *options,
                         Rooms *rooms, Result *result, Error *error)
{
    const char *save = args_string(args, "save");
    PlanOptions timed = planning_timed(args, cluster, options, rooms->count ? 0.5 : 1);
    Plan plan;
    if (!plan_make(cluster, &timed, &plan, error))
        return false;
    /* For the benchmark, which counts each stage's wins. */
    if (getenv("MIGPLAN_SHOW_STAGE") && plan.found_by != STAGE_NONE)
        fprintf(stderr, "found by %s\n", plan_stage_name(plan.found_by));
    plan_add_purchase(&plan, cluster);
    timed.limits.time_limit *= REMEDY_SHARE;
    const Remedies remedies = remedy_find(cluster, &plan, plan_begin_work(&timed, &(WorkMeter){0}));
    const Report report = {.cluster = cluster,
                           .plan = &plan,
                           .rooms = *rooms,
                           .remedies = &remedies,
                           .sink = save ? (TextSink){0} : output_sink(args, result)};
    const Format format = args_choice(args, "format", FORMAT_TEXT);
    const bool done = planning_make_rooms(args, cluster, &plan, options, rooms, error) &&
                      export_report(&report, format, &result->style, &result->text, error) &&
                      (!save || save_outcome(save, cluster, &plan, error));
    result->falls_short = plan_falls_short(&plan);
    plan_free(&plan);
    return done;
}

static bool run(const Args *args, Result *result, Error *error)
{
    PlanOptions options;
    if (!planning_goal_options(args, &options, error) || !check_combinations(args, &options, error))
        return false;
    AUTO(rooms_free) Rooms rooms = {0};
    AUTO_CLUSTER Cluster *cluster = input_load(args, 1, error);
    return cluster && planning_find_rooms(args, cluster, &rooms, error) &&
           plan_cluster(args, cluster, &options, &rooms, result, error);
}

const Command cmd_plan = {
    .name = "plan",
    .summary = "find the best placement for a goal, and the steps to it",
    .description =
        "Find the best placement for GOAL, and the waves of steps that reach it. The "
        "exit code is 1 if the plan leaves something unmet: a drain, a resize, a workload "
        "pending under a goal that places them, crowding under spread, or a node out of roll.",
    .examples =
        (const Example[]){
            {"Find room for the pending pods:", "migplan plan make-room cluster.json"},
            {"Empty a node, waiting for its jobs, as a script:",
             "migplan plan drain cluster.json --drain NODE --wait 2h --format script"},
            {"Patch every node, two at a time:", "migplan plan roll cluster.json --max-down 2"},
            {0}},
    .operands = {{.name = "GOAL", .choices = planning_goal_choice},
                 {.name = "FILE", .repeats = true}},
    .groups = {&own_options, &constraint_options, &limit_options, &node_options, &weight_options,
               &import_options, &output_options},
    .run = run,
};
