/* Kubernetes clusters as they are found: broken nodes, renamed resources, gates and odd claims. */
#include "tests/unit/importing.h"
#include "tests/unit/kube_objects.h"

#define A A30("a", "", "")
#define ONE USES(SMALL ": 1")
#define WEB_1 WEB("web-1", "nodeName: a, " ONE, "")
#define B_CLOSED "b/0 A30 cordoned idle=1g.6gb@0,1g.6gb@1,1g.6gb@2,1g.6gb@3\nml/web"
#define TAINTED(key) \
    NODE("b", CARD("A30", "1"), SMALL ": 4", "taints: [{key: " key ", effect: NoSchedule}]")
#define UPGRADE "nvidia.com/gpu-driver-upgrade"

static void closes_a_node_that_is_about_to_go(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {A WEB_1 TAINTED("karpenter.sh/disrupted"), "b: cordoned: Karpenter is removing"},
        {A WEB_1 TAINTED("ToBeDeletedByClusterAutoscaler"), "autoscaler is removing"},
        {A WEB_1 A30("b", UPGRADE "-state: upgrade-required", ""), "queued for a driver upgrade"},
        {A WEB_1 A30("b", UPGRADE "-state: drain-required", ""), "is being upgraded"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        importing_expect(TEXT(cases[i][0]), B_CLOSED, cases[i][1]);
    importing_expect_none(
        TEXT(A30("a", UPGRADE "-state: upgrade-done", "")
                 A30("b", UPGRADE "-state: upgrade-required, " UPGRADE ".skip: 'true'", "")),
        "cordoned");
}

#define STATE "nvidia.com/mig.config.state: "

static void one_bad_node_or_pod_fails_nothing_else(void **state)
{
    (void)state;
    importing_expect(TEXT(A WEB("p", "nodeName: a, " USES("nvidia.com/mig-2g.12gb: 1"), "")),
                     "a/0 A30 cordoned\nml/p 2g.12gb a/0@0 service=ml/web pinned",
                     "ml/p: pinned: its node no longer offers");
    importing_expect(
        TEXT(A NODE("b", CARD("A30", "1"), SMALL ": 0", "") WEB("p", "nodeName: b, " ONE, "")),
        "b/0 A30 cordoned\nml/p 1g.6gb b/0@0 service=ml/web pinned",
        "b: cordoned: it offers no GPU");
    importing_expect(
        TEXT(NODE("b", CARD("A30", "1") ", " SMALL ".count: 4", SMALL ": 4, nvidia.com/gpu: 1", "")
                 WEB("p", "nodeName: b, " ONE, "")),
        "b/0 A30 cordoned idle=1g.6gb@1,1g.6gb@2,1g.6gb@3", "an earlier layout");
    importing_expect(
        TEXT(A NODE("b", CARD("A30", "2") ", " STATE "failed", "nvidia.com/gpu: 0", "")),
        "b/1 A30 cordoned\nb reason its MIG change failed (nvidia.com/mig.config.state is failed); "
        "read the "
        "log of its nvidia-mig-manager pod, and look for a process that still uses a GPU",
        "");
    importing_expect(TEXT(A NODE("b", CARD("A30-MIG-INVALID", "0"), "nvidia.com/gpu: 2", "")),
                     "b/1 A30 cordoned", "invalid under the single strategy");
    importing_expect(TEXT(A NODE("b", STATE "pending", "nvidia.com/gpu: 0", "")), "",
                     "b: left out: its MIG layout is changing");
    importing_expect(
        TEXT(A NODE("b", "", "nvidia.com/mig-9g.9gb: 1", "") OBJECT("Node", "''", "", "")),
        "1 GPUs, 4 running, 0 idle, 0 pending", "b: left out, with all that runs there: n:4: ");
    /* This one is found only once the models are known. */
    importing_expect(TEXT("a: | 0 MIG 2g.12gb 5 1 0:2 |\nb: | 0 MIG 2g.12gb 5 1 1:2 |\n"),
                     "1 GPUs, 1 running, 0 idle, 0 pending",
                     "b: left out, with all that runs there: n:2: ");
    importing_expect(
        TEXT("a: | 0 MIG 2g.12gb 5 1 0:2 |\nb: No GPU instances found: Insufficient Permissions\n"),
        "1 GPUs, 1 running, 0 idle, 0 pending", "the state of b is unknown, not empty");
}

static void reads_resources_under_other_names(void **state)
{
    (void)state;
    importing_expect(TEXT(NODE("a", CARD("A30", "1") ", " SMALL ".count: 3, " SMALL ".me.count: 1",
                               SMALL ": 4", "") WEB_1),
                     "a/0 A30 idle=1g.6gb@1,1g.6gb@2,1g.6gb@3", "a suffix such as +me");
    importing_expect(
        TEXT(A NODE("b", CARD("A30-MIG-2g.12gb", "2"), "nvidia.com/half: 2", "")
                 NODE("c", CARD("A30", "1") ", " SMALL ".count: 4",
                      "nvidia.com/tiny: 4, nvidia.com/hostdev: 4", "")
                     WEB_1 POD("h", USES("nvidia.com/half: 1"), "")
                         POD("t", USES("nvidia.com/tiny: 1"), "")
                             POD("nic", "nodeName: c, " USES("nvidia.com/hostdev: 1"), "")),
        "ml/web only_on=a\nml/h 2g.12gb pending only_on=b\nml/t 1g.6gb pending only_on=c\n"
        "3 GPUs, 1 running, 9 idle, 2 pending",
        "");
}

#define GATED(name, gate) WEB(name, "schedulingGates: [{name: " gate "}], " ONE, "")

static void gated_pods_do_not_wait_for_a_gpu(void **state)
{
    (void)state;
    importing_expect(
        TEXT(A GATED("p", "kueue.x-k8s.io/admission") GATED("q", "kueue.x-k8s.io/admission")
                 GATED("r", "org.instaslice/accelerator")),
        "ml/r 1g.6gb pending service=ml/web\n1 GPUs, 0 running, 4 idle, 1 pending",
        "ml/web (2 pods): left out: it does not wait for a GPU, but at the scheduling gate kueue");
}

#define MANIFEST(kind, name, spec) \
    "---\n{kind: " kind ", metadata: {name: " name ", namespace: ml}, spec: {" spec "}}\n"
#define TEMPLATE "{spec: {" ONE "}}"

static void manifests_are_pending(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {A WEB_1 MANIFEST("Deployment", "n", "replicas: 2, template: " TEMPLATE)
             MANIFEST("Deployment", "n", "template: " TEMPLATE),
         "ml/n-2 1g.6gb pending service=ml/n\n1 GPUs, 1 running, 3 idle, 2 pending"},
        {A WEB_1 MANIFEST("ReplicaSet", "web", "replicas: 3, template: " TEMPLATE),
         "1 GPUs, 1 running, 3 idle, 2 pending"},
        {A WEB_1 MANIFEST("Job", "n", "parallelism: 5, completions: 2, template: " TEMPLATE),
         "ml/n-2 1g.6gb pending job\n1 GPUs, 1 running, 3 idle, 2 pending"},
        {A WEB_1 MANIFEST("InferenceService", "n",
                          "predictor: {minReplicas: 3, model: " WANTS(SMALL ": 1") "}"),
         "1 GPUs, 1 running, 3 idle, 3 pending"},
        {A WEB_1 MANIFEST("LeaderWorkerSet", "n",
                          "replicas: 2, leaderWorkerTemplate: {size: 3, leaderTemplate: " TEMPLATE
                          ", workerTemplate: " TEMPLATE "}"),
         "1 GPUs, 1 running, 3 idle, 6 pending"},
        {A WEB_1 IN_ML("Deployment", "n", "spec: {template: " TEMPLATE "}"),
         "1 GPUs, 1 running, 3 idle, 0 pending"},
        /* A new pod does not show that the others are idle. */
        {A MANIFEST("Pod", "n", ONE), "1 GPUs, 4 running, 0 idle, 1 pending"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        importing_expect(TEXT(cases[i][0]), cases[i][1], "");
}

#define DEVICE(name, type, profile)                      \
    "{name: " name ", attributes: {type: {string: " type \
    "}, productName: {string: A30}, profile: {string: " profile "}}}"
#define SLICE                                                               \
    NODE("d", "", "cpu: 8", "")                                             \
    OBJECT("ResourceSlice", "s", "",                                        \
           "spec: {driver: gpu.nvidia.com, nodeName: d, devices: [" DEVICE( \
               "gpu-0-mig-2g12gb-5-0", "mig",                               \
               "2g.12gb") ", " DEVICE("gpu-0-mig-1g6gb-14-2", "mig",        \
                                      "1g.6gb") ", " DEVICE("gpu-1", "gpu", "''") "]}")
#define IS(profile)                                                                             \
    "selectors: [{cel: {expression: \"device.attributes['gpu.nvidia.com'].profile == '" profile \
    "'\"}}]"
#define REQUEST(name, profile) \
    "{name: " name ", exactly: {deviceClassName: mig.nvidia.com, " IS(profile) "}}"
#define RESULT(request, device) \
    "{request: " request ", driver: gpu.nvidia.com, pool: d, device: " device "}"
#define CLAIM(name, requests, users, results)                                          \
    IN_ML("ResourceClaim", name,                                                       \
          "spec: {devices: {requests: [" requests "]}}, status: {reservedFor: [" users \
          "], allocation: {devices: {results: [" results "]}}}")
#define SHARES(name, request)                                                          \
    WEB(name,                                                                          \
        "nodeName: d, resourceClaims: [{name: g, resourceClaimName: c}], containers: " \
        "[{resources: {claims: [{name: g, request: " request "}]}}]",                  \
        "")
#define FROM_TEMPLATE "resourceClaims: [{name: g, resourceClaimTemplateName: t}]"
#define HAS_CLAIM "resourceClaimStatuses: [{name: g, resourceClaimName: c}]"
#define DEVICES "mig.nvidia.com.deviceclass.resource.k8s.io/devices"

static void matches_claims_with_their_pods(void **state)
{
    (void)state;
    importing_expect(
        TEXT(SLICE SHARES("p", "y") SHARES("q", "x") CLAIM(
            "c", REQUEST("x", "2g.12gb") ", " REQUEST("y", "1g.6gb"), "{name: p}, {name: q}",
            RESULT("x", "gpu-0-mig-2g12gb-5-0") ", " RESULT("y", "gpu-0-mig-1g6gb-14-2"))),
        "ml/p 1g.6gb d/0@2 service=ml/web pinned\nml/q 2g.12gb d/0@0 service=ml/web pinned", "");
    /* The quota has refused the claim of q, which is like that of p. */
    importing_expect(TEXT(SLICE WEB("p", "nodeName: d, " FROM_TEMPLATE, HAS_CLAIM) WEB(
                         "q", FROM_TEMPLATE, "") CLAIM("c", REQUEST("x", "1g.6gb"), "{name: p}",
                                                       RESULT("x", "gpu-0-mig-1g6gb-14-2"))
                              IN_ML("ResourceQuota", "gpus", "spec: {hard: {" DEVICES ": 1}}")),
                     "ml/gpus limits " DEVICES "=1\nml/web requests " DEVICES
                     "=1\nml/q 1g.6gb pending service=ml/web\n"
                     "d/1 A30 idle=whole@0",
                     "");
    importing_expect(TEXT(SLICE WEB("p", "nodeName: d, " FROM_TEMPLATE, HAS_CLAIM)
                              CLAIM("c", "{name: x, exactly: {deviceClassName: gpu.nvidia.com}}",
                                    "{name: p}", RESULT("x", "gpu-1"))),
                     "ml/p whole d/1@0 service=ml/web", "");
    importing_expect(TEXT(SLICE POD("p", USES("example.com/half: 1"), "") OBJECT(
                         "DeviceClass", "half", "",
                         "spec: {extendedResourceName: example.com/half, " IS("2g.12gb") "}")),
                     "ml/p 2g.12gb pending", "");
}

static void a_failed_change_closes_a_node_under_dra(void **state)
{
    (void)state;
    importing_expect(TEXT(NODE("d", STATE "failed", "", "") SLICE), "d/1 A30 whole",
                     "d: cordoned: its MIG change failed");
}

static void says_what_kubectl_was_forbidden(void **state)
{
    (void)state;
    importing_expect_refusal(
        TEXT(WEB_1 "Error from server (Forbidden): nodes is forbidden: User\n"),
        "kubectl was forbidden to list nodes");
}

static void a_claim_may_be_for_a_network_card(void **state)
{
    (void)state;
    importing_expect(TEXT(A WEB("p", "nodeName: a, " ONE ", " FROM_TEMPLATE,
                                HAS_CLAIM) WEB("q", ONE ", " FROM_TEMPLATE, "")
                              CLAIM("c", "{name: x, exactly: {deviceClassName: rdma}}", "{name: p}",
                                    "{request: x, driver: dra.net, pool: a, device: rdma0}")),
                     "ml/p 1g.6gb a/0@0 service=ml/web\nml/q 1g.6gb pending service=ml/web\nml/web",
                     "ml/p: not checked: whether another node has its devices of driver dra.net");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(closes_a_node_that_is_about_to_go),
        cmocka_unit_test(one_bad_node_or_pod_fails_nothing_else),
        cmocka_unit_test(reads_resources_under_other_names),
        cmocka_unit_test(gated_pods_do_not_wait_for_a_gpu),
        cmocka_unit_test(manifests_are_pending),
        cmocka_unit_test(matches_claims_with_their_pods),
        cmocka_unit_test(a_failed_change_closes_a_node_under_dra),
        cmocka_unit_test(says_what_kubectl_was_forbidden),
        cmocka_unit_test(a_claim_may_be_for_a_network_card),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
