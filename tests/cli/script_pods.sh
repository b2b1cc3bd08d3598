#!/bin/sh
# A script drains a device-plugin node on the stand-in for kubectl: from a dump to a verified dump.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
need flock

mkdir bin
# shellcheck disable=SC2016
printf '#!/bin/sh\nexec sh "$TOP/tests/cli/kubectl.sh" "$@"\n' >bin/kubectl
chmod +x bin/kubectl
PATH=$scratch/bin:$PATH KUBE_STATE=$scratch/cluster.json
export KUBE_STATE

# The scheduler alone would prefer the node `large`, which the plan is told to avoid.
jq -n '
    def node($name; $gpus): {apiVersion: "v1", kind: "Node", spec: {},
        metadata: {$name, labels: {"nvidia.com/gpu.product": "NVIDIA-A100-SXM4-80GB", "nvidia.com/gpu.count": "\($gpus)",
            "nvidia.com/mig.strategy": "mixed", "nvidia.com/mig.config": "custom"}},
        status: {conditions: [{type: "Ready", status: "True"}],
            allocatable: {"nvidia.com/mig-2g.20gb": "\(2 * $gpus)", "nvidia.com/mig-3g.40gb": "\($gpus)"}}};
    def object($kind; $name): {apiVersion: "apps/v1", $kind, metadata: {$name, namespace: "ml", uid: "uid-\($name)"}};
    def owned_by($kind; $name): {metadata: {ownerReferences: [{$kind, $name, uid: "uid-\($name)", controller: true}]}};
    def service($app; $profile; $nodes):
        def template($labels): {metadata: {$labels},
            spec: {containers: [{name: "main", resources: {limits: {"nvidia.com/mig-\($profile)": "1"}}}]}};
        def owner($labels): {spec: {replicas: ($nodes | length), selector: {matchLabels: $labels}, template: template($labels)}};
        {$app, "pod-template-hash": "5d8f"} as $labels | "\($app)-5d8f" as $set
        | object("Deployment"; $app) * owner({$app}),
          object("ReplicaSet"; $set) * owner($labels) * owned_by("Deployment"; $app),
          ($nodes | to_entries[] | object("Pod"; "\($set)-old0\(.key)") * template($labels) * owned_by("ReplicaSet"; $set)
            * {apiVersion: "v1", spec: {nodeName: .value}, status: {phase: "Running", conditions: [{type: "Ready", status: "True"}]}});
    {apiVersion: "v1", kind: "List", items: [node("a"; 1), node("b"; 1), node("c"; 1), node("large"; 4),
        service("chat"; "2g.20gb"; ["a", "a", "b"]), service("embed"; "3g.40gb"; ["a", "c"])]}' >initial.json

reset() {
    rm -rf migplan-*.state migplan-*.state.d
    cp initial.json cluster.json
    : >cluster.json.unknown
}

dump() {
    exits 0 kubectl get nodes,pods,deployments,replicasets -A -o json
    cp out dump.json
}

# apply CODE: the deadline only ends a run that is stuck.
apply() {
    last='sh plan.sh --apply' code=0
    sh plan.sh --apply --timeout 120 >out 2>err || code=$?
    [ ! -s cluster.json.unknown ] || fail "the stand-in does not know: $(sort -u cluster.json.unknown)"
    [ $code = "$1" ] || fail "exit code $code, not $1"
}

# left_at STATE: by verify. No service has lost a Ready pod, and only the drained node's cordon is left.
left_at() {
    exits 0 cat cluster.json
    json .least_ready '{"chat":3,"embed":2}'
    dump
    json '[.items[].spec.taints[]?]' '[]'
    json '[.items[] | select(.spec.unschedulable).metadata.name]' '["a"]'
    json '[.items[] | select(.kind == "Pod") | [.metadata.ownerReferences[0].kind, .status.phase]] | [length, unique]' \
        '[5,[["ReplicaSet","Running"]]]'
    run 0 verify plan.json dump.json --format json
    json .state "\"$1\""
}

reset
dump
run 0 import dump.json --output cluster.yaml
run 0 plan initial cluster.yaml --drain a --cordon large --format script --output plan.sh
run 0 plan initial cluster.yaml --drain a --cordon large --format json --output plan.json
run 0 verify plan.json dump.json --format json
json .state '"not-begun"'

apply 0
has out 'Left cordoned: a.'
left_at 'done'
dump
json '[.items[].spec.nodeName | values] | unique' '["b","c"]'

# A step that the server refuses is undone, the rest of its wave is done, and a second run finishes.
reset
export KUBE_FORBIDS='* patch pod embed-*'
apply 1
has err 'NOT DONE: move ml/embed-5d8f-old00'
has err 'the move is undone'
left_at under-way
has dump.json embed-5d8f-old00
unset KUBE_FORBIDS
apply 0
left_at 'done'

# The stand-in does see a service lose a pod, and does not pass over what it does not know.
reset
exits 0 kubectl -n ml delete pod chat-5d8f-old00 --ignore-not-found --wait=false
exits 0 cat cluster.json
json .least_ready '{"chat":2,"embed":2}'
for call in 'drain a' 'cordon a --dry-run' 'get nodes -o go-template={{.kind}}' \
    '-n ml get pod chat-5d8f-old01 -o jsonpath={..name}'; do
    # shellcheck disable=SC2086 # plain words
    exits 1 kubectl $call
    has cluster.json.unknown "$call"
done
