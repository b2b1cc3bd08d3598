#!/bin/sh
# Moves that meet trouble: the traps of adoption, churn, a full target and a full quota.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

small_cluster
watch_for_dips
take_stock
plan drain --drain a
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

# two_nodes: those that the drain of a can use. The scheduler alone would prefer c.
two_nodes() {
    { plugin_node b 4 3g.40gb=8 && plugin_node c 8 3g.40gb=16; } | create
    watch_for_dips
    take_stock
    plan drain --drain a --cordon c
}

# Owners of each kind, and pods that a taint could not have steered.
empty_cluster
plugin_node a 4 3g.40gb=8 | create
{
    owner Deployment tolerant 1 3g.40gb '.tolerations = [{operator: "Exists"}] |
        .affinity.nodeAffinity.requiredDuringSchedulingIgnoredDuringExecution.nodeSelectorTerms =
            [["a", "c"], ["b"] | {matchExpressions: [{key: "kubernetes.io/hostname", operator: "In", values: .}]}]'
    owner Deployment slow 1 3g.40gb | jq '.spec.minReadySeconds = 4'
    owner ReplicaSet bare 1 3g.40gb
    owner ReplicaSet argo-5d8f 1 3g.40gb | jq '(.spec.selector.matchLabels, .spec.template.metadata.labels)["rollouts-pod-template-hash"] = "5d8f"'
} | create
eventually is 4 count_ready
kubectl -n ml wait deployment slow --for condition=Available >/dev/null
since=$(kubectl -n ml get deployment slow -o 'jsonpath={.status.conditions[?(@.type=="Available")].lastTransitionTime}')
two_nodes
apply 0
for app in tolerant slow bare argo-5d8f; do check b where $app; done
check "$since" kubectl -n ml get deployment slow -o 'jsonpath={.status.conditions[?(@.type=="Available")].lastTransitionTime}'
left_tidy a
no_dip

# After the dump, one service is rolled out anew, and another's pod is replaced elsewhere.
empty_cluster
plugin_node a 4 3g.40gb=8 | create
{ owner Deployment chat 2 3g.40gb && owner Deployment gone 1 3g.40gb; } | create
eventually is 3 count_ready
two_nodes
kubectl cordon b c >/dev/null
kubectl -n ml rollout restart deployment chat >/dev/null
kubectl -n ml rollout status deployment chat >/dev/null
kubectl uncordon b c >/dev/null
kubectl -n ml delete pod -l app=gone >/dev/null
eventually is 3 pods length
apply 0
has out 'a sibling has taken its place'
has out 'has gone by itself, so the step is skipped'
check 'b b' where chat
left_tidy a

# A sibling that is not Ready would be deleted first, so the move waits for it.
empty_cluster
plugin_node a 1 3g.40gb=1 | create
owner Deployment chat 1 3g.40gb | create
eventually is 1 count_ready
two_nodes
kubectl -n ml scale deployment chat --replicas 2 >/dev/null
eventually is 2 count_ready
sibling=$(pods '.[] | select(.spec.nodeName != "a").metadata.name')
merge "namespaces/ml/pods/$sibling/status" '{"status": {"conditions": [{"type": "Ready", "status": "Unknown"}]}}' >/dev/null
apply 1 --timeout 8
has err "$sibling is not Ready, so its ReplicaSet would delete that pod first"
kubectl -n ml get pod "$sibling" >/dev/null

# The target's CPU has been taken by pods that ours would preempt.
empty_cluster
echo '{"apiVersion": "scheduling.k8s.io/v1", "kind": "PriorityClass", "metadata": {"name": "urgent"}, "value": 9}' | kubectl apply -f - >/dev/null
plugin_node a 1 3g.40gb=2 | create
owner Deployment chat 1 3g.40gb '.priorityClassName = "urgent" | .containers[0].resources.requests.cpu = "7500m" |
    .initContainers = [{name: "proxy", image: "example.invalid/proxy", restartPolicy: "Always", resources: {requests: {cpu: "501m"}}}]' | create
eventually is 1 count_ready
two_nodes
owner Deployment filler 1 3g.40gb '.nodeSelector["kubernetes.io/hostname"] = "b" | .containers[0].resources = {requests: {cpu: 56}}' | create
eventually is 2 count_ready
script 1 --check
has err 'is to go to b, which has no room for its cpu'
has err 'migplan plan drain - --drain a --cordon c --format script'
left_tidy ''

# So has a quota, and then a pod is preempted all the same.
kubectl -n ml delete deployment filler >/dev/null
eventually is 1 pods length
kubectl -n ml create quota full --hard pods=1 >/dev/null
eventually is 1 kubectl -n ml get quota full -o 'jsonpath={.status.used.pods}'
script 1 --check
has err 'cannot get a second copy: exceeded quota: full'
kubectl -n ml delete quota full >/dev/null
owner Deployment filler 1 3g.40gb '.nodeSelector["kubernetes.io/hostname"] = "b" | .containers[0].resources = {requests: {cpu: 60}}' >filler.json
BEFORE_CREATE="kubectl create -f filler.json && sleep 2" apply 1
has err 'the scheduler preempted these'
has err 'ml/filler-'

# A drain that is not complete says so, and a repartition that nothing could do is refused.
empty_cluster
plugin_node b 1 3g.40gb=2 | create
owner Deployment chat 1 3g.40gb | create
eventually is 1 count_ready
take_stock
PLAN_EXIT=1 plan drain --drain b
apply 1
has err 'Workloads KEEP RUNNING on b.'
lacks out 'is complete'
kubectl uncordon b >/dev/null
plugin_node a 1 3g.40gb=2 | create
owner Deployment coder 1 7g.80gb | create
eventually is waiting where coder
kubectl delete --all clusterpolicies.nvidia.com >/dev/null 2>&1 || :
take_stock
plan make-room
script 1 --check
has err 'no ClusterPolicy says which ConfigMap'
