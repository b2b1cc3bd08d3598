/* What the commands that plan have in common. */
#ifndef TUI_CLI_PLANNING_H
#define TUI_CLI_PLANNING_H

#include "tui/cli/args.h"

extern const OptionGroup limit_options;
/* Those of them that bear on the recovery from a failure. */
extern const OptionGroup recovery_options;
extern const OptionGroup weight_options;
/* --buy and --maintain. */
extern const OptionGroup node_options;

/* Options that several commands list in their own group. */
#define OPTION_TEXT_OR_JSON                                           \
    {                                                                 \
        .name = "format", .value = "FORMAT", .help = "what to write", \
        .choices = planning_text_or_json                              \
    }
#define OPTION_ANY_FORMAT                                             \
    {                                                                 \
        .name = "format", .value = "FORMAT", .help = "what to write", \
        .choices = planning_any_format                                \
    }
#define OPTION_PLAN                                                                         \
    {                                                                                       \
        .name = "plan", .value = "NAME", .help = "which of the plans that a scenario holds" \
    }
#define OPTION_ALL                                                                      \
    {                                                                                   \
        .name = "all", .help = "leave nothing out of the text, however large the fleet" \
    }
#define OPTION_WHY                                                                        \
    {                                                                                     \
        .name = "why", .value = "WORKLOAD",                                               \
        .help = "say why a workload is pending, and what would place it", .repeats = true \
    }

/* Choices. A format's index is its Format. */
const char *planning_goal_choice(int index);
const char *planning_text_or_json(int index);
const char *planning_any_format(int index);

/* The defaults, changed by whichever planning options were given. Fails with ERROR_INPUT if one
 * does not suit the goal or the method. */
bool planning_options(const Args *args, Goal goal, PlanOptions *options, Error *error);
/* The same, for the goal that the first operand names. */
bool planning_goal_options(const Args *args, PlanOptions *options, Error *error);

/* The options, with a share of their time limit. Their deadline is that of the whole process, less
 * enough to write the result. */
PlanOptions planning_timed(const Args *args, const Cluster *cluster, const PlanOptions *options,
                           double share);

/* Looks up the workloads of --why, without planning yet. Release `rooms` with rooms_free,
 * also after a failure. */
bool planning_find_rooms(const Args *args, const Cluster *cluster, Rooms *rooms, Error *error);
/* Plans room for each, starting from where the plan ends or, with NULL, from the cluster as it is.
 */
bool planning_make_rooms(const Args *args, const Cluster *cluster, const Plan *plan,
                         const PlanOptions *options, Rooms *rooms, Error *error);

#endif
