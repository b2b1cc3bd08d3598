#include "tui/cli/input.h"

#include "core/base/suggest.h"
#include "core/io/text/suggest_model.h"
#include "core/model/area.h"
#include "core/model/catalog.h"
#include "tui/cli/output.h"

const OptionGroup import_options = {
    "Reading dumps of a real cluster",
    (const Option[]){
        {.name = "node", .value = "NAME", .help = "the name of the only node"},
        {.name = "model",
         .value = "MODEL",
         .help = "the GPU model, where the input does not say",
         .choices = input_model_choice,
         .open = true},
        {.name = "gpus", .value = "N", .help = "the GPUs in a node, where the input does not say"},
        {.name = "config", .value = "NAME", .help = "which config of a mig-parted file"},
        {.name = "assume-free", .help = "treat a GPU with no instances as empty, with MIG on"},
        {0},
    },
};

const OptionGroup constraint_options = {
    "Constraints, added to the file's own",
    (const Option[]){
        {.name = "drain", .value = "NAME", .help = "empty a node or GPU", .repeats = true},
        {.name = "cordon",
         .value = "NAME",
         .help = "put nothing new on a node or GPU",
         .repeats = true},
        {.name = "pin", .value = "WORKLOAD", .help = "leave a workload as it is", .repeats = true},
        {0},
    },
};

const char *input_model_choice(int index)
{
    return index < catalog_count() ? catalog_model(index)->name : NULL;
}

const GpuModel *input_model(const char *typed, Error *error)
{
    const GpuModel *model = catalog_find(typed);
    if (model)
        return model;
    Text advice = {0};
    suggest_model(&(Registry){0}, typed, &advice);
    error_set(error, ERROR_INPUT, "unknown model '%s'; %s", typed, text_string(&advice));
    text_free(&advice);
    return NULL;
}

bool input_import_options(const Args *args, ImportOptions *options, Error *error)
{
    *options = (ImportOptions){.node = args_string(args, "node"),
                               .model = args_string(args, "model"),
                               .config = args_string(args, "config"),
                               .assume_free = args_flag(args, "assume-free")};
    return args_integer(args, "gpus", 1, CLUSTER_MAX_GPUS, &options->gpus, error);
}

int input_workload(const Cluster *cluster, const char *option, const char *name, Error *error)
{
    const int workload = cluster_find_workload(cluster, name);
    if (workload != NO_WORKLOAD)
        return workload;
    Suggestion suggestion = {.typed = name};
    for (int w = 0; w < cluster->workload_count; w++)
        suggest_offer(&suggestion, cluster->workloads[w].name);
    if (suggestion.best)
        error_set(error, ERROR_INPUT, "--%s: there is no workload '%s'; did you mean '%s'?", option,
                  name, suggestion.best);
    else
        error_set(error, ERROR_INPUT, "--%s: there is no workload '%s'; 'migplan show' names them",
                  option, name);
    return NO_WORKLOAD;
}

static bool close_gpus(const Args *args, bool drain, Cluster *cluster, Error *error)
{
    const char *option = drain ? "drain" : "cordon";
    const char *name;
    for (int cursor = 0; (name = args_next(args, option, &cursor));) {
        Area area;
        Error cause;
        if (!area_find(cluster, name, &area, &cause))
            return error_set(error, cause.kind, "--%s: %s", option, cause.message);
        (drain ? area_drain : area_cordon)(cluster, area);
    }
    return true;
}

static bool pin_workloads(const Args *args, Cluster *cluster, Error *error)
{
    const char *name;
    for (int cursor = 0; (name = args_next(args, "pin", &cursor));) {
        const int workload = input_workload(cluster, "pin", name, error);
        if (workload == NO_WORKLOAD)
            return false;
        cluster->workloads[workload].pinned = true;
    }
    return true;
}

Cluster *input_load(const Args *args, int first, Error *error)
{
    ImportOptions options;
    Loaded loaded;
    if (!input_import_options(args, &options, error) ||
        !load_files(args->operands + first, args->operand_count - first, &options, &loaded, error))
        return NULL;
    output_notes(text_string(&loaded.notes));
    Cluster *cluster = loaded.cluster;
    loaded.cluster = NULL;
    load_free(&loaded);
    if (close_gpus(args, true, cluster, error) && close_gpus(args, false, cluster, error) &&
        pin_workloads(args, cluster, error))
        return cluster;
    cluster_free(cluster);
    return NULL;
}
