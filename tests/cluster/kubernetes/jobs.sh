#!/bin/sh
# A wait keeps newcomers off the job's slices, never stops the job, and goes on when it ends.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

{ plugin_node a 1 7g.80gb=1 && owner Job tune 1 7g.80gb; } | create
eventually is 1 count_ready
job=$(pods '.[0].metadata.name')
owner Deployment chat 1 7g.80gb | create
eventually is waiting where chat
take_stock
plan make-room --wait 10m
apply 1 --timeout 3
has err "ml/$job is still running on a, and is left to run"
check 1 count_ready
left_tidy ''

sh plan.sh --apply >first 2>&1 &
script=$!
eventually grep -qs 'wait for ml/tune' first
apply 1
has err 'another run is using'
# Without the script, this newcomer would get the slices first.
echo '{"apiVersion": "scheduling.k8s.io/v1", "kind": "PriorityClass", "metadata": {"name": "first"},
    "value": 1000, "preemptionPolicy": "Never"}' | kubectl apply -f - >/dev/null
owner Deployment newcomer 1 7g.80gb '.priorityClassName = "first"' | create
eventually is waiting where newcomer
merge "namespaces/ml/pods/$job/status" '{"status": {"phase": "Succeeded"}}' >/dev/null
wait $script || fail "$(cat first)"
check a where chat
check waiting where newcomer
left_tidy ''
verdict 'done'
