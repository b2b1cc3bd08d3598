#include "core/io/plans/plan_json.h"
#include "core/write/text/planned_report.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/plan_input.h"
#include "tui/cli/planning.h"

static const OptionGroup own_options = {
    "Options",
    (const CommandOption[]){OPTION_ANY_FORMAT, OPTION_PLAN, OPTION_ALL, {0}},
};

#define LACKS_CLUSTER                                                                            \
    "this plan lacks 'saved', as do those of migplan 0.2 and before, and so its cluster: the "   \
    "GPUs and "                                                                                  \
    "their models, the cordons, and the workloads' rules; add the scenario or the dump that it " \
    "was "                                                                                       \
    "made from, as in 'migplan export PLAN.json FILE...', or plan again"

/* Without the cluster there are only the steps to show. */
static bool write_old(const PlanInput *input, Format format, Result *result, Error *error)
{
    AUTO(planned_free) Planned planned = {0};
    if (!planned_parse(input->label, input->json.bytes, input->json.length, &planned, error))
        return false;
    if (format != FORMAT_TEXT && format != FORMAT_JSON) {
        Faults faults = {.path = input->label};
        faults_add(&faults, 1, "the %s format cannot be written: " LACKS_CLUSTER,
                   export_format_name(format));
        return faults_finish(&faults, error);
    }
    if (format == FORMAT_TEXT)
        planned_report(&planned, &result->text);
    else
        text_add(&result->text, input->json.bytes);
    output_notes("nothing was replayed: " LACKS_CLUSTER);
    result->falls_short = planned.falls_short;
    return true;
}

/* No option is silently without effect. */
static bool check_no_cluster_options(const Args *args, Error *error)
{
    const OptionGroup *const groups[] = {&constraint_options, &import_options};
    for (int g = 0; g < COUNT_OF(groups); g++) {
        for (const CommandOption *option = groups[g]->options; option->name; option++) {
            if (args_flag(args, option->name))
                return error_set(error, ERROR_INPUT,
                                 "--%s applies only to the FILE after an older plan; drop it, or "
                                 "add the scenario or the dump that the plan was made from",
                                 option->name);
        }
    }
    return true;
}

static bool run(const Args *args, Result *result, Error *error)
{
    const Format format = args_choice(args, "format", FORMAT_TEXT);
    AUTO(plan_input_free) PlanInput input = {0};
    AUTO_CLUSTER Cluster *given = NULL;
    if (!plan_input_read(args, &input, error))
        return false;
    if (args->operand_count > 1 && !input.json.length)
        return error_set(error, ERROR_INPUT, "%s holds its own cluster; give no other file",
                         input.label);
    if (args->operand_count > 1 ? !(given = input_load(args, 1, error))
                                : !check_no_cluster_options(args, error))
        return false;
    if (input.json.length &&
        !plan_json_read(input.label, (Span){input.json.bytes, input.json.length}, given,
                        &input.record, error))
        return false;
    if (!input.record.cluster)
        return write_old(&input, format, result, error);
    const Report report = plan_input_report(&input);
    result->falls_short = plan_falls_short(report.plan);
    return export_report(&report, format, &result->style, &result->text, error);
}

const Command cmd_export = {
    .name = "export",
    .summary = "write a plan in another format, without planning again",
    .description =
        "Print what 'migplan plan' would have printed for the plan in PLAN_FILE: JSON from "
        "--format json, or "
        "a scenario with a saved plan. The plan is replayed first, and the exit code is that of "
        "plan. Only "
        "JSON from migplan 0.2 or before needs FILE, the scenario or dump that it was made from.",
    .examples = (const Example[]){{"Turn the plan that was reviewed into a script:",
                                   "migplan export plan.json --format script -o plan.sh"},
                                  {0}},
    .operands = {{.name = "PLAN_FILE"}, {.name = "FILE", .optional = true, .repeats = true}},
    .groups = {&own_options, &constraint_options, &import_options, &output_options},
    .run = run,
};
