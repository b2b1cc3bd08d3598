#!/bin/sh
# A pod that is never Ready, one that lands on the wrong node, and a budget that forbids a stop.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

small_cluster
watch_for_dips
take_stock
plan initial --drain a
echo embed >"$SERVERS/never-ready"
apply 1 --timeout 15
has err 'NOT DONE: move ml/embed-'
has err 'past its deadline: ml/embed-'
has err 'the move is undone'
has err ', done: move ml/chat-'
eventually is 'a b' where embed
left_tidy a
verdict under-way
rm "$SERVERS/never-ready"
apply 0
verdict 'done'
no_dip

# This pod tolerates every taint, and likes the wrong node best.
empty_cluster
plugin_node a 1 3g.40gb=2 | create
owner Deployment stray 1 3g.40gb '.tolerations = [{operator: "Exists"}] | .affinity.nodeAffinity.preferredDuringSchedulingIgnoredDuringExecution =
    [{weight: 100, preference: {matchExpressions: [{key: "kubernetes.io/hostname", operator: "In", values: ["c"]}]}}]' | create
eventually is 1 count_ready
{ plugin_node b 1 3g.40gb=2 && plugin_node c 1 3g.40gb=2; } | create
watch_for_dips
take_stock
plan initial --drain a --cordon c
old=$(pods '.[0].metadata.name')
apply 1
has err 'tolerates every taint'
has err 'landed on c, and not on b'
eventually is "$old" pods 'map(.metadata.name) | join(" ")'
left_tidy a
no_dip

# A StatefulSet's pod has to stop. A budget that appears after the dump is honoured all the same.
empty_cluster
plugin_node a 1 3g.40gb=2 | create
{ owner StatefulSet index 1 3g.40gb && owner Deployment old 1 3g.40gb; } | create
eventually is 2 count_ready
{ plugin_node b 1 3g.40gb=2 && plugin_node c 1 3g.40gb=2; } | create
take_stock
sed -i '/{name: ml\/old-/s/}$/, retire: true}/' cluster.yaml
plan initial --drain a --cordon b --allow-downtime
budget index 1 | create
apply 1 --timeout 10
has err 'its disruption budget does not let ml/index-0 stop'
check a where index
check 0 kubectl -n ml get deployment old -o jsonpath='{.spec.replicas}'
kubectl -n ml delete poddisruptionbudget index >/dev/null
apply 0
check c where index
check '' where old
left_tidy a
verdict 'done'

# A run that ends between a stop and its start lets the pod run again, so the resume stops it again.
empty_cluster
plugin_node a 1 3g.40gb=2 | create
{ owner StatefulSet index 1 3g.40gb && owner Deployment single 1 3g.40gb | jq '.spec.strategy.type = "Recreate"'; } | create
eventually is 2 count_ready
{ plugin_node b 1 3g.40gb=2 && plugin_node c 8 3g.40gb=16; } | create
take_stock
plan initial --drain a --cordon c --allow-downtime
apply 0 --until 1
eventually is 2 count_ready
left_tidy a
apply 0
check b where index
check b where single
verdict 'done'

# An incomplete drain says so, and a repartition that nothing could do is refused.
take_stock
PLAN_EXIT=1 plan initial --drain b
apply 0
has err 'Workloads KEEP RUNNING on b.'
kubectl uncordon b >/dev/null
owner Deployment coder 1 7g.80gb | create
eventually is waiting where coder
kubectl delete --all clusterpolicies.nvidia.com >/dev/null 2>&1 || :
take_stock
plan make-room
exits 1 sh plan.sh --check
has err 'no ClusterPolicy says which ConfigMap'
