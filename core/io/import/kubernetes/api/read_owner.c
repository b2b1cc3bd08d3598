/* The objects that own pods: Deployments, Jobs and the like. */
#include <string.h>

#include "core/io/import/kubernetes/api/api.h"

OwnerRole owner_role(const char *kind)
{
    static const struct {
        const char *kind;
        OwnerRole role;
    } roles[] = {
        {"ReplicaSet", ROLE_REPLICAS},
        {"Deployment", ROLE_REPLICAS},
        {"ReplicationController", ROLE_REPLICAS},
        {"StatefulSet", ROLE_ORDINALS},
        {"DaemonSet", ROLE_DAEMON},
        {"RayCluster", ROLE_RAY},
        {"Job", ROLE_JOB},
        {"CronJob", ROLE_JOB},
        {"JobSet", ROLE_JOB},
        {"TrainJob", ROLE_JOB},
        {"PyTorchJob", ROLE_JOB},
        {"TFJob", ROLE_JOB},
        {"MPIJob", ROLE_JOB},
        {"XGBoostJob", ROLE_JOB},
        {"PaddleJob", ROLE_JOB},
        {"JAXJob", ROLE_JOB},
        {"RayJob", ROLE_JOB},
        {"Workflow", ROLE_JOB},
    };
    for (int i = 0; i < COUNT_OF(roles); i++) {
        if (strcmp(roles[i].kind, kind) == 0)
            return roles[i].role;
    }
    return ROLE_UNKNOWN;
}

static int read_max_surge(const Value *spec)
{
    if (field_is(spec, "strategy.type", "Recreate"))
        return 0;
    const char *surge = value_text_at(spec, "strategy.rollingUpdate.maxSurge");
    const int share =
        field_share(*surge ? surge : "25%", max_int(value_int_at(spec, "replicas"), 1));
    return share < 0 ? NO_LIMIT : share;
}

static int earlier(int a, int b)
{
    return a < 0 || (b >= 0 && b < a) ? b : a;
}

static int read_deadline(const char *kind, const Value *object)
{
    const Value *spec = value_get(object, "spec");
    const int kueue = field_count(
        field_find(value_at(object, "metadata.labels"), "kueue.x-k8s.io/max-exec-time-seconds"));
    int deadline = earlier(value_int_at(spec, "activeDeadlineSeconds"),
                           value_int_at(spec, "runPolicy.activeDeadlineSeconds"));
    /* Kueue's clock starts no later than the job's. */
    deadline = earlier(deadline, kueue && kueue < FIELD_MAX_COUNT ? kueue : -1);
    if (deadline < 0 || strcmp(kind, "RayJob") != 0)
        return deadline;
    /* A RayJob's pods outlive it unless it shuts them down. */
    const int after = max_int(value_int_at(spec, "ttlSecondsAfterFinished"), 0);
    return field_is(spec, "shutdownAfterJobFinishes", "true") && after <= INT32_MAX - deadline
               ? deadline + after
               : -1;
}

/* The first rule that matches an evicted pod decides. SIGKILL and SIGTERM give 137 and 143. */
static bool survives_disruption(const Value *rules)
{
    for (const Value *rule = value_items(rules); rule; rule = rule->next) {
        const bool ignores = field_is(rule, "action", "Ignore");
        for (const Value *each = value_items(value_get(rule, "onPodConditions")); each;
             each = each->next) {
            if (field_is(each, "type", "DisruptionTarget") && !field_is(each, "status", "False"))
                return ignores;
        }
        const Value *codes = value_at(rule, "onExitCodes.values");
        const bool negated = field_is(rule, "onExitCodes.operator", "NotIn");
        if (codes && !ignores &&
            (field_list_has(codes, "137") != negated || field_list_has(codes, "143") != negated))
            return false;
    }
    return false;
}

static bool mentions_gpus(const Value *value)
{
    bool found =
        value && (strstr(value->key, "nvidia.com/") || strcmp(value->key, "resourceClaims") == 0);
    for (const Value *each = value ? value->first : NULL; each && !found; each = each->next)
        found = strcmp(each->key, "nodeSelector") != 0 && mentions_gpus(each);
    return found;
}

void read_owner(ValueStore *store, const Value *object, KubeOwner *owner)
{
    const Value *spec = value_get(object, "spec");
    const char *started = value_text_at(object, "status.startTime");
    owner->controller = value_store_keep(store, field_controller(object), NULL);
    owner->max_surge = strcmp(owner->kind, "Deployment") == 0 ? read_max_surge(spec) : NO_LIMIT;
    owner->deadline = read_deadline(owner->kind, object);
    owner->started = field_time(*started ? started : value_text_at(object, "status.startedAt"));
    /* A manifest has no status, and its replicas are pending pods. */
    const bool is_live = !manifest_recognise(object);
    owner->missing = !is_live ? 0
                              : value_int_at(spec, "replicas") -
                                    max_int(value_int_at(object, "status.replicas"), 0);
    for (const Value *each = value_items(value_at(object, "status.conditions")); each;
         each = each->next) {
        if (field_is(each, "type", "ReplicaFailure") && field_is(each, "status", "True"))
            owner->failure = value_store_text(store, value_text_at(each, "message"));
    }
    const Value *template = value_at(spec, "template.spec");
    owner->asks_for_gpus =
        (owner->failure || owner->missing > 0) && (!template || mentions_gpus(template));
    owner->survives_disruption = survives_disruption(value_at(spec, "podFailurePolicy.rules"));
}

const char *kube_name_owner(const Kube *kube, const KubePod *pod, Text *name)
{
    const Value *reference = pod->gpu->controller;
    const bool is_replica_set = field_is(reference, "kind", "ReplicaSet");
    const KubeOwner *owner = kube_find_owner(kube, pod->space, reference);
    if (is_replica_set && owner && owner->controller)
        reference = owner->controller;
    text_add(name, value_text_at(reference, "name"));
    const char *hash = field_text(pod->labels, "pod-template-hash");
    const char *dash = strrchr(name->bytes, '-');
    if (!is_replica_set || owner || !*hash || !dash || strcmp(dash + 1, hash) != 0)
        return value_text_at(reference, "kind");
    text_truncate(name, (size_t)(dash - name->bytes));
    return "Deployment";
}
