/* The commands that read a cluster and give it back: show, check and import. */
#include "core/io/disk/file.h"
#include "core/io/scenario/write.h"
#include "core/write/report/phrases.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/planning.h"

static bool run_show(const Args *args, Result *result, Error *error)
{
    PlanOptions options;
    if (!planning_options(args, GOAL_MAKE_ROOM, &options, error))
        return false;
    AUTO_CLUSTER Cluster *cluster = input_load(args, 0, error);
    Report report = {.cluster = cluster, .sink = output_sink(args, result)};
    const bool done = cluster && planning_find_rooms(args, cluster, &report.rooms, error) &&
                      planning_make_rooms(args, cluster, NULL, &options, &report.rooms, error) &&
                      export_report(&report, args_choice(args, "format", FORMAT_TEXT),
                                    &result->style, &result->text, error);
    rooms_free(&report.rooms);
    return done;
}

static const OptionGroup show_options = {
    "Options",
    (const CommandOption[]){OPTION_TEXT_OR_JSON, OPTION_WHY, OPTION_ALL, {0}},
};

const Command cmd_show = {
    .name = "show",
    .summary = "draw a cluster and its metrics",
    .description = "Draw the slices of each GPU, and say what is pending and why, what still fits "
                   "and how much is wasted. FILE is a scenario, or dumps as for 'migplan import'; "
                   "- is standard input.",
    .operands = {{.name = "FILE", .repeats = true}},
    .groups = {&show_options, &constraint_options, &import_options, &output_options},
    .run = run_show,
};

/* Fails with the first fault of each saved plan that has one. */
static bool check_plans(const SavedPlans *plans, const char *path, Error *error)
{
    bool sound = true;
    for (int i = 0; i < plans->count; i++) {
        if (plans->of[i].standing != STANDING_REFUSED)
            continue;
        const FileLine place = {file_label(path), plans->of[i].fault_line};
        AUTO(text_free) Text prefix = {0};
        error_write_place(place, &prefix);
        sound = error_add_at(error, ERROR_INPUT, place, plans->of[i].remark + prefix.length);
    }
    return sound;
}

static bool run_check(const Args *args, Result *result, Error *error)
{
    ImportOptions options;
    Loaded loaded;
    if (!input_import_options(args, &options, error) ||
        !(args->operand_count == 1
              ? load_work(args->operands, 1, NULL, &options, &loaded, error)
              : load_files(args->operands, args->operand_count, &options, &loaded, error)))
        return false;
    input_print_notes(args, &loaded);
    const bool sound = check_plans(&loaded.plans, args->operands[0], error);
    text_add(&result->text, "valid: ");
    phrase_inventory(loaded.cluster, &result->text);
    text_add_char(&result->text, '\n');
    load_free(&loaded);
    return sound;
}

const Command cmd_check = {
    .name = "check",
    .summary = "validate a file",
    .description = "Report the faults in a scenario or a dump, each with its line and the likely "
                   "fix. The exit code is 0 if there are none, and otherwise 2.",
    .operands = {{.name = "FILE", .repeats = true}},
    .groups = {&import_options},
    .run = run_check,
};

static bool run_import(const Args *args, Result *result, Error *error)
{
    AUTO_CLUSTER Cluster *cluster = input_load(args, 0, error);
    if (!cluster)
        return false;
    scenario_write(cluster, &result->text);
    return true;
}

const Command cmd_import = {
    .name = "import",
    .summary = "turn the state of a real cluster into a scenario",
    .description =
        "Write a scenario from dumps of Kubernetes, Slurm, nvidia-smi or a monitoring system, or "
        "from a mig-parted config. The format is recognised by content, and whatever had to be "
        "assumed is noted on standard error. migplan-import(7) says how to collect each.",
    .examples =
        (const Example[]){
            {"Kubernetes; under DRA, add resourceslices,resourceclaims,deviceclasses:",
             "kubectl get no,po,deploy,rs,sts,job,pdb,quota,pvc,pv -A -o json | migplan import -"},
            {"Slurm:", "{ scontrol -d show node; scontrol -d show job; } | migplan import -"},
            {"One node, by itself:",
             "{ nvidia-smi -L; sudo nvidia-smi mig -lgi; } | migplan import -"},
            {0}},
    .operands = {{.name = "FILE", .repeats = true}},
    .groups = {&import_options, &constraint_options, &output_options},
    .run = run_import,
};
