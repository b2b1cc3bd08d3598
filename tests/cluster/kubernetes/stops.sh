#!/bin/sh
# Pods that have to stop are steered by an admission policy, a StatefulSet's template or taints.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

# The scheduler alone would prefer c.
three_nodes() {
    { plugin_node b 2 3g.40gb=4 && plugin_node c 8 3g.40gb=16; } | create
    take_stock
}

for role in migplan migplan-gate; do
    kubectl create clusterrolebinding "gatekeeper-$role" --clusterrole $role --user gatekeeper >/dev/null
done
for AS in gatekeeper ''; do
    export AS
    empty_cluster
    plugin_node a 2 3g.40gb=4 | create
    {
        owner StatefulSet index 1 3g.40gb && owner Job tune 1 3g.40gb | jq '.spec.backoffLimit = 0'
        owner Deployment single 1 3g.40gb | jq '.spec.strategy.type = "Recreate"'
    } | create
    eventually is 3 count_ready
    three_nodes
    sed -i '/{name: ml\/tune-/s/}$/, restartable: true}/' cluster.yaml
    plan drain --drain a --cordon c --allow-downtime
    : >calls
    apply 0
    for app in index single tune; do check b where $app; done
    check '' kubectl -n ml get job tune -o 'jsonpath={.status.failed}'
    if [ -n "$AS" ]; then lacks calls ' taint '; else has err 'no admission policy can gate the next pod of ml/single-'; fi
    left_tidy a
    verdict 'done'
    take_stock
    lacks cluster.yaml only_on
done

# A budget that appears after the dump is honoured all the same, and a retired pod is scaled away.
empty_cluster
plugin_node a 1 3g.40gb=2 | create
{ owner StatefulSet index 1 3g.40gb && owner ReplicaSet old-canary 1 3g.40gb; } | create
eventually is 2 count_ready
three_nodes
sed -i '/{name: ml\/old-canary-/s/}$/, retire: true}/' cluster.yaml
plan drain --drain a --cordon c --allow-downtime
budget index 1 | create
apply 1 --timeout 6
has err 'its disruption budget does not let ml/index-0 stop'
check a where index
check 0 kubectl -n ml get replicaset old-canary -o jsonpath='{.spec.replicas}'
kubectl -n ml delete poddisruptionbudget index >/dev/null

# Killed while the template has a gate, and cleaned up.
: >changes
SIGNAL=KILL SIGNAL_AT=3 env "PATH=$scratch/bin:$PATH" setsid -w sh plan.sh --apply >out 2>err || :
leftovers >out
has out 'StatefulSet index: OnDelete'
script 0 --cleanup --state lost
left_tidy ''
eventually is 1 count_ready

# A run that ends between a stop and its start lets the pod run again, so the resume stops it again.
apply 0 --until 1
eventually is 1 count_ready
left_tidy a
apply 0
check b where index
verdict 'done'
script 0 --rollback
has out 'These steps cannot be undone'
has out 'remove ml/old-canary-'
check a where index
left_tidy ''
