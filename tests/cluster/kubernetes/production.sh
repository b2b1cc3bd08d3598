#!/bin/sh
# On a cluster with CPU limits, a quota, volumes and whole GPUs, a drain and a consolidation run with
# no step refused and no pod preempted. SEED chooses another cluster.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

production_cluster "${SEED:-1}"
watch_for_dips

# The fullest node that can be emptied without downtime.
take_stock
run 0 show cluster.yaml --format json
for node in $(jq -r '[.placements[].gpu | sub("/.*"; "")] | group_by(.) | sort_by(-length)[][0]' out); do
    ! "$MIGPLAN" plan drain cluster.yaml --drain "$node" >/dev/null || break
done
plan drain --drain "$node"
apply 0
verdict 'done'
drained=$(jq .cost.moves plan.json)

take_stock
plan consolidate --time-limit 10
apply 0
verdict 'done'
[ "$(jq '.nodes_freed | length' plan.json)" -gt 0 ] || fail 'no node is freed'

no_dip
check '' items events '.[] | select(.reason == "Preempted" or (.message | test("exceeded quota"))) | .message'
echo "measured: $drained moves to drain $node, and $(jq -r '"\(.cost.moves) to free \(.nodes_freed | length)"' plan.json) nodes"
