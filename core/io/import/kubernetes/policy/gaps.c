/* What a dump of Kubernetes lacks. kubectl prints the same for a kind that has no objects as for
 * one that was not asked for. */
#include <string.h>

#include "core/io/import/kubernetes/policy/stages.h"

/* Every real node runs pods of DaemonSets, such as its network's. */
static bool lacks_daemons(const Kube *kube)
{
    for (int n = 0; n < kube->node_count && !kube->has_daemons; n++) {
        if (kube->nodes[n].has_kubelet)
            return true;
    }
    return false;
}

bool gaps_hide_use(const Kube *kube)
{
    return !kube_shows_use(kube) || lacks_daemons(kube);
}

/* NULL if there are several. */
static const char *only_namespace(const Kube *kube)
{
    const char *space = NULL;
    for (const KubePod *pod = kube->pods; pod != END_OF(kube->pods, kube->pod_count); pod++) {
        if (pod->is_planned)
            continue;
        if (space && !pod_sets_same_space(space, pod->space))
            return NULL;
        space = pod->space;
    }
    return space;
}

static void add_gap(Text *gaps, bool is_there, const char *gap)
{
    if (is_there)
        text_addf(gaps, "%s%s", gaps->length ? ", " : "", gap);
}

static void add_namespaces(const Kube *kube, Text *gaps)
{
    const char *space = only_namespace(kube);
    if (!space && !lacks_daemons(kube))
        return;
    add_gap(gaps, true, "what runs in other namespaces (");
    if (space)
        text_addf(gaps, "every pod is in %s", excerpt(space).text);
    else
        text_add(gaps, "no pod is of a DaemonSet");
    text_addf(gaps, ", so idle instances may be in use, and %s)",
              gaps_hide_use(kube) ? "CPU and memory are unknown" : "nodes may have less room");
}

void gaps_note(const PodSets *sets)
{
    const Kube *kube = sets->kube;
    AUTO(text_free) Text gaps = {0};
    if (kube->has_pods) {
        add_gap(&gaps, !kube->budget_count, "disruption budgets (no PodDisruptionBudgets)");
        add_gap(&gaps, !kube->quota_count, "quotas (no ResourceQuotas)");
        add_gap(&gaps, !kube->node_count, "CPU and memory (no Nodes)");
        add_namespaces(kube, &gaps);
    }
    add_gap(&gaps, sets->gaps & GAP_VOLUME_CLAIMS, "volumes (PersistentVolumeClaims are missing)");
    add_gap(&gaps, sets->gaps & GAP_VOLUMES, "where volumes are (PersistentVolumes are missing)");
    add_gap(&gaps, sets->gaps & GAP_DEPLOYMENTS,
            "whether a pod may have a second copy (Deployments are missing)");
    add_gap(&gaps, sets->gaps & GAP_JOBS, "when jobs end (Jobs are missing)");
    AUTO(text_free) Text note = {0};
    if (gaps.length)
        text_addf(&note, "could not be checked: %s; ", gaps.bytes);
    kube_add_forbidden(kube, &note);
    if (kube->forbidden.length)
        inventory_note(sets->inventory, NULL, "%s; ask for the right to list them", note.bytes);
    else if (gaps.length)
        inventory_note(sets->inventory, NULL, "%sif the cluster has any, run " KUBECTL_COMMAND,
                       note.bytes);
}
