#include "core/generate/generate.h"
#include "core/io/scenario/write.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"

enum { DEFAULT_GPUS = 8, DEFAULT_SEED = 1, MOST_PENDING_PERCENT = 1000 };

static const char *kind_choice(int index)
{
    return index < RECIPE_KIND_COUNT ? generate_kind_names[index] : NULL;
}

static const OptionGroup recipe_options = {
    "The recipe",
    (const CommandOption[]){
        {.name = "kind",
         .value = "KIND",
         .help = "what the cluster is like (default paper)",
         .choices = kind_choice},
        {.name = "gpus", .value = "N", .help = "the size of the cluster (default 8)"},
        {.name = "seed", .value = "N", .help = "the same seed gives the same cluster (default 1)"},
        {.name = "model",
         .value = "MODEL",
         .help = "the GPU model (default A100-80GB)",
         .choices = input_model_choice,
         .open = true},
        {.name = "gpus-per-node",
         .value = "N",
         .help = "the size of a node (default 8, or less in small fleets)"},
        {.name = "used", .value = "PERCENT", .help = "GPUs that hold workloads (default 60)"},
        {.name = "pending",
         .value = "PERCENT",
         .help = "new work, as a share of capacity (default 60)"},
        {.name = "no-me", .help = "draw no +me profiles"},
        {.name = "groups", .help = "make some workloads groups of two or three instances"},
        {0},
    },
};

static bool check_kind(const Args *args, RecipeKind kind, Error *error)
{
    if (kind != RECIPE_PAPER && (args_string(args, "used") || args_string(args, "pending")))
        return error_set(error, ERROR_INPUT,
                         "--used and --pending are only for --kind paper; remove them, or --kind");
    if (kind == RECIPE_TIGHT && args_string(args, "model"))
        return error_set(error, ERROR_INPUT, "--kind tight has five models; remove --model");
    return true;
}

static bool read_recipe(const Args *args, Recipe *recipe, Error *error)
{
    const char *model = args_string(args, "model");
    const RecipeKind kind = (RecipeKind)args_choice(args, "kind", RECIPE_PAPER);
    int gpus = DEFAULT_GPUS;
    if (!check_kind(args, kind, error) ||
        !args_integer(args, "gpus", 1, CLUSTER_MAX_GPUS, &gpus, error))
        return false;
    *recipe = generate_recipe_of(kind, gpus, DEFAULT_SEED);
    recipe->media = !args_flag(args, "no-me");
    recipe->groups = args_flag(args, "groups");
    if (model)
        recipe->model = input_model(model, error);
    return recipe->model && args_seed(args, "seed", &recipe->seed, error) &&
           args_integer(args, "gpus-per-node", 1, CLUSTER_MAX_GPUS, &recipe->gpus_per_node,
                        error) &&
           args_integer(args, "used", 0, 100, &recipe->used_percent, error) &&
           args_integer(args, "pending", 0, MOST_PENDING_PERCENT, &recipe->pending_percent, error);
}

static bool run(const Args *args, Result *result, Error *error)
{
    Recipe recipe;
    AUTO_CLUSTER Cluster *cluster =
        read_recipe(args, &recipe, error) ? generate_cluster(&recipe, error) : NULL;
    if (!cluster)
        return false;
    scenario_write(cluster, &result->text);
    return true;
}

const Command cmd_generate = {
    .name = "generate",
    .summary = "make a seeded random cluster",
    .description = "Write a scenario with a random cluster, by default by the paper's recipe: see "
                   "migplan-methods(7).",
    .groups = {&recipe_options, &output_options},
    .run = run,
};
