/* The commands that start the full-screen interface. */
#include "tui/app/interface.h"
#include "tui/cli/command_list.h"
#include "tui/cli/input.h"

static const OptionGroup screen_options = {
    "The interface",
    (const CommandOption[]){
        {.name = "ascii", .help = "draw with ASCII characters only"},
        {.name = "no-mouse", .help = "leave the mouse to the terminal, for selecting text"},
        {0},
    },
};

static bool run(const Args *args, Result *result, Error *error)
{
    (void)result;
    InterfaceOptions options = {.paths = args->operands,
                                .path_count = args->operand_count,
                                .ascii = args_flag(args, "ascii"),
                                .no_mouse = args_flag(args, "no-mouse"),
                                .learn = args->command == &cmd_learn};
    return input_import_options(args, &options.import, error) && interface_run(&options, error);
}

const Command cmd_open = {
    .name = "",
    .description = "Plan the placement of workloads on NVIDIA MIG GPUs. Without a command, open "
                   "FILE in the full-screen interface, or choose from the built-in examples.",
    .examples =
        (const Example[]){
            {"Dump a Kubernetes cluster ('migplan import --help' has the other kinds):",
             "kubectl get no,po,deploy,rs,sts,job,pdb,quota,pvc,pv -A -o json >cluster.json"},
            {"Look at it, and try things out:", "migplan cluster.json"},
            {"Find room for the pending pods:", "migplan plan make-room cluster.json"},
            {"Empty a node, as a runbook:",
             "migplan plan drain cluster.json --drain NODE --format markdown"},
            {0}},
    .operands = {{.name = "FILE", .optional = true, .repeats = true}},
    .groups = {&screen_options, &import_options},
    .run = run,
};

const Command cmd_learn = {
    .name = "learn",
    .summary = "take the course on MIG placement",
    .description = "Play short lessons and practice puzzles on the real board. FILE is a lesson of "
                   "your own: see migplan-lesson(5).",
    .operands = {{.name = "FILE", .optional = true, .repeats = true}},
    .groups = {&screen_options},
    .run = run,
};
