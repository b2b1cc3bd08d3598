# A cluster like one in production, from $seed and $manager: twelve GPU nodes in three zones, with
# about 60% of their instances taken. CPU is short on some nodes, one priority class is under a nearly full quota,
# and pods of a low priority wait to be preempted by any plan that is careless.

def draws: [limit(200; $seed * 7919 % 65537 | recurse((. * 75 + 74) % 65537))][3:];
draws as $draws |
def pick($index; $choices): $choices[($draws[$index] / 16 | floor) % ($choices | length)];
def resource: if . == "whole" then "nvidia.com/gpu" else "nvidia.com/mig-\(.)" end;
def by_plugin(members): if $manager == "dra" then {} else members end;
def object($api; $kind; $name): {apiVersion: $api, $kind, metadata: {$name, namespace: "ml"}};
"topology.kubernetes.io/zone" as $zone | "kubernetes.io/hostname" as $host |

{"all-balanced": {"1g.10gb": 2, "2g.20gb": 1, "3g.40gb": 1}, "all-1g.10gb": {"1g.10gb": 7},
 "all-2g.20gb": {"2g.20gb": 3}, "all-3g.40gb": {"3g.40gb": 2}, "all-disabled": {whole: 1}} as $layouts |
[range(12) | . as $n | {name: "gpu-\($n + 1)", zone: "zone-\($n % 3)", gpus: pick($n; [2, 2, 2, 4]),
    config: (if $n < 7 then "all-balanced" elif $n < 9 then "all-disabled"
        else pick(20 + $n; ["all-1g.10gb", "all-2g.20gb", "all-3g.40gb"]) end)}] as $nodes |
def offered($profile): [$nodes[] | .gpus * ($layouts[.config][$profile] // 0)] | add;

def template($app; $cpu; $class): {metadata: {labels: {$app}}, spec: {priorityClassName: $class,
    containers: [{name: "main", image: "example.invalid/model",
        resources: {requests: {cpu: "\($cpu * 1000)m", memory: "\($cpu * 8192)Mi"}}}]}};
def on_gpu($profile):
    if $manager == "dra" then .spec.containers[0].resources.claims = [{name: "gpu"}] |
        .spec.resourceClaims = [{name: "gpu", resourceClaimTemplateName: ($profile | sub("whole"; "7g.80gb"))}]
    else .spec.containers[0].resources.limits[$profile | resource] = 1 end |
    .spec.initContainers = [{name: "proxy", image: "example.invalid/proxy", restartPolicy: "Always",
        resources: {requests: {cpu: "100m"}}}];
def owner($kind): . as $template | object("apps/v1"; $kind; .metadata.labels.app) +
    {spec: {selector: {matchLabels: .metadata.labels}, $template}};

[["embed", "1g.10gb", 0.35, "usual", 1], ["rerank", "1g.10gb", 0.25, "team", 1],
 ["speech", "2g.20gb", 0.3, "high", 3], ["ocr", "2g.20gb", 0.2, "team", 2],
 ["chat", "3g.40gb", 0.55, "high", 5], ["large", "whole", 0.4, "high", 8]] |
to_entries | map(.key as $index | .value as [$app, $profile, $share, $class, $cpu] |
    {$app, $profile, $class, cpu: ($cpu + pick(40 + $index; [0, 1])),
     replicas: (offered($profile) * $share | round)}) as $services |

({high: 10000, usual: 1000, team: 1000, low: 0} | to_entries[] |
    {apiVersion: "scheduling.k8s.io/v1", kind: "PriorityClass", metadata: {name: .key}, value}),

($nodes[] | .gpus as $gpus | {apiVersion: "v1", kind: "Node",
    metadata: {name, labels: ({($host): .name, ($zone): .zone, gpus: "\($gpus)"} + by_plugin({
        "nvidia.com/gpu.count": "\($gpus)", "nvidia.com/gpu.product": "NVIDIA-A100-SXM4-80GB",
        "nvidia.com/mig.strategy": "mixed", "nvidia.com/mig.config": .config, "nvidia.com/mig.config.state": "success"}))},
    status: {conditions: [{type: "Ready", status: "True"}],
        capacity: ({cpu: "\(12 * $gpus)", memory: "\(140 * $gpus)Gi", pods: "110"} +
            by_plugin($layouts[.config] | with_entries(.key |= resource | .value |= "\(. * $gpus)")))}}),

(object("v1"; "ResourceQuota"; "team") + {spec: {
    scopeSelector: {matchExpressions: [{scopeName: "PriorityClass", operator: "In", values: ["team"]}]},
    hard: {pods: ([$services[] | select(.class == "team").replicas] | add + 2)}}}),

(select($manager == "dra") | object("v1"; "ResourceQuota"; "devices") +
    {spec: {hard: {"mig.nvidia.com.deviceclass.resource.k8s.io/devices": ([$services[].replicas] | add + 9)}}}),

(template("noisy"; 1; "usual") | on_gpu("1g.10gb") | owner("Deployment") | .spec.replicas = 1),
(template("logs"; 0.5; "high") | owner("DaemonSet")),
(template("etl"; 4; "low") | owner("Deployment") | .spec.replicas = 8),

($services[] | . as {$app, $replicas, $profile} |
    (template($app; .cpu; .class) | on_gpu($profile) |
        .spec.topologySpreadConstraints = [{labelSelector: {matchLabels: {$app}}, topologyKey: $zone,
            maxSkew: 1, whenUnsatisfiable: "ScheduleAnyway"}] |
        owner("Deployment") | .spec.replicas = $replicas),
    (object("policy/v1"; "PodDisruptionBudget"; $app) +
        {spec: {selector: {matchLabels: {$app}}, maxUnavailable: 1}})),

({accessModes: ["ReadWriteOnce"], storageClassName: ""} as $disk | {storage: "1Gi"} as $size |
    (range(2) | "data-index-\(.)" as $name |
        {apiVersion: "v1", kind: "PersistentVolume", metadata: {$name}, spec: ($disk + {capacity: $size,
            csi: {driver: "disk.example.invalid", volumeHandle: $name},
            nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions:
                [{key: $zone, operator: "In", values: ["zone-\(.)"]}]}]}}})},
        (object("v1"; "PersistentVolumeClaim"; $name) |
            .metadata.annotations["pv.kubernetes.io/bind-completed"] = "yes" |
            .spec = $disk + {volumeName: $name, resources: {requests: $size}})),
    (template("index"; 2; "high") | on_gpu("2g.20gb") | owner("StatefulSet") |
        .spec += {replicas: 2, podManagementPolicy: "Parallel", volumeClaimTemplates:
            [{metadata: {name: "data"}, spec: ($disk + {resources: {requests: $size}})}]}))
