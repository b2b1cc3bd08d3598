#include <stdio.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/write/json/json_report.h"
#include "core/write/report/phrases.h"
#include "core/write/text/charts.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/planning.h"

static const double SECONDS_BETWEEN_REPORTS = 0.2;

typedef struct {
    double last; /* on clock_now()'s scale */
    int width;   /* of the line on the terminal */
} Progress;

static const char *level_choice(int index)
{
    return index < LEVEL_COUNT ? phrase_level(index) : NULL;
}

static const OptionGroup own_options = {
    "Options",
    (const CommandOption[]){
        {.name = "by",
         .value = "WHAT",
         .help = "what fails (default node)",
         .choices = level_choice},
        OPTION_TEXT_OR_JSON,
        OPTION_ALL,
        {0},
    },
};

static void show_progress(void *context, int done, int total)
{
    Progress *progress = context;
    if (done && clock_now() < progress->last + SECONDS_BETWEEN_REPORTS)
        return;
    progress->last = clock_now();
    progress->width = fprintf(stderr, "\rmigplan: %d of %d failures tried", done, total);
}

static bool run(const Args *args, Result *result, Error *error)
{
    PlanOptions options;
    AUTO_CLUSTER Cluster *cluster =
        planning_options(args, GOAL_MAKE_ROOM, &options, error) ? input_load(args, 0, error) : NULL;
    if (!cluster)
        return false;
    options = planning_timed(args, cluster, &options, 1);
    Progress progress = {0};
    AUTO_FREE Survival *survival = survive_make(
        cluster, args_choice(args, "by", LEVEL_NODE), &options,
        (SurviveProgress){isatty(STDERR_FILENO) ? show_progress : NULL, &progress}, error);
    if (progress.width > 0)
        fprintf(stderr, "\r%*s\r", progress.width, "");
    const bool done = survival;
    if (done && args_choice(args, "format", FORMAT_TEXT) == FORMAT_JSON)
        json_survival(cluster, survival, &result->text);
    else if (done)
        charts_survival(cluster, survival, &result->style, &result->text);
    result->falls_short = done && survival->short_count;
    return done;
}

const Command cmd_survive = {
    .name = "survive",
    .summary = "find what each single failure would cost",
    .description =
        "Try the failure of each GPU, node or zone. Say what is lost, whether it fits "
        "again as things stand or after moves, and which services lose every replica. The "
        "exit code is 1 if some failure leaves a workload pending.",
    .operands = {{.name = "FILE", .repeats = true}},
    .groups = {&own_options, &constraint_options, &recovery_options, &import_options,
               &output_options},
    .run = run,
};
