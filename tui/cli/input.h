/* From the FILE operands and their options to a cluster. */
#ifndef TUI_CLI_INPUT_H
#define TUI_CLI_INPUT_H

#include "core/io/load.h"
#include "tui/cli/args.h"

/* What a dump may not say for itself. */
extern const OptionGroup import_options;
/* The options that edit the cluster once it is read: --drain, --pin and the like. */
extern const OptionGroup constraint_options;

/* The catalog's names, as Choices. */
const char *input_model_choice(int index);
/* NULL, with ERROR_INPUT and a suggestion, if the catalog has no such model. */
const GpuModel *input_model(const char *typed, Error *error);

bool input_import_options(const Args *args, ImportOptions *options, Error *error);
/* To standard error, unless --quiet is given. */
void input_print_notes(const Args *args, const Loaded *loaded);

/* Loads the operands from `first` on, tells the user what an importer assumed, and applies
 * constraint_options and --maintain. The caller frees the cluster. NULL on failure. */
Cluster *input_load(const Args *args, int first, Error *error);

/* NO_WORKLOAD, with ERROR_INPUT and a suggestion, if the option's value names none. */
int input_workload(const Cluster *cluster, const char *option, const char *name, Error *error);

#endif
