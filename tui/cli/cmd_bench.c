#include <stdio.h>
#include <unistd.h>

#include "core/write/text/charts.h"
#include "tui/cli/command_list.h"
#include "tui/cli/output.h"

enum { DEFAULT_CASES = 100, DEFAULT_WPM_CASES = 10, DEFAULT_SEED = 1, MOST_CASES = 1000000 };
enum { BENCH_TEXT, BENCH_CSV };

static const int paper_sizes[] = {8, 80};
static const Goal use_cases[] = {GOAL_INITIAL, GOAL_COMPACT, GOAL_RECONFIGURE};

typedef struct {
    Recipe recipe; /* with 0 GPUs for the paper's sizes */
    int cases;
    int wpm_cases;
    double wpm_seconds;
    /* Each size and use case once without wpm and once with it. */
    Evaluation results[2 * COUNT_OF(paper_sizes) * COUNT_OF(use_cases)];
    int result_count;
} Bench;

static const char *format_choice(int index)
{
    return index == BENCH_TEXT ? "text" : index == BENCH_CSV ? "csv" : NULL;
}

static const OptionGroup bench_options = {
    "The evaluation",
    (const CommandOption[]){
        {.name = "gpus", .value = "N", .help = "one cluster size, in place of 8 and 80"},
        {.name = "cases", .value = "N", .help = "clusters of each size (default 100)"},
        {.name = "seed", .value = "N", .help = "the seed of the first case (default 1)"},
        {.name = "no-me", .help = "draw no +me profiles"},
        {.name = "wpm-cases",
         .value = "N",
         .help = "how many of the cases wpm runs on; 0 for none (default 10)"},
        {.name = "wpm-time-limit",
         .value = "SECONDS",
         .help = "wpm's time for each case (default 1; the paper's is 30)"},
        {.name = "format", .value = "FORMAT", .help = "what to write", .choices = format_choice},
        {0},
    },
};

static bool read_bench(const Args *args, Bench *bench, Error *error)
{
    bench->recipe.media = !args_flag(args, "no-me");
    if (!args_integer(args, "gpus", 1, CLUSTER_MAX_GPUS, &bench->recipe.gpus, error) ||
        !args_integer(args, "cases", 1, MOST_CASES, &bench->cases, error) ||
        !args_seed(args, "seed", &bench->recipe.seed, error) ||
        !args_integer(args, "wpm-cases", 0, MOST_CASES, &bench->wpm_cases, error) ||
        !args_seconds(args, "wpm-time-limit", &bench->wpm_seconds, error))
        return false;
    bench->wpm_cases = bench->wpm_seconds > 0 ? min_int(bench->wpm_cases, bench->cases) : 0;
    return true;
}

/* A terminal gets a count that runs; a log gets a line for each experiment. */
static void show_progress(const Experiment *experiment, int cases_done)
{
    const bool live = isatty(STDERR_FILENO);
    if (!live && cases_done < experiment->cases)
        return;
    AUTO(text_free) Text title = {0};
    evaluation_report_title(experiment, &title);
    fprintf(stderr, "%smigplan: %s: %d done%s", live ? "\r" : "", text_string(&title), cases_done,
            cases_done == experiment->cases ? "\n" : "");
}

static bool run_experiment(Bench *bench, const Experiment *experiment, Error *error)
{
    return evaluation_run(experiment, show_progress, &bench->results[bench->result_count++], error);
}

/* Means compare only over the same cases, so wpm's share is run for every method as well. */
static bool run_size(Bench *bench, int gpus, Error *error)
{
    for (int i = 0; i < COUNT_OF(use_cases); i++) {
        Experiment all = {bench->recipe, use_cases[i], bench->cases, 0};
        all.recipe.gpus = gpus;
        const Experiment with_wpm = {all.recipe, use_cases[i], bench->wpm_cases,
                                     bench->wpm_seconds};
        if ((with_wpm.cases < all.cases && !run_experiment(bench, &all, error)) ||
            (with_wpm.cases > 0 && !run_experiment(bench, &with_wpm, error)))
            return false;
    }
    return true;
}

static bool run_sizes(Bench *bench, Error *error)
{
    if (bench->recipe.gpus)
        return run_size(bench, bench->recipe.gpus, error);
    for (int i = 0; i < COUNT_OF(paper_sizes); i++) {
        if (!run_size(bench, paper_sizes[i], error))
            return false;
    }
    return true;
}

static bool run(const Args *args, Result *result, Error *error)
{
    Bench bench = {.recipe = generate_recipe(0, DEFAULT_SEED),
                   .cases = DEFAULT_CASES,
                   .wpm_cases = DEFAULT_WPM_CASES,
                   .wpm_seconds = 1};
    if (!read_bench(args, &bench, error) || !run_sizes(&bench, error))
        return false;
    if (args_choice(args, "format", BENCH_TEXT) == BENCH_CSV)
        evaluation_report_csv(bench.results, bench.result_count, &result->text);
    else
        evaluation_report_chart(bench.results, bench.result_count, &result->style, &result->text);
    return true;
}

const Command cmd_bench = {
    .name = "bench",
    .summary = "rerun the paper's evaluation of the methods",
    .description = "Run every method on generated clusters, for initial deployment, compaction and "
                   "reconfiguration, and report the paper's nine metrics: see migplan-methods(7). "
                   "It takes about a minute, nearly all of it in wpm.",
    .groups = {&bench_options, &output_options},
    .run = run,
};
