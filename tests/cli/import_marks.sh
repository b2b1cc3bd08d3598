#!/bin/sh
# What import and verify make of a cluster that a script has worked on, and of its pods' load times.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

cat >objects.jq <<'END'
def small: "nvidia.com/mig-1g.6gb";
def node($name): {kind: "Node",
    metadata: {name: $name, uid: "u", labels: {"nvidia.com/gpu.product": "A30", "nvidia.com/gpu.count": "1",
        "kubernetes.io/hostname": $name, tier: (if $name == "c" then "slow" else "fast" end)}},
    status: {capacity: {(small): "4"}, allocatable: {(small): "4"}}};
def became($type; $seconds): {$type, status: "True", lastTransitionTime: (1700000000 + $seconds | todate)};
def pod($name; $node; $seconds): {kind: "Pod",
    metadata: {name: "web-1f-\($name)", namespace: "ml", uid: "u", labels: {app: "web", "pod-template-hash": "1f"},
        ownerReferences: [{kind: "ReplicaSet", name: "web-1f", controller: true}]},
    spec: {nodeName: $node, restartPolicy: "Always", containers: [{resources: {requests: {(small): "1"}}}]},
    status: {conditions: (if $node then [became("PodScheduled"; 0), became("Ready"; $seconds)] else [] end)}};
def terms: .spec.affinity.nodeAffinity.requiredDuringSchedulingIgnoredDuringExecution.nodeSelectorTerms;
def moved: .spec.nodeName as $node | .metadata.annotations["migplan/pin"] = $node
    | terms |= (. // [{}] | map(.matchFields += [{key: "metadata.name", operator: "In", values: [$node]}]))
    | .spec.tolerations = [{key: "migplan/closed", operator: "Exists"}]
    | del(.spec.topologySpreadConstraints[]?.minDomains);
def copy: pod("ddddd"; "b"; 40) | moved | .metadata.labels = {app: "web", "migplan/copy": "1"};
def objects: [node("a", "b", "c"), pod("bbbbb"; "a"; 30), pod("ccccc"; "b"; 40)];
END

# dump FILTER: imports the objects after that edit. The first pod is .[3].
dump() {
    jq -n "$(cat objects.jq) objects | $1 | {apiVersion: \"v1\", kind: \"List\", items: .}" >dump.json
    run 0 import dump.json
}

# A moved pod is like its siblings.
for rules in . \
    'terms = [{matchExpressions: [{key: "tier", operator: "In", values: ["fast"]}]}, {matchFields: [{key: "metadata.name", operator: "In", values: ["a"]}]}]' \
    '.spec.topologySpreadConstraints = [{maxSkew: 1, minDomains: 2, topologyKey: "kubernetes.io/hostname", labelSelector: {matchLabels: {app: "web"}}, matchLabelKeys: ["pod-template-hash"]}]'; do
    dump ".[3, 4] |= ($rules)"
    cat out err >before
    dump ".[3, 4] |= ($rules) | .[3] |= moved"
    cat out err >after
    same before after
done
dump '.[3] |= (moved | del(.metadata.annotations))'
has out 'only_on: [a]'

dump .
lacks err cleanup
run 0 plan drain dump.json --drain a --cordon c --format json --output plan.json

# marked EXAMPLE STATE FILTER
marked() {
    dump "$3"
    has err "script is running, or was killed: $1; if none is running, run 'sh SCRIPT --cleanup'"
    [ "$(grep -c script err)" = 1 ] || fail 'there is more than one note'
    run 0 verify plan.json dump.json --format json
    json .state "\"$2\""
    [ "$2" = not-begun ] || has out "run 'sh SCRIPT --cleanup'"
}
marked 'the Node a has the label migplan/cordoned' not-begun '.[0].metadata.labels["migplan/cordoned"] = "1"'
marked 'the Node b has the label migplan/karpenter' under-way \
    '.[0].metadata.labels["migplan/cordoned"] = "1" | .[1, 2].metadata.labels["migplan/karpenter"] = "1"'
marked 'the Node c has the taint migplan/closed' under-way '.[2].spec.taints = [{key: "migplan/closed", effect: "NoSchedule"}]'
marked 'the Pod ml/web-1f-ddddd has the scheduling gate migplan/gate' under-way \
    '. + [pod("ddddd"; null; 0) | .spec.schedulingGates = [{name: "migplan/gate"}]]'
for kind in Job StatefulSet; do
    marked "the $kind ml/x has the label migplan/gated" under-way \
        ". + [{kind: \"$kind\", metadata: {name: \"x\", namespace: \"ml\", uid: \"u\", labels: {\"migplan/gated\": \"1\"}}}]"
done
marked 'the ResourceClaim x has the label migplan/hold' under-way \
    '. + [{kind: "ResourceClaim", metadata: {name: "x", namespace: "other", labels: {"migplan/hold": "1"}}}]'
for owner in '{kind: "ReplicaSet", name: "web-1f"}' '{kind: "Pod", name: "web-1f-bbbbb", controller: true}'; do
    marked 'the Pod ml/web-1f-ddddd has the label migplan/copy' under-way ". + [copy | .metadata.ownerReferences = [$owner]]"
    run 0 import dump.json
    grep -q 'ddddd, service: ml/web,.*pinned: true' out || fail 'the copy is not a pinned replica'
done

for reason in hold maintenance drain drained; do
    sed "s/Reason=new fan State=IDLE/Reason=migplan 1a2b $reason/" "$TOP/tests/data/import/slurm/cluster.txt" >slurm.txt
    run 0 import slurm.txt
    if [ $reason = drained ]; then lacks err cleanup; else has err 'the node mig02 has the reason migplan 1a2b'; fi
done

# loads SECONDS FILTER: of each replica, one of which is pending.
loads() {
    dump ". + [pod(\"ddddd\"; \"b\"; 900), pod(\"fffff\"; null; 0)] | $2"
    [ "$(grep -c "load_seconds: $1[,}]" out)" = 4 ] || fail "not every replica loads in $1 seconds"
}
loads 40 .
loads 900 '.[3, 4].status.containerStatuses = [{restartCount: 1}]'
loads 30 '.[4, 5].status.conditions[1] = became("Ready"; 86400)'
loads 30 '.[4, 5].status.conditions |= [.[0], became("ContainersReady"; 20), became("Ready"; 900)]'
dump '.[3, 4].status.conditions[1] = became("Ready"; 0)'
lacks out load_seconds
