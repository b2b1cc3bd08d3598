#include "core/write/text/text_report.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"
#include "tui/cli/output.h"
#include "tui/cli/planning.h"

static const OptionGroup own_options = {"Options",
                                        (const CommandOption[]){OPTION_TEXT_OR_JSON, {0}}};

static bool run(const Args *args, Result *result, Error *error)
{
    const GpuModel *model = args->operand_count ? input_model(args->operands[0], error) : NULL;
    if (args->operand_count && !model)
        return false;
    if (args_choice(args, "format", FORMAT_TEXT) == FORMAT_JSON)
        models_json(model, &result->text);
    else
        models_text(model, &result->style, &result->text);
    return true;
}

const Command cmd_models = {
    .name = "models",
    .summary = "list the GPU models, or draw one's legal placements",
    .description = "List the built-in GPU models, or draw where each profile of MODEL may start. "
                   "Both say which facts were seen on a real card and which are inferred.",
    .operands = {{.name = "MODEL", .choices = input_model_choice, .optional = true}},
    .groups = {&own_options, &output_options},
    .run = run,
};
