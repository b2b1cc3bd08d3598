/* Kubernetes' policy as the rules of a scenario. */
#include "tests/unit/importing.h"

#define FILE_NAME "kubernetes/policy.yaml"
#define REQUIRED "requiredDuringSchedulingIgnoredDuringExecution"
#define APART(app, key)                                                                    \
    "affinity: {podAntiAffinity: {" REQUIRED ": [{labelSelector: {matchLabels: {app: " app \
    "}}, topologyKey: " key "}]}}"
#define SPREAD(key, more)                                                                 \
    "topologySpreadConstraints: [{maxSkew: 1, labelSelector: {matchLabels: {app: web}}, " \
    "topologyKey: " key ", " more "}]"
#define NODE "kubernetes.io/hostname"
#define ZONE "topology.kubernetes.io/zone"
#define ONE "containers: [{resources: {limits: {nvidia.com/mig-1g.6gb: 1}}}]"
#define POD(metadata, spec) \
    "---\nkind: Pod\nmetadata: {name: p, namespace: ml, " metadata "}\nspec: {" spec "}\n"
#define OWNED(kind) "ownerReferences: [{kind: " kind ", name: o}]"
#define ON_C "nodeName: c, restartPolicy: Always, " ONE
#define OBJECT(kind, rest) "---\nkind: " kind "\nmetadata: {name: o, namespace: ml}\n" rest "\n"
#define WEB_1 "ml/web-1 1g.6gb a/0@0 service=ml/web"
#define WEB_2 "ml/web-2 1g.6gb b/0@0 service=ml/web"
#define P "ml/p 1g.6gb c/0@0"

/* Both replicas get this line of their spec. */
#define WITH(line)                                     \
    (Dump)                                             \
    {                                                  \
        FILE_NAME, "restartPolicy: Always", line, NULL \
    }
#define PLUS(objects)                  \
    (Dump)                             \
    {                                  \
        FILE_NAME, NULL, NULL, objects \
    }

static void reads_nodes_and_services(void **state)
{
    (void)state;
    importing_expect(WITH("priority: -5"),
                     "a gpu-operator zone=z1 pool=fast assumed=starts\n"
                     "a/0 A30 idle=1g.6gb@1,1g.6gb@2,1g.6gb@3\n"
                     "ml/web max_surge=2 priority=-5\n" WEB_1 "\n" WEB_2 "\n"
                     "3 GPUs, 2 running, 10 idle, 0 pending",
                     "no starts");
    importing_expect((Dump){FILE_NAME, "RollingUpdate", "Recreate", NULL}, "ml/web max_surge=0",
                     "ml/web: allows no second copy");
    importing_expect((Dump){FILE_NAME, "{name: web,", "{name: other,", NULL}, "ml/web",
                     "(Deployments are missing)");
    importing_expect((Dump){FILE_NAME, "status: \"True\"", "status: Unknown", NULL},
                     "c/0 A30 cordoned idle=1g.6gb@0,1g.6gb@1,1g.6gb@2,1g.6gb@3", "not Ready");
    importing_expect((Dump){FILE_NAME, "zone: z1, karpenter.sh/nodepool: fast",
                            "zone: b, karpenter.sh/nodepool: z2", NULL},
                     "a gpu-operator zone=zone-b pool=pool-z2 assumed=starts",
                     "the zone b is called zone-b");
}

