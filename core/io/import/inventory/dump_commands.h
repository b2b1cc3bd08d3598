/* The commands that messages tell people to run. */
#ifndef CORE_IO_IMPORT_INVENTORY_DUMP_COMMANDS_H
#define CORE_IO_IMPORT_INVENTORY_DUMP_COMMANDS_H

#define SMI_COMMAND "'nvidia-smi -L; sudo nvidia-smi mig -lgi'"
#define DRA_ADVICE "run 'kubectl get resourceslices,resourceclaims -A -o json'"
#define IMPORT_ADVICE "on each node run " SMI_COMMAND " or, with DRA, " DRA_ADVICE

#endif
