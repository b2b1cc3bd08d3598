#!/bin/sh
# A drain and a roll of device-plugin nodes, with no hooks but the maintenance itself.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

small_cluster
# The scheduler alone would prefer this larger node, which the plan is told to avoid.
plugin_node d 8 1g.10gb=16 2g.20gb=8 3g.40gb=8 | create
watch_for_dips
take_stock
plan initial --drain a --cordon d
exits 0 shellcheck plan.sh
verdict not-begun
exits 0 sh plan.sh --check
has out 'Acting on the Kubernetes context test.'
left_tidy ''

# The plan of a cluster with other nodes changes nothing.
sed 's/name: c,/name: elsewhere,/; s/gpu: c\//gpu: elsewhere\//' cluster.yaml >other.yaml
run 0 plan initial other.yaml --drain a --cordon d --format script --output other.sh
exits 1 sh other.sh --apply
has err "the context test is not this plan's cluster: it has no node elsewhere"
left_tidy ''

: >calls
apply 0
has out 'Left cordoned: a.'
check 'b c' where embed
check 'b b c c' where chat
left_tidy a
verdict 'done'
no_dip
echo "measured: a drain in 3 moves called kubectl $(wc -l <calls) times"
apply 0
check 'b c' where embed

# Its pods are gone, so the same plan is refused afresh.
rm migplan-*.state
apply 1
has err 'there is no pod ml/embed-'

kubectl uncordon a >/dev/null
kubectl delete node d >/dev/null
take_stock
plan roll
cat >hooks.sh <<'END'
maintain_node() {
    echo "$1 $(kubectl get node "$1" -o jsonpath='{.spec.unschedulable}')" \
        "$(kubectl get pods -A --field-selector "spec.nodeName=$1" -o name | wc -l)" >>maintained
}
END
apply 2
has err 'not defined: maintain_node'
apply 0 --hooks hooks.sh --until 2
left_tidy ''
verdict under-way
apply 0 --hooks hooks.sh
check 'a true 0,b true 0,c true 0' sh -c 'sort maintained | paste -s -d ,'
left_tidy ''
verdict 'done'
no_dip

# The watcher does see a dip, and verify a cluster that is off the plan.
kubectl -n ml scale deployment chat --replicas 3 >/dev/null
eventually is 5 pods length
eventually grep -qx chat dips
verdict diverged
has out ml/chat
