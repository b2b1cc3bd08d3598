/* The commands that messages tell people to run. */
#ifndef CORE_IO_IMPORT_INVENTORY_DUMP_COMMANDS_H
#define CORE_IO_IMPORT_INVENTORY_DUMP_COMMANDS_H

#define SMI_COMMAND "'nvidia-smi -L; sudo nvidia-smi mig -lgi'"
#define KUBECTL_KINDS                                                                           \
    "nodes,pods,deployments,replicasets,statefulsets,jobs,poddisruptionbudgets,resourcequotas," \
    "pvc,pv"
#define KUBECTL_COMMAND "'kubectl get " KUBECTL_KINDS " -A -o json'"
#define SLURM_DUMP "scontrol -d show node; scontrol -d show job"
#define SLURM_COMMAND "'" SLURM_DUMP "'"
#define DRA_KINDS "resourceslices,resourceclaims"
#define DRA_ADVICE "run 'kubectl get " DRA_KINDS " -A -o json'"
#define IMPORT_ADVICE                                                         \
    "on each node run " SMI_COMMAND "; with Kubernetes, run " KUBECTL_COMMAND \
    " and, for DRA, also " DRA_ADVICE

#endif
