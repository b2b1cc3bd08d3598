#!/bin/sh
# On a cluster with CPU limits, a quota, volumes and whole GPUs, a drain and a consolidation run with
# no step refused and no pod preempted. SEED chooses another cluster.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

production_cluster "${SEED:-1}"
watch_for_dips

take_stock
node=$(nodes_to_empty | head -n 1)
plan drain --drain "$node"
apply 0
has out 'the layout is as expected'
verdict 'done'
drained=$(jq .cost.moves plan.json)

take_stock
plan consolidate --time-limit 10
apply 0
has out 'the layout is as expected'
verdict 'done'
[ "$(jq '.nodes_freed | length' plan.json)" -gt 0 ] || fail 'no node is freed'
left_tidy "$(jq -r --arg node "$node" '.nodes_freed + [$node] | sort | join(" ")' plan.json)"

no_dip
check '' items events '.[] | select(.reason == "Preempted") | .message'
echo "measured: $drained moves to drain $node, and $(jq -r '"\(.cost.moves) to free \(.nodes_freed | length)"' plan.json) nodes"
