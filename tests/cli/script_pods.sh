#!/bin/sh
# Scripts for device-plugin nodes, on the stand-in for kubectl: from a dump to a verified dump.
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
            spec: {containers: [{name: "main", resources: ({"nvidia.com/mig-\($profile)": "1"} | {limits: ., requests: .})}]}};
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

# script CODE OPTION...: the deadline only ends a run that is stuck.
script() {
    wanted=$1
    shift
    exits "$wanted" setsid -w sh plan.sh --timeout 120 "$@"
    [ ! -s cluster.json.unknown ] || fail "the stand-in does not know: $(sort -u cluster.json.unknown)"
}

# plan GOAL OPTION...
plan() {
    reset
    run 0 plan "$@" initial.json --format script --output plan.sh
    run 0 plan "$@" initial.json --format json --output plan.json
}

# left_with CORDONED NODES: no service has lost a Ready pod, and its pods are on those nodes.
left_with() {
    dump
    exits 0 cat cluster.json
    json .least_ready '{"chat":3,"embed":2}'
    json '[.items[] | .spec.taints[]?, (.metadata | .labels + .annotations // {} | keys[] | select(test("migplan/[^p]|cost|scale-down")))]' '[]'
    json '[.items[] | select(.spec.unschedulable).metadata.name] | join(" ")' "\"$1\""
    json '[.items[] | select(.kind == "Pod" and .metadata.ownerReferences[0].controller) | .metadata.labels.app[:1] + .spec.nodeName] | sort | join(" ")' "\"$2\""
}

verdict() {
    dump
    run 0 verify plan.json dump.json --format json
    json .state "\"$1\""
}

start='ca ca cb ea ec'
plan drain --drain a --cordon large
verdict not-begun
script 0 --apply
has out 'Left cordoned: a.'
verdict 'done'
exits 0 cat cluster.json
json .changes 13
json '[.items[].spec.nodeName | values] | unique' '["b","c"]'
script 0 --rollback
left_with '' "$start"

# A right that is missing stops it before any change. One that is lost half-way undoes the move.
reset
KUBE_FORBIDS='* can-i create pods *' script 1 --apply
has err 'may not create pods in ml'
left_with '' "$start"
KUBE_FORBIDS='* patch pod embed-*' script 1 --apply
has err 'NOT DONE: move ml/embed-5d8f-old00'
has err 'the move is undone'
has err '| migplan plan drain - --drain a --cordon large --format script'
verdict under-way
KUBE_FORBIDS='* pod embed-*' script 1 --apply
has err 'could not be deleted, and is still there'
lacks err 'is undone'
has err 'Run it with --cleanup'
script 0 --apply
verdict 'done'

# A sibling that has taken a pod's place is moved, and so is a newcomer.
reset
jq '(.items[] | select(.metadata.name == "chat-5d8f-old00").metadata.name) = "chat-5d8f-other" |
    (.items[] | select(.metadata.name == "chat-5d8f-old02").spec.nodeName) = "a" |
    (.items[] | select(.metadata.name == "embed-5d8f-old00").spec.nodeName) = "large"' initial.json >cluster.json
script 0 --apply
has out 'a sibling has taken its place'
has out 'is on large by itself, so the step is skipped'
has out 'it came after the plan was made'
has out 'The plan is complete, but for those changes.'
exits 0 cat cluster.json
json '[.items[] | select(.spec.nodeName == "a")]' '[]'

plan consolidate --cordon large
script 0 --apply
verdict 'done'
exits 0 cat cluster.json
json '[.items[] | select(.spec.unschedulable).metadata.name]' "$(jq -c .nodes_freed plan.json)"

# The next roll of the same fleet is a new run.
plan roll --maintain c --cordon large
# shellcheck disable=SC2016
echo 'maintain_node() { echo "$1" >>maintained; }' >hooks.sh
script 0 --apply --hooks hooks.sh
verdict 'done'
script 0 --apply --hooks hooks.sh
has out 'This is a new one.'
[ "$(xargs <maintained)" = 'c c' ] || fail "maintained: $(cat maintained)"

# The rest runs no C, so the sanitizers have nothing to add.
[ -z "${SANITIZED-}" ] || exit 0

# Killed after each change, with its record lost.
plan drain --drain c --cordon large
for change in 1 2 3 4 5; do
    reset
    KUBE_KILL_AT=$change setsid -w sh plan.sh --apply >out 2>err || :
    lacks out 'Left cordoned'
    rm -r migplan-*.state migplan-*.state.d
    script 0 --cleanup
    if [ $change = 5 ]; then left_with '' 'ca ca cb ea eb'; else left_with '' "$start"; fi
done

# The stand-in does see a service lose a pod, and does not pass over what it does not know.
reset
exits 0 kubectl -n ml delete pod chat-5d8f-old00 --ignore-not-found --wait=false
exits 0 cat cluster.json
json .least_ready '{"chat":2,"embed":2}'
for call in 'drain a' 'get nodes --watch'; do
    # shellcheck disable=SC2086 # plain words
    exits 1 kubectl $call
    has cluster.json.unknown "$call"
done
