#!/bin/sh
# Pastes a runbook's commands, forwards and back.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

follow() {
    runbook_commands plan.md "$@" >pasted.sh
    exits 0 env "PATH=$scratch/bin:$PATH" bash pasted.sh
}

small_cluster
watch_for_dips
take_stock
plan initial --drain a
follow 'Before you begin' 'Wave .*' 'Roll back wave 2' 'Roll back wave 1' close_only
check 'a b' where embed
check 'a a b b' where chat
left_tidy ''
take_stock
plan initial --drain a
follow 'Before you begin' 'Wave .*' 'Return to service'
has out 'node/a uncordoned'
left_tidy ''
verdict 'done'
no_dip

# Under DRA, with a pod of two instances that must leave the lower slices to the waiting one.
empty_cluster
dra_class
{ dra_node a 1 && claim_template pair 2g.20gb 1g.10gb && claim_template half 4g.40gb; } | create
owner Deployment pair 1 claim:pair | create
eventually is 1 count_ready
dra_node b 1 | create
kubectl cordon b >/dev/null
owner Deployment coder 1 claim:half | create
eventually is waiting where coder
watch_for_dips
take_stock
plan make-room --undrain b --drain a
kubectl taint node b migplan/closed=by-hand:NoSchedule >/dev/null
kubectl uncordon b >/dev/null
follow 'Before you begin' 'Wave .*' 'Return to service'
left_tidy ''
verdict 'done'
no_dip

# A repartition, a stop and a removal.
empty_cluster
operator
plugin_node a 1 3g.40gb=2 | create
{ owner StatefulSet index 1 3g.40gb && owner Deployment old 1 3g.40gb; } | create
eventually is 2 count_ready
plugin_node b 1 1g.10gb=7 | create
manager_pod b
take_stock
sed -i '/{name: ml\/old-/s/}$/, retire: true}/' cluster.yaml
plan initial --drain a --allow-downtime
follow 'Before you begin' 'Wave .*' 'Return to service'
check b where index
check '' where old
left_tidy ''
verdict 'done'
