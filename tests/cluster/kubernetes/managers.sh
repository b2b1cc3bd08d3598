#!/bin/sh
# Static DRA is aimed at one instance. HAMi and DAS cannot be, so their records are checked: here
# those are written by hand.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

static_node() {
    dra_node "$1" 2 | jq 'if .spec.devices then del(.spec.sharedCounters) | .spec.devices |= map(select(.name | contains("3g40gb")) |
        del(.consumesCounters) | .attributes.uuid.string = "MIG-\(.attributes.parentUUID.string)-\(.name)") else . end'
}

dra_class
{ static_node a && claim_template half 3g.40gb && owner Deployment chat 1 claim:half; } | create
eventually is 1 count_ready
static_node b | create
watch_for_dips
take_stock
has cluster.yaml 'manager: dra-static'
# The scheduler would take the first GPU.
plan drain --drain a --cordon b/0
apply 0
check 1 sh -c "kubectl -n ml get resourceclaims -o jsonpath='{..results[*].device}' | grep -c '^gpu-1-[^ ]*\$'"
left_tidy a
verdict 'done'
no_dip

# Every pod of this Deployment says that HAMi gave it start 4 of GPU-b.
empty_cluster
plugin_node a 1 3g.40gb=2 | create
owner Deployment chat 1 3g.40gb | jq '.spec.template.metadata.annotations["hami.io/vgpu-mig-allocations"] =
    ([{containerIndex: 0, gpuUUID: "GPU-b", profile: "3g.40gb", placement: {start: 4, size: 4}}] | tojson)' | create
eventually is 1 count_ready
plugin_node b 1 3g.40gb=2 | create
watch_for_dips
cat >cluster.yaml <<END
version: 1
model: A100-80GB
manager: hami
nodes: [{name: a, gpus: 1, uuids: [GPU-a]}, {name: b, gpus: 2, uuids: [GPU-other, GPU-b]}]
workloads: [{name: ml/$(pods '.[0].metadata.name'), profile: 3g.40gb, gpu: a/0, start: 4}]
END
plan drain --drain a --cordon b/1
apply 1
has err 'HAMi can be told'
has err 'got GPU-b:4:3g.40gb, and not GPU-other:4:3g.40gb'
eventually is a where chat
plan drain --drain a --cordon b/0
apply 0
check b where chat
check null pods '.[0].metadata.annotations["nvidia.com/use-gpuuuid"]'
has calls '"nvidia.com/use-gpuuuid": "GPU-b"'
no_dip

define_kind inference.redhat.com AllocationClaim allocationclaims
for claim in staged:GPU-a inUse:GPU-b; do
    echo "{\"apiVersion\": \"inference.redhat.com/v1\", \"kind\": \"AllocationClaim\", \"metadata\": {\"generateName\": \"claim-\"},
        \"spec\": {\"profile\": \"3g.40gb\", \"gpuUUID\": \"${claim#*:}\", \"migPlacement\": {\"size\": 4},
        \"podRef\": {\"namespace\": \"ml\", \"name\": \"chat\"}}, \"status\": {\"state\": \"${claim%:*}\"}}"
done | create
# shellcheck source=core/write/shell/kubernetes_pods.sh
. "$TOP/core/write/shell/kubernetes_pods.sh"
check GPU-b:0:3g.40gb placed_by_manager das ml chat
