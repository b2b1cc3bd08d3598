#!/bin/sh
# A stand-in for the GPU Operator's MIG manager and device plugin, with their traps. It acts only on
# a new value of a node's label, leaves the old state in place for a moment, and reports success
# before the node offers its new instances, which it does only while no taint keeps the plugin off.
# It fails for a name that its ConfigMap lacks, on a node
# with GPU pods, and while the file $SERVERS/mig-fails exists.
# shellcheck source=tests/cluster/servers/api.sh
. "$(dirname "$0")/api.sh"

set_state() {
    merge "nodes/$1" "{\"metadata\": {\"labels\": {\"nvidia.com/mig.config.state\": \"$2\"}}}"
}

apply() {
    sleep 1
    map=$(kubectl get clusterpolicies.nvidia.com -o jsonpath='{.items[0].spec.migManager.config.name}')
    busy=$(api "pods?fieldSelector=spec.nodeName=$1" | jq '[.items[] | select(.spec.containers[].resources.limits)] | length')
    counts=$(kubectl -n gpu-operator get configmap "$map" -o jsonpath='{.data.config\.yaml}' |
        "$MIGPLAN" show - --config "$2" --model A100-80GB --gpus "$3" --format json |
        jq -c '[.placements[].profile] | group_by(.) | map({"nvidia.com/mig-\(.[0])": "\(length)"}) | add')
    if [ -z "$counts" ] || [ "$busy" != 0 ] || [ -e "$SERVERS/mig-fails" ]; then
        set_state "$1" failed
        return
    fi
    set_state "$1" pending
    sleep 1
    set_state "$1" success
    sleep 1
    while api "nodes/$1" | jq -e .spec.taints; do sleep 1; done
    merge "nodes/$1/status" "$(api "nodes/$1" | jq -c --argjson counts "$counts" '
        (.status.allocatable | with_entries(select(.key | startswith("nvidia.com/mig-")) | .value = "0") + $counts) |
        {status: {capacity: ., allocatable: .}}')"
}

while :; do
    watch nodes | jq --unbuffered -nr 'foreach inputs as $event ({};
        $event.object.metadata as $node | $node.labels["nvidia.com/mig.config"] as $config |
        {configs: (.configs + {($node.uid): $config}), changed: ($event.type == "MODIFIED" and .configs[$node.uid] != $config)};
        select(.changed) | $event.object.metadata | "\(.name) \(.labels["nvidia.com/mig.config"]) \(.labels["nvidia.com/gpu.count"])")' |
        while read -r node config gpus; do
            apply "$node" "$config" "$gpus" &
        done
    sleep 0.5
done
