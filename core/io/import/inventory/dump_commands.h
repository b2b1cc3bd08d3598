/* The commands that messages tell people to run. */
#ifndef CORE_IO_IMPORT_INVENTORY_DUMP_COMMANDS_H
#define CORE_IO_IMPORT_INVENTORY_DUMP_COMMANDS_H

#define SMI_COMMAND "'nvidia-smi -L; sudo nvidia-smi mig -lgi'"
#define KUBECTL_COMMAND                                                                       \
    "'kubectl get nodes,pods,deployments,replicasets,statefulsets,jobs,poddisruptionbudgets," \
    "resourcequotas,pvc,pv -A -o json'"
#define SLURM_COMMAND "'scontrol -d show node; scontrol -d show job'"
#define DRA_ADVICE "run 'kubectl get resourceslices,resourceclaims -A -o json'"
#define IMPORT_ADVICE                                                         \
    "on each node run " SMI_COMMAND "; with Kubernetes, run " KUBECTL_COMMAND \
    " and, for DRA, also " DRA_ADVICE

#endif