static void names_allowed_nodes_briefly(void **state)
{
    (void)state;
    importing_expect(WITH("nodeSelector: {rack: r1}"), "ml/web max_surge=2 only_on=fast", "");
    importing_expect(WITH("affinity: {nodeAffinity: {" REQUIRED ": {nodeSelectorTerms: ["
                          "{matchExpressions: [{key: rack, operator: NotIn, values: [r1]}]}, "
                          "{matchFields: [{key: metadata.name, operator: In, values: [a]}]}]}}}"),
                     "ml/web max_surge=2 only_on=slow,z1", "");
    importing_expect(WITH("nodeSelector: {rack: r9}"), WEB_1 " pinned",
                     "allow a new copy on no node");
    importing_expect(WITH("nodeSelector: {nvidia.com/mig.config: x}"), WEB_1 " pinned",
                     "which a repartition changes");
    const char *const taint = "spec: {taints: [{key: k, value: v, effect: NoSchedule}]}";
    importing_expect((Dump){FILE_NAME, "spec: {}", taint,
                            POD("", "tolerations: [{key: k, operator: Exists}], " ONE)},
                     "ml/web max_surge=2 only_on=slow,z2\nml/p 1g.6gb pending", "");
}

static void keeps_pods_apart(void **state)
{
    (void)state;
    importing_expect(WITH(APART("web", NODE)), "ml/web max_per_node=1 max_surge=2\n" WEB_1, "");
    importing_expect(WITH(APART("web", ZONE)),
                     "ml/web max_per_zone=1 max_surge=2\n" WEB_1 " only_on=slow,z2\n" WEB_2
                     " only_on=z1",
                     "ml/web (2 pods): can only move to another zone");
    importing_expect(WITH(APART("web", "rack")), WEB_1 " pinned", "neither the node nor the zone");
    /* The rule of a pod without a GPU binds the others too. */
    importing_expect(PLUS(POD("", "nodeName: c, " APART("web", NODE))),
                     "ml/web max_surge=2 only_on=fast", "");
    importing_expect(PLUS(POD(OWNED("ReplicaSet"), ON_C ", " APART("web", NODE))),
                     "ml/web max_surge=2 only_on=fast\n" P " service=ml/o pinned",
                     "ml/p: pinned: its anti-affinity is to workloads outside its service");
    importing_expect(WITH("affinity: {podAffinity: {" REQUIRED ": [{topologyKey: rack}]}}"),
                     WEB_1 " pinned", "cannot express its affinity");
}

static void turns_spread_into_a_safe_limit(void **state)
{
    (void)state;
    importing_expect(WITH(SPREAD(NODE, "")), "ml/web max_per_node=1 max_surge=1",
                     "max_per_node: 1");
    /* One replica in each of two zones: either zone may go up to two. */
    importing_expect(WITH(SPREAD(ZONE, "")),
                     WEB_1 " only_on=slow,z2\nml/web max_per_zone=2 max_surge=1", "");
    importing_expect(WITH(SPREAD(ZONE, "minDomains: 3")), "ml/web max_per_zone=1 max_surge=1", "");
    importing_expect(WITH(SPREAD("rack", "")), WEB_1 " pinned", "its spread constraint");
    importing_expect(WITH(SPREAD("rack", "whenUnsatisfiable: ScheduleAnyway")), WEB_1, "");
}

#define BUDGET(rest) \
    OBJECT("PodDisruptionBudget", "spec: {selector: {matchLabels: {app: web}}, " rest)

static void reads_budgets(void **state)
{
    (void)state;
    importing_expect(PLUS(BUDGET("minAvailable: 51%}")), "ml/web max_surge=2 max_unavailable=0",
                     "");
    importing_expect(PLUS(BUDGET("maxUnavailable: 51%}")), "ml/web max_surge=2 max_unavailable=2",
                     "");
    importing_expect(
        PLUS(BUDGET("maxUnavailable: 2}\nstatus: {expectedPods: 2, disruptionsAllowed: 1}")),
        "ml/web max_surge=2 max_unavailable=1", "");
    importing_expect(
        PLUS(BUDGET("maxUnavailable: 2}") POD("labels: {app: web}, " OWNED("ReplicaSet"), ON_C)),
        "ml/web max_surge=2 max_unavailable=1\nml/o max_unavailable=1", "split evenly");
}

