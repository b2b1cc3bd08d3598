#!/bin/sh
# A drain and a roll of device-plugin nodes, with no hooks but the maintenance itself.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

small_cluster
# The scheduler alone would prefer this larger node, which the plan is told to avoid.
plugin_node d 8 1g.10gb=16 2g.20gb=8 3g.40gb=8 | create
watch_for_dips
take_stock
plan drain --drain a --cordon d
exits 0 shellcheck plan.sh
verdict not-begun
exits 0 sh plan.sh --check
has out 'Acting on the Kubernetes context test.'
kubectl create clusterrolebinding reader --clusterrole migplan-read --user reader >/dev/null
AS=reader apply 1
has err 'may not create pods in ml'
has err 'may not patch nodes'
left_tidy ''

# The plan of a cluster with other nodes changes nothing.
sed 's/name: c,/name: elsewhere,/; s/gpu: c\//gpu: elsewhere\//' cluster.yaml >other.yaml
run 0 plan drain other.yaml --drain a --cordon d --format script --output other.sh
exits 1 sh other.sh --apply
has err "the context test is not this plan's cluster: it has no node elsewhere"
left_tidy ''

kubectl label node a nvidia.com/gpu-driver-upgrade-state=upgrade-required >/dev/null
kubectl label node c karpenter.sh/nodepool=gpus >/dev/null
: >calls
apply 0
has out 'Left cordoned: a.'
has out 'a has a driver upgrade queued'
check true kubectl get node a -o 'jsonpath={.metadata.labels.nvidia\.com/gpu-driver-upgrade\.skip}'
has calls 'patch nodes c --type merge -p {"metadata": {"labels": {"migplan/karpenter"'
lacks calls ' taint '
run 0 show cluster.yaml --policy migplan-*-times.yaml
check 'b c' where embed
check 'b b c c' where chat
left_tidy a
verdict 'done'
no_dip
echo "measured: a drain in 3 moves called kubectl $(wc -l <calls) times"
apply 0
check 'b c' where embed

script 0 --rollback
check 'a b' where embed
check 'a a b b' where chat
check '' kubectl get node a -o 'jsonpath={.metadata.labels.nvidia\.com/gpu-driver-upgrade\.skip}'
left_tidy ''

# The pods that were moved can be moved again.
kubectl delete node d >/dev/null
kubectl label node a nvidia.com/gpu-driver-upgrade-state- >/dev/null
take_stock
lacks cluster.yaml pinned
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
plugin_node late 1 7g.80gb=1 >late.json
BEFORE_CREATE='kubectl apply -f late.json' apply 0 --hooks hooks.sh
has out 'late has joined the cluster'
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
