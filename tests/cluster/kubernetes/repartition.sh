#!/bin/sh
# A repartition by the GPU Operator, whose stand-in has the real one's traps.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

operator
plugin_node a 1 3g.40gb=2 | create
owner Deployment chat 1 3g.40gb | create
eventually is 1 count_ready
plugin_node b 1 3g.40gb=2 | create
manager_pod a
manager_pod b
owner Deployment coder 1 7g.80gb | create
eventually is waiting where coder
watch_for_dips
take_stock
plan make-room --cordon a
exits 0 shellcheck plan.sh

# From version 26.3 the operator generates the configs, unless it is given a ConfigMap.
kubectl -n gpu-operator create configmap b-mig-config >/dev/null
kubectl patch clusterpolicies.nvidia.com cluster-policy --type merge -p '{"spec": {"migManager": null}}' >/dev/null
apply 1
has err 'would end that on every node'
kubectl -n gpu-operator delete configmap b-mig-config >/dev/null

touch "$SERVERS/mig-fails"
apply 1
has err 'the MIG manager failed on b'
has err 'b is left cordoned'
left_tidy b
check waiting where coder

rm "$SERVERS/mig-fails"
apply 0
check b where coder
left_tidy ''
verdict 'done'
no_dip
check migplan-mig-config kubectl get clusterpolicies.nvidia.com -o jsonpath='{.items[0].spec.migManager.config.name}'
kubectl -n gpu-operator get configmap migplan-mig-config -o yaml >map.yaml
run 0 check map.yaml --config all-balanced --model A100-80GB

# The same as a ConfigMap, with the commands in its comments.
kubectl -n ml delete deployment chat >/dev/null
kubectl -n ml scale deployment coder --replicas 2 >/dev/null
eventually is 2 pods length
eventually is 'b waiting' where coder
take_stock
run 0 plan make-room cluster.yaml --format configmap --output FILE
sed -n 's/^#   \(kubectl\)/\1/p' FILE >commands.sh
exits 0 sh -e commands.sh
eventually is 'a b' where coder