static void pins_what_cannot_move(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {POD(OWNED("DaemonSet"), ON_C), "a DaemonSet"},
        {POD(OWNED("Widget"), ON_C), "how its owner replaces a pod"},
        {POD("labels: {notebook-name: n}, " OWNED("StatefulSet"), ON_C), "a notebook"},
        {POD("deletionTimestamp: x, " OWNED("ReplicaSet"), ON_C), "being deleted"},
        {POD("annotations: {karpenter.sh/do-not-disrupt: 1h}, " OWNED("ReplicaSet"), ON_C),
         "an annotation"},
        {POD(OWNED("ReplicaSet"), ON_C ", volumes: [{persistentVolumeClaim: {claimName: o}}]"),
         "its volume"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        importing_expect(PLUS(cases[i][0]), P " service=ml/o pinned", cases[i][1]);
    importing_expect(PLUS(POD("", ON_C)), P " pinned", "ml/p: pinned: it has no owner");
    importing_expect(PLUS(POD(OWNED("StatefulSet"), ON_C)), "ml/o max_surge=0\n" P " service=ml/o",
                     "");
    importing_expect(
        PLUS(POD(OWNED("ReplicaSet"), ON_C ", volumes: [{persistentVolumeClaim: {claimName: o}}]")
                 OBJECT("PersistentVolumeClaim", "spec: {accessModes: [ReadOnlyMany]}")),
        P " service=ml/o", "");
}

static void counts_sidecars_and_init_containers(void **state)
{
    (void)state;
    importing_expect(
        PLUS(POD("",
                 ONE ", initContainers: ["
                     "{restartPolicy: Always, resources: {limits: {nvidia.com/mig-1g.6gb: 1}}}, "
                     "{resources: {requests: {nvidia.com/mig-1g.6gb: 2}}}]")),
        "ml/p.0 1g.6gb pending group=ml/p\nml/p.2 1g.6gb pending group=ml/p\n"
        "3 GPUs, 2 running, 10 idle, 3 pending",
        "");
}

#define JOB(spec)           \
    POD(OWNED("Job"), ON_C) \
    OBJECT("Job", "spec: {" spec "}\nstatus: {startTime: 2028-02-29T23:50:00Z}")
#define IGNORE "{action: Ignore, onPodConditions: [{type: DisruptionTarget}]}"

static void finds_when_jobs_end(void **state)
{
    (void)state;
    /* A node's heartbeat shows that 20 minutes have passed. The grace period is 30 s. */
    importing_expect(PLUS(JOB("activeDeadlineSeconds: 3600")), P " job ends_in=2430", "");
    importing_expect(PLUS(JOB("activeDeadlineSeconds: 60")), P " job ends_in=30", "");
    importing_expect(PLUS(JOB("backoffLimit: 6")), P " job", "");
    importing_expect(PLUS(JOB("podFailurePolicy: {rules: [" IGNORE "]}")), P " job restartable",
                     "");
    importing_expect(PLUS(JOB("podFailurePolicy: {rules: [{action: FailJob, onExitCodes: "
                              "{operator: NotIn, values: [1]}}, " IGNORE "]}")),
                     P " job", "");
    importing_expect(PLUS(POD(OWNED("PyTorchJob"), ON_C)), P " job",
                     "its PyTorchJob is not in the input");
    importing_expect(PLUS(POD("", "nodeName: c, restartPolicy: Never, activeDeadlineSeconds: 100, "
                                  "terminationGracePeriodSeconds: 5, " ONE)),
                     P " job ends_in=105", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_nodes_and_services),
        cmocka_unit_test(names_allowed_nodes_briefly),
        cmocka_unit_test(keeps_pods_apart),
        cmocka_unit_test(turns_spread_into_a_safe_limit),
        cmocka_unit_test(reads_budgets),
        cmocka_unit_test(pins_what_cannot_move),
        cmocka_unit_test(counts_sidecars_and_init_containers),
        cmocka_unit_test(finds_when_jobs_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
