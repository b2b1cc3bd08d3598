#include "core/write/verdict_report.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/plan_input.h"
#include "tui/cli/planning.h"

static const OptionGroup own_options = {
    "Options",
    (const CommandOption[]){OPTION_TEXT_OR_JSON, OPTION_PLAN, OPTION_ALL, {0}},
};

/* A saved plan is read by way of its JSON, so that both kinds get the same answer. */
static bool read_plan(const Args *args, Planned *planned, Error *error)
{
    AUTO(plan_input_free) PlanInput input = {0};
    if (!plan_input_read(args, &input, error))
        return false;
    const Report report = plan_input_report(&input);
    return (!report.cluster || export_report(&report, FORMAT_JSON, NULL, &input.json, error)) &&
           planned_parse(input.label, input.json.bytes, input.json.length, planned, error);
}

/* What an import assumes matters to a new plan, and not to this question. */
static bool compare(const Args *args, const Planned *planned, Result *result, Error *error)
{
    ImportOptions options;
    Loaded loaded;
    if (!input_import_options(args, &options, error) ||
        !load_files(args->operands + 1, args->operand_count - 1, &options, &loaded, error))
        return false;
    AUTO(verdict_free) Verdict verdict = {0};
    const bool done = verify_dump(planned, loaded.cluster, &verdict, error);
    if (done && args_choice(args, "format", FORMAT_TEXT) == FORMAT_JSON)
        verdict_report_json(&verdict, &result->text);
    else if (done)
        verdict_report_text(&verdict, &result->style, &result->text);
    result->falls_short = verdict.state == VERDICT_DIVERGED;
    load_free(&loaded);
    return done;
}

static bool run(const Args *args, Result *result, Error *error)
{
    AUTO(planned_free) Planned planned = {0};
    return read_plan(args, &planned, error) && compare(args, &planned, result, error);
}

const Command cmd_verify = {
    .name = "verify",
    .summary = "say how far a fresh dump is through a plan",
    .description = "Compare a fresh dump of the cluster with a plan from --format json, or one "
                   "saved in a scenario. Say whether "
                   "the plan is not begun, under way or done, or list how the cluster has left it. "
                   "The exit code is then 1.",
    .operands = {{.name = "PLAN_FILE"}, {.name = "FILE", .repeats = true}},
    .groups = {&own_options, &import_options, &output_options},
    .run = run,
};
