#include "tui/cli/input.h"

#include <string.h>

#include "core/base/suggest.h"
#include "core/io/plans/policy.h"
#include "core/io/text/suggest_model.h"
#include "core/model/catalog.h"
#include "core/model/short_names.h"
#include "tui/cli/output.h"

const OptionGroup import_options = {
    "Reading dumps of a real cluster",
    (const CommandOption[]){
        {.name = "node", .value = "NAME", .help = "the name of the only node"},
        {.name = "model",
         .value = "MODEL",
         .help = "the GPU model, where the input does not say",
         .choices = input_model_choice,
         .open = true},
        {.name = "gpus", .value = "N", .help = "the GPUs in a node, where the input does not say"},
        {.name = "config", .value = "NAME", .help = "which config of a mig-parted file"},
        {.name = "assume-free", .help = "treat a GPU with no instances as empty, with MIG on"},
        {.name = "policy",
         .value = "FILE",
         .help = "add prices, pins and the like, by patterns of names"},
        {.name = "quiet", .help = "print no notes on what was assumed or left out"},
        {0},
    },
};

const OptionGroup constraint_options = {
    "Constraints, added to the file's own",
    (const CommandOption[]){
        {.name = "drain",
         .value = "NAME",
         .help = "empty a GPU, node, zone or pool",
         .repeats = true},
        {.name = "cordon", .value = "NAME", .help = "put nothing new there", .repeats = true},
        {.name = "undrain", .value = "NAME", .help = "lift a drain or a cordon", .repeats = true},
        {.name = "fail",
         .value = "NAME",
         .help = "lose it: what runs there becomes pending",
         .repeats = true},
        {.name = "pin",
         .value = "PATTERN",
         .help = "leave these workloads as they are",
         .repeats = true},
        {.name = "unpin",
         .value = "PATTERN",
         .help = "let a plan move or place them",
         .repeats = true},
        {.name = "max-per-gpu",
         .value = "N",
         .help = "the most replicas on a GPU, for services that set none"},
        {.name = "max-per-node",
         .value = "N",
         .help = "the most replicas on a node, for services that set none"},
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
    AUTO(text_free) Text advice = {0};
    suggest_model(&(Registry){0}, typed, &advice);
    error_set(error, ERROR_INPUT, "unknown model '%s'; %s", typed, text_string(&advice));
    return NULL;
}

bool input_import_options(const Args *args, ImportOptions *options, Error *error)
{
    *options = (ImportOptions){.node = args_string(args, "node"),
                               .model = args_string(args, "model"),
                               .config = args_string(args, "config"),
                               .policy = args_string(args, "policy"),
                               .assume_free = args_flag(args, "assume-free")};
    return args_integer(args, "gpus", 1, CLUSTER_MAX_GPUS, &options->gpus, error);
}

void input_print_notes(const Args *args, const Loaded *loaded)
{
    if (!args_flag(args, "quiet"))
        output_notes(text_string(&loaded->notes));
}

int input_workload(const Cluster *cluster, const char *option, const char *name, Error *error)
{
    int workload = cluster_find_workload(cluster, name);
    if (workload == NO_WORKLOAD) {
        AUTO(text_free) Text whole = {0};
        short_add_whole(cluster, name, &whole);
        workload = cluster_find_workload(cluster, text_string(&whole));
    }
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

static void mark_for_maintenance(Cluster *cluster, Area area)
{
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;)
        cluster->nodes[cluster->gpus[gpu].node].maintain = true;
}

typedef struct {
    const char *option;
    void (*apply)(Cluster *cluster, Area area);
    bool whole_nodes;
} AreaEdit;

static const AreaEdit area_edits[] = {
    {"drain", area_drain, false},
    {"cordon", area_cordon, false},
    {"undrain", area_undrain, false},
    {"fail", area_fail, false},
    {"maintain", mark_for_maintenance, true},
};

static bool edit_area(const AreaEdit *edit, const char *name, Cluster *cluster, Error *error)
{
    Area area;
    Error cause;
    /* Short names take a while to work out. */
    if (!area_find(cluster, name, &area, &cause) && !short_find_area(cluster, name, &area, &cause))
        return error_set(error, cause.kind, "--%s: %s", edit->option, cause.message);
    if (edit->whole_nodes && area.kind == AREA_GPU)
        return error_set(error, ERROR_INPUT, "--%s takes whole nodes, and '%s' is a GPU; name %s",
                         edit->option, name, cluster_node_of(cluster, area.index)->name);
    edit->apply(cluster, area);
    return true;
}

/* In the order given, so that --drain ZONE --undrain NODE spares that node. */
static bool edit_areas(const Args *args, Cluster *cluster, Error *error)
{
    for (const Setting *given = args->settings;
         given != END_OF(args->settings, args->setting_count); given++) {
        for (int i = 0; i < COUNT_OF(area_edits); i++) {
            if (strcmp(given->option->name, area_edits[i].option) == 0 &&
                !edit_area(&area_edits[i], given->value, cluster, error))
                return false;
        }
    }
    return true;
}

static bool limit_services(const Args *args, const char *option, Level level, Cluster *cluster,
                           Error *error)
{
    int most = NO_LIMIT;
    if (!args_integer(args, option, 1, CLUSTER_MAX_WORKLOADS, &most, error))
        return false;
    for (int s = 0; s < cluster->service_count; s++) {
        if (cluster->services[s].max_per[level] == NO_LIMIT)
            cluster->services[s].max_per[level] = most;
    }
    if (most != NO_LIMIT && !cluster->service_count) {
        AUTO(text_free) Text note = {0};
        text_addf(&note, "--%s has no effect: no workload has the key service or replicas", option);
        output_notes(note.bytes);
    }
    return true;
}

/* A name is that of a workload, or else a pattern for workloads or their services. */
static bool set_pins(const char *option, const char *name, Cluster *cluster, Error *error)
{
    const bool pinned = strcmp(option, "pin") == 0;
    const bool exact = cluster_find_workload(cluster, name) != NO_WORKLOAD;
    bool any = false;
    for (int w = 0; !exact && w < cluster->workload_count; w++) {
        const Service *service = cluster_service(cluster, w);
        if (policy_matches(name, cluster->workloads[w].name) ||
            (service && policy_matches(name, service->name))) {
            cluster->workloads[w].pinned = pinned;
            any = true;
        }
    }
    if (!any && !exact && strpbrk(name, "*?[")) {
        AUTO(text_free) Text note = text_format("--%s: '%s' matches no workload", option, name);
        output_notes(note.bytes);
        return true;
    }
    const int workload = any ? NO_WORKLOAD : input_workload(cluster, option, name, error);
    if (workload != NO_WORKLOAD)
        cluster->workloads[workload].pinned = pinned;
    return any || workload != NO_WORKLOAD;
}

/* In the order given, so that an --unpin can spare one of those that a pattern has pinned. */
static bool pin_workloads(const Args *args, Cluster *cluster, Error *error)
{
    for (const Setting *given = args->settings;
         given != END_OF(args->settings, args->setting_count); given++) {
        const char *option = given->option->name;
        if ((strcmp(option, "pin") == 0 || strcmp(option, "unpin") == 0) &&
            !set_pins(option, given->value, cluster, error))
            return false;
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
    input_print_notes(args, &loaded);
    Cluster *cluster = loaded.cluster;
    loaded.cluster = NULL;
    load_free(&loaded);
    if (edit_areas(args, cluster, error) && pin_workloads(args, cluster, error) &&
        limit_services(args, "max-per-gpu", LEVEL_GPU, cluster, error) &&
        limit_services(args, "max-per-node", LEVEL_NODE, cluster, error))
        return cluster;
    cluster_free(cluster);
    return NULL;
}
