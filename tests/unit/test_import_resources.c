/* What Kubernetes enforces beside slices: resources, quotas and volumes. */
#include "tests/unit/importing.h"
#include "tests/unit/kube_objects.h"

#define A A30("a", ZONE ": z1", "cpu: 20, memory: 64Gi, pods: 10, rdma/hca: 2")
#define B A30("b", ZONE ": z2", "cpu: 8, memory: 64Gi, pods: 10")
#define ONE(resources) USES(SMALL ": 1, " resources)
#define WEB_1 WEB("web-1", "nodeName: a, " ONE("cpu: 2"), "")
#define SIDECAR(cpu) "{restartPolicy: Always, resources: {requests: {cpu: " cpu "}}}"
#define STAGES                                                                                 \
    "overhead: {cpu: 250m}, initContainers: [" SIDECAR("1") ", " WANTS("cpu: 4") ", " SIDECAR( \
        "500m") "], " ONE("cpu: 2")
#define RESIZED(cpu) "containerStatuses: [{name: c, resources: {requests: {cpu: " cpu "}}}]"

static void requests_follow_the_schedulers_formula(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {A WEB("p", STAGES, ""), "ml/web requests cpu=5250m pods=1"},
        {A WEB("p", STAGES ", resources: {requests: {cpu: 7}}", ""),
         "ml/web requests cpu=7250m pods=1"},
        {A WEB("p", "nodeName: a, " ONE("cpu: 2"), RESIZED("3")), "ml/web requests cpu=3 pods=1"},
        {A WEB("p", "nodeName: a, " ONE("cpu: 99"),
               RESIZED("1") ", conditions: [{type: PodResizePending, reason: Infeasible}]"),
         "ml/web requests cpu=1 pods=1"},
        {A WEB("p", "containers: [{resources: {limits: {" SMALL ": 1, memory: 102400m}}}]", ""),
         "ml/web requests memory=103 pods=1"},
        {A WEB_1 WEB("p", ONE("cpu: 1"), ""),
         "ml/web-1 requests cpu=2 pods=1\nml/p requests cpu=1 pods=1"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        importing_expect(TEXT(cases[i][0]), cases[i][1], "");
}

static void nodes_have_what_other_pods_leave(void **state)
{
    (void)state;
    importing_expect(TEXT(A B WEB_1 POD("other", "nodeName: a, " USES("cpu: 1"), "")
                              POD("done", "nodeName: a, " USES("cpu: 8"), "phase: Succeeded")
                                  POD("next", USES("cpu: 4"), "nominatedNodeName: a")
                                      OBJECT("Pod", "going", "deletionTimestamp: x",
                                             "spec: {nodeName: b, " USES("cpu: 9") "}")),
                     "a resources cpu=15 pods=8\nb resources cpu=0 pods=9", "");
    /* A group takes its requests once. */
    importing_expect(TEXT(A B WEB("p", "nodeName: a, " USES(SMALL ": 2, rdma/hca: 1"), "")),
                     "a resources pods=10 rdma/hca=2\nb resources pods=10 rdma/hca=0", "");
    importing_expect(
        TEXT(A B WEB(
            "p", "containers: [{ports: [{hostPort: 80}], resources: {limits: {" SMALL ": 1}}}]", "")
                 POD("proxy",
                     "nodeName: b, hostNetwork: true, containers: [{ports: [{containerPort: 80}]}]",
                     "")),
        "a resources hostport/tcp-80=1 pods=10\nb resources hostport/tcp-80=0 pods=9", "");
}

static void gives_no_figures_where_pods_are_missing(void **state)
{
    (void)state;
    static const char real_node[] = OBJECT("Node", "cpu", "", "status: {nodeInfo: {bootID: b}}");
    AUTO(text_free) Text dump = text_format(A WEB_1 "%s", real_node);
    importing_expect_none(TEXT(dump.bytes), " resources ");
    importing_expect(
        TEXT(dump.bytes), "",
        "every pod is in ml, so idle instances may be in use, and CPU and memory are unknown");
    text_add(&dump,
             OBJECT("Pod", "cni",
                    "namespace: kube-system, ownerReferences: [{kind: DaemonSet, name: cni}]",
                    "spec: {nodeName: a, " USES("cpu: 1") "}"));
    importing_expect(TEXT(dump.bytes), "a resources cpu=19 pods=9",
                     "could not be checked: disruption budgets (no PodDisruptionBudgets), quotas "
                     "(no ResourceQuotas); ");
    text_add(&dump,
             IN_ML("ResourceQuota", "q", "spec: {}") IN_ML("PodDisruptionBudget", "b", "spec: {}"));
    importing_expect_none(TEXT(dump.bytes), "checked");
}

#define QUOTA(name, spec, used) \
    IN_ML("ResourceQuota", name, "spec: {" spec "}, status: {used: {" used "}}")
#define HARD "hard: {requests." SMALL ": 3, requests.cpu: 10, limits." SMALL ": 0, services: 1}"
#define CPU_ONLY POD("other", "nodeName: b, " USES("cpu: 3"), "")

static void quotas_have_what_other_pods_leave(void **state)
{
    (void)state;
    importing_expect(TEXT(A B WEB_1 CPU_ONLY WEB("web-2", ONE("cpu: 2"), "") QUOTA("q", HARD, "")),
                     "ml/q limits cpu=7 1g.6gb=3\nml/web quota ml/q\n"
                     "ml/web-2 1g.6gb pending service=ml/web quota_paid",
                     "");
    importing_expect(
        TEXT(A B WEB_1 CPU_ONLY QUOTA("q", HARD, "requests.cpu: 9, requests." SMALL ": 2")),
        "ml/q limits cpu=3 1g.6gb=2", "");
    importing_expect(
        TEXT(A WEB("p", "containers: [{resources: {limits: {cpu: 4, " SMALL ": 1}}}]", "")
                 QUOTA("q", "hard: {limits.cpu: 6, count/pods: 2, pods: 5}", "")),
        "ml/q limits limits.cpu=6 pods=2\nml/web requests cpu=4 limits.cpu=4 pods=1", "");
    importing_expect(
        TEXT(A WEB_1 IN_ML(
            "ReplicaSet", "web",
            "spec: {replicas: 4}, status: {replicas: 1, conditions: [{type: ReplicaFailure, "
            "status: 'True', message: 'pods \"x\" is forbidden: exceeded quota: q'}]}")),
        "",
        "ml/web: 3 more replicas cannot be created, and no plan places them: exceeded quota: q");
    importing_expect(TEXT(A WEB_1 QUOTA("q", "hard: {pods: 1}", "")
                              IN_ML("StatefulSet", "db",
                                    "spec: {replicas: 2, template: {spec: {" ONE("") "}}}")),
                     "", "ml/db: lacks 2 replicas, which no plan places; the quota q is full");
}

#define SCOPED                                                                                 \
    A B CPU_ONLY WEB("p", "nodeName: a, priorityClassName: high, " ONE("cpu: 2"), "")          \
        QUOTA("high",                                                                          \
              "hard: {cpu: 4}, scopeSelector: {matchExpressions: [{scopeName: "                \
              "PriorityClass, operator: In, values: [high]}]}",                                \
              "") QUOTA("long", "hard: {cpu: 9}, scopes: [NotTerminating, NotBestEffort]", "") \
            QUOTA("short", "hard: {cpu: 1}, scopes: [Terminating]", "")

static void quotas_keep_to_their_scopes(void **state)
{
    (void)state;
    importing_expect(
        TEXT(SCOPED),
        "ml/high limits cpu=4\nml/long limits cpu=6\nml/web quota ml/high\nml/web quota ml/long",
        "");
    importing_expect_none(TEXT(SCOPED), "ml/short");
}

#define MOUNTS "volumes: [{persistentVolumeClaim: {claimName: data}}], " ONE("")
#define CLAIM(mode) \
    IN_ML("PersistentVolumeClaim", "data", "spec: {accessModes: [" mode "], volumeName: v}")
#define IN_Z1                                                      \
    OBJECT("PersistentVolume", "v", "",                            \
           "spec: {nodeAffinity: {required: {nodeSelectorTerms: [" \
           "{matchExpressions: [{key: " ZONE ", operator: In, values: [z1]}]}]}}}")
#define MOUNTED WEB("p", "nodeName: a, " MOUNTS, "")

static void volumes_restrict_and_do_not_pin(void **state)
{
    (void)state;
    importing_expect(TEXT(A B MOUNTED CLAIM("ReadWriteOnce") IN_Z1),
                     "ml/web max_surge=0 only_on=z1\nml/web kept_off volume=z2\nml/p 1g.6gb a/0@0 "
                     "service=ml/web",
                     "ml/web: allows no second copy");
    importing_expect(TEXT(A B WEB("p", MOUNTS, "") CLAIM("ReadWriteMany") OBJECT(
                         "PersistentVolume", "v", "labels: {" ZONE ": z2__z11}", "spec: {}")),
                     "ml/web only_on=z2", "");
    importing_expect(TEXT(A B MOUNTED CLAIM("ReadWriteOnce")),
                     "ml/p 1g.6gb a/0@0 service=ml/web pinned",
                     "where volumes are (PersistentVolumes are missing)");
    /* Another pod keeps the disk attached to its node. */
    importing_expect(
        TEXT(A A30("b", ZONE ": z1", "") MOUNTED CLAIM("ReadWriteOnce") IN_Z1 POD(
            "other", "nodeName: a, volumes: [{persistentVolumeClaim: {claimName: data}}]", "")),
        "ml/web max_surge=0 only_on=a", "");
}

#define SOFT "{topologyKey: " ZONE ", labelSelector: {matchLabels: {app: web}}"

static void says_why_a_pod_waits(void **state)
{
    (void)state;
    importing_expect(
        TEXT(A NODE("b", CARD("A30", "1"), SMALL ": 4", "taints: [{key: k, effect: NoSchedule}]")
                 POD("p", "nodeSelector: {rack: r9}, " ONE(""),
                     "conditions: [{type: PodScheduled, status: 'False', message: '0/2 nodes are "
                     "available: 2 Insufficient a.b/c. preemption: 0/2 nodes are available: 2 "
                     "No.'}]")),
        "ml/p 1g.6gb pending\nml/p kept_off taint=b\nml/p kept_off selector=z1\n"
        "ml/p reason 0/2 nodes are available: 2 Insufficient a.b/c.",
        "ml/p: fits nowhere: its rules allow no node");
    importing_expect(TEXT(A WEB("p",
                                "topologySpreadConstraints: [" SOFT
                                ", whenUnsatisfiable: ScheduleAnyway}], " ONE(""),
                                "")),
                     "ml/web prefer_spread", "");
    importing_expect(
        TEXT(A WEB("p",
                   "affinity: {podAntiAffinity: {preferredDuringSchedulingIgnoredDuringExecution: "
                   "[{podAffinityTerm: " SOFT "}}]}}, " ONE(""),
                   "")),
        "ml/web prefer_spread", "");
}

#define WHOLE(name, product) NODE(name, CARD(product, "3"), "nvidia.com/gpu: 3", "")

static void whole_gpus_are_workloads(void **state)
{
    (void)state;
    importing_expect(TEXT(A WHOLE("w", "A30") WEB("p", "nodeName: w, " USES("nvidia.com/gpu: 2"),
                                                  "") POD("q", USES("nvidia.com/gpu: 1"), "")
                              QUOTA("q", "hard: {requests.nvidia.com/gpu: 4}", "")),
                     "ml/p.0 whole w/0@0 service=ml/web group=ml/p\nml/p.1 whole w/1@0 "
                     "service=ml/web group=ml/p\n"
                     "w/2 A30 idle=whole@0\nml/q whole pending quota_paid\nml/q limits whole=4",
                     "");
    importing_expect(
        TEXT(A WHOLE("t1", "Tesla-T4") WHOLE("t2", "Tesla-T4") WHOLE("l", "NVIDIA-L4")
                 WEB("p", "nodeName: t1, " USES("nvidia.com/gpu: 1"), "")),
        "ml/p whole t1/0@0 service=ml/web\nl/0 non-MIG idle=whole@0\nml/web only_on=t1,t2", "");
    importing_expect(TEXT(A WHOLE("w", "A30")), "w/0 A30 whole", "the input does not show its use");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(requests_follow_the_schedulers_formula),
        cmocka_unit_test(nodes_have_what_other_pods_leave),
        cmocka_unit_test(gives_no_figures_where_pods_are_missing),
        cmocka_unit_test(quotas_have_what_other_pods_leave),
        cmocka_unit_test(quotas_keep_to_their_scopes),
        cmocka_unit_test(volumes_restrict_and_do_not_pin),
        cmocka_unit_test(says_why_a_pod_waits),
        cmocka_unit_test(whole_gpus_are_workloads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
