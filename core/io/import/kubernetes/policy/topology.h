/* The domains into which a topologyKey divides the Nodes. Answers are kept, since thousands of
 * services ask about the same few keys. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_TOPOLOGY_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_TOPOLOGY_H

#include "core/io/import/kubernetes/api/api.h"

/* Start from `kube` and release it with topology_free. */
typedef struct {
    const Kube *kube;
    int **domains;
    int capacity;
    KeyMap keys;
    KeyMap counts;
} Topology;

/* LEVEL_COUNT for a key that a scenario has no name for. */
Level topology_level(const char *key);
/* By Node, a number below the count of Nodes, or NO_DOMAIN if it lacks the label. */
const int *topology_domains(Topology *topology, const char *key);
/* The domains with a Node that the pod's selectors allow, with GPUs or not. NULL allows all. */
int topology_count(Topology *topology, const char *key, const KubeGpuPod *pod);
void topology_free(Topology *topology);

#endif
