/* The PLAN_FILE operand: a plan's JSON, or a scenario with a saved plan. */
#ifndef TUI_CLI_PLAN_INPUT_H
#define TUI_CLI_PLAN_INPUT_H

#include "core/io/plans/plan_record.h"
#include "tui/cli/args.h"

/* Start from {0} and release it with plan_input_free, also after a failure. */
typedef struct {
    const char *label; /* of the file, for messages */
    Text json;         /* decoded; empty for a scenario */
    PlanRecord record; /* filled in for a scenario */
} PlanInput;

/* Reads the first operand, and of a scenario the plan that --plan names. JSON is not parsed yet. */
bool plan_input_read(const Args *args, PlanInput *input, Error *error);
/* It borrows the record, which must have a plan. */
Report plan_input_report(const PlanInput *input);
void plan_input_free(PlanInput *input);

#endif
