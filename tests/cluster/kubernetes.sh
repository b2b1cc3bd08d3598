# Sourced by the tests on Kubernetes. Each begins with an empty cluster.
# shellcheck source=tests/cluster/lib.sh shell=sh
. "$TOP/tests/cluster/lib.sh"
# shellcheck source=tests/cluster/servers/api.sh
. "$TOP/tests/cluster/servers/api.sh"

mkdir bin
printf '#!/bin/sh\nexec sh "%s" "$@"\n' "$TOP/tests/cluster/servers/kubectl.sh" >bin/kubectl
chmod +x bin/kubectl

dump() {
    kubectl get nodes,pods,deployments,replicasets,statefulsets,jobs,poddisruptionbudgets,resourcequotas,pvc,pv,resourceslices,resourceclaims,deviceclasses -A -o json
}

create() {
    kubectl create -f - >/dev/null
}

# items PATH FILTER: jq's answer for that list. No answer from the server is not an empty list.
items() (
    list=$(api "$1" --fail) && printf '%s\n' "$list" | jq -r ".items | $2"
)

pods() {
    items namespaces/ml/pods "$1"
}
ready='select(.metadata.deletionTimestamp == null and any(.status.conditions[]?; .type == "Ready" and .status == "True"))'

empty_cluster() {
    rm -f "$SERVERS/never-ready" "$SERVERS/mig-fails"
    kubectl -n ml delete --all --wait=false deployments,replicasets,statefulsets,daemonsets,jobs,poddisruptionbudgets,resourcequotas,resourceclaimtemplates >/dev/null
    api namespaces/ml/pods -X DELETE >/dev/null
    eventually is 0 pods length
    kubectl -n ml delete --all resourceclaims,resourceslices,nodes,pvc,pv,events >/dev/null 2>&1
}

# node NAME LABELS RESOURCES: each a list of JSON members with a comma after each.
node() {
    echo "{\"apiVersion\": \"v1\", \"kind\": \"Node\", \"metadata\": {\"name\": \"$1\", \"labels\": {$2 \"kubernetes.io/hostname\": \"$1\"}},
        \"status\": {\"capacity\": {$3 \"cpu\": \"64\", \"memory\": \"512Gi\", \"pods\": \"250\"}, \"conditions\": [{\"type\": \"Ready\", \"status\": \"True\"}]}}"
}

# plugin_node NAME GPUS PROFILE=COUNT...: under the GPU Operator.
plugin_node() {
    name=$1 gpus=$2
    shift 2
    node "$name" "\"nvidia.com/gpu.product\": \"NVIDIA-A100-SXM4-80GB\", \"nvidia.com/gpu.count\": \"$gpus\",
        \"nvidia.com/mig.strategy\": \"mixed\", \"nvidia.com/mig.config\": \"all-balanced\", \"nvidia.com/mig.config.state\": \"success\"," \
        "$(printf '%s\n' "$@" | sed 's|\(.*\)=\(.*\)|"nvidia.com/mig-\1": "\2",|')"
}

# dra_node NAME GPUS: of A100-80GB under dynamic DRA.
dra_node() {
    node "$1" '' ''
    jq -n --arg node "$1" --argjson gpus "$2" '
        def slices($start; $size): [range($start; $start + $size) | {"memory-slice-\(.)": {value: "1"}}] | add;
        range($gpus) as $gpu | {apiVersion: "resource.k8s.io/v1", kind: "ResourceSlice", metadata: {name: "\($node)-\($gpu)"},
        spec: {driver: "gpu.nvidia.com", nodeName: $node, pool: {name: $node, generation: 1, resourceSliceCount: $gpus},
        sharedCounters: [{name: "gpu-\($gpu)-counter-set", counters: (slices(0; 8) + {multiprocessors: {value: "98"}})}],
        devices: [["1g.10gb", 19, 1, 1, [range(7)]], ["1g.20gb", 15, 1, 2, [0, 2, 4, 6]], ["2g.20gb", 14, 2, 2, [0, 2, 4]],
            ["3g.40gb", 9, 3, 4, [0, 4]], ["4g.40gb", 5, 4, 4, [0]], ["7g.80gb", 0, 7, 8, [0]]] |
            map(. as [$profile, $id, $compute, $size] | .[4][] | {name: "gpu-\($gpu)-mig-\($profile | sub("\\."; ""))-\($id)-\(.)",
            attributes: {type: {string: "mig"}, profile: {string: $profile}, parentUUID: {string: "GPU-\($node)-\($gpu)"},
                productName: {string: "NVIDIA A100-SXM4-80GB"}},
            consumesCounters: [{counterSet: "gpu-\($gpu)-counter-set",
                counters: (slices(.; $size) + {multiprocessors: {value: "\(14 * $compute)"}})}]})}}'
}

dra_class() {
    kubectl apply -f - >/dev/null <<'END'
{"apiVersion": "resource.k8s.io/v1", "kind": "DeviceClass", "metadata": {"name": "mig.nvidia.com"},
 "spec": {"selectors": [{"cel": {"expression": "device.driver == 'gpu.nvidia.com'"}}]}}
END
}

# claim_template NAME PROFILE...: a request for each.
claim_template() {
    jq -n '$ARGS.positional | {apiVersion: "resource.k8s.io/v1", kind: "ResourceClaimTemplate", metadata: {name: .[0], namespace: "ml"},
        spec: {spec: {devices: {requests: (.[1:] | to_entries | map({name: "gpu\(.key)", exactly: {deviceClassName: "mig.nvidia.com",
        selectors: [{cel: {expression: "device.attributes[\"gpu.nvidia.com\"].profile == \"\(.value)\""}}]}}))}}}}' --args "$@"
}

# owner KIND NAME REPLICAS PROFILE [FILTER]: PROFILE may be claim:TEMPLATE. FILTER edits the pod's spec.
owner() {
    jq -n --arg kind "$1" --arg name "$2" --argjson replicas "$3" --arg profile "$4" '
        def apart: .affinity.podAntiAffinity.requiredDuringSchedulingIgnoredDuringExecution =
            [{labelSelector: {matchLabels: {app: $name}}, topologyKey: "kubernetes.io/hostname"}];
        {containers: [{name: "main", image: "example.invalid/model"}]} |
        if $profile | startswith("claim:") then .resourceClaims = [{name: "gpu", resourceClaimTemplateName: $profile[6:]}] |
            .containers[0].resources.claims = [{name: "gpu"}]
        else .containers[0].resources.limits["nvidia.com/mig-" + $profile] = 1 end | '"${5:-.}"' |
        {metadata: {labels: {app: $name}}, spec: .} as $template | {kind: $kind, metadata: {name: $name, namespace: "ml"}} +
        if $kind == "Job" then {apiVersion: "batch/v1", spec: {activeDeadlineSeconds: 200, template: ($template | .spec.restartPolicy = "Never")}}
        else {apiVersion: "apps/v1", spec: {$replicas, selector: {matchLabels: {app: $name}}, $template}} end'
}

# budget NAME LEAST
budget() {
    echo "{\"apiVersion\": \"policy/v1\", \"kind\": \"PodDisruptionBudget\", \"metadata\": {\"name\": \"$1\", \"namespace\": \"ml\"},
        \"spec\": {\"selector\": {\"matchLabels\": {\"app\": \"$1\"}}, \"minAvailable\": $2}}"
}

# define_kind GROUP KIND PLURAL
define_kind() {
    kubectl apply -f - >/dev/null <<END
{"apiVersion": "apiextensions.k8s.io/v1", "kind": "CustomResourceDefinition", "metadata": {"name": "$3.$1"},
 "spec": {"group": "$1", "scope": "Cluster", "names": {"kind": "$2", "plural": "$3"},
 "versions": [{"name": "v1", "served": true, "storage": true,
 "schema": {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": true}}}]}}
END
    eventually kubectl wait --for condition=Established "crd/$3.$1" >/dev/null
}

# The GPU Operator's objects, as it installs them.
operator() {
    define_kind nvidia.com ClusterPolicy clusterpolicies
    kubectl -n gpu-operator delete --all clusterpolicies.nvidia.com,configmaps,pods >/dev/null 2>&1
    create <<END
{"apiVersion": "nvidia.com/v1", "kind": "ClusterPolicy", "metadata": {"name": "cluster-policy"},
 "spec": {"migManager": {"config": {"name": "default-mig-parted-config"}}}, "status": {"namespace": "gpu-operator"}}
{"apiVersion": "v1", "kind": "ConfigMap", "metadata": {"name": "default-mig-parted-config", "namespace": "gpu-operator"},
 "data": {"config.yaml": "version: v1\nmig-configs:\n    # halves\n    all-balanced:\n    - {devices: all, mig-enabled: true, mig-devices: {3g.40gb: 2}}\n$(printf '    all-%s: [{devices: all, mig-enabled: false}]\\n' disabled 1g.10gb 2g.20gb 3g.40gb)"}}
END
}

# manager_pod NODE
manager_pod() {
    echo "{\"apiVersion\": \"v1\", \"kind\": \"Pod\", \"metadata\": {\"name\": \"manager-$1\", \"namespace\": \"gpu-operator\",
        \"labels\": {\"app\": \"nvidia-mig-manager\"}}, \"spec\": {\"nodeName\": \"$1\",
        \"containers\": [{\"name\": \"main\", \"image\": \"example.invalid/manager\"}]}}" | create
}

count_ready() {
    pods "map($ready) | length"
}

# where APP: the nodes of its pods, sorted.
where() {
    pods "map(select(.metadata.labels.app == \"$1\") | .spec.nodeName // \"waiting\") | sort | join(\" \")"
}

# From now on, the file `dips` gets a line whenever a service has fewer Ready pods than it has now.
# It follows every event, so no dip is too short.
watch_for_dips() {
    [ -z "${watcher-}" ] || kill "$watcher" 2>/dev/null || :
    : >dips
    api namespaces/ml/pods >first.json
    rm -f events && mkfifo events
    api "namespaces/ml/pods?watch=1&resourceVersion=$(jq -r .metadata.resourceVersion first.json)" >events &
    jq --unbuffered -nr --slurpfile first first.json "
        def count(\$app): map(select(. == \$app)) | length;
        (\$first[0].items | map($ready | {(.metadata.uid): .metadata.labels.app}) | add // {}) as \$start |
        foreach inputs as \$event (\$start; \$event.object.metadata as \$pod |
            if \$event.type != \"DELETED\" and ([\$event.object | $ready] | length > 0)
            then .[\$pod.uid] = \$pod.labels.app else del(.[\$pod.uid]) end;
            \$event.object.metadata.labels.app as \$app | select(count(\$app) < (\$start | count(\$app))) | \$app)" <events >>dips &
    watcher=$!
}

# Those that match $restless may have dipped.
no_dip() {
    kill -0 "$watcher" || fail 'the watcher has ended'
    ! grep -q -v -x -E "${restless-}" dips || fail "fewer Ready pods of: $(sort -u dips)"
}

cordoned() {
    items nodes '[.[] | select(.spec.unschedulable) | .metadata.name] | join(" ")'
}

leftovers() {
    kubectl get nodes,pods,statefulsets,jobs,resourceclaims,mutatingadmissionpolicies,mutatingadmissionpolicybindings -A -o json |
        jq -r '.items[] | select(.metadata.deletionTimestamp == null) | "\(.kind) \(.metadata.name): " +
            (.spec.taints[]?.key, (.spec, .spec.template?.spec? | .schedulingGates[]?.name), (select(.spec.suspend) | "suspended"),
            (select(.spec.updateStrategy.type == "OnDelete") | "OnDelete"),
            (.metadata | (.labels, .annotations) // {} | keys[] | select(test("^migplan/|deletion-cost|do-not-disrupt|scale-down")) |
                select(IN("migplan/pin", "migplan/cordoned") | not)),
            (select(.kind == "Pod" and .metadata.namespace == "ml" and all(.metadata.ownerReferences[]?; .controller | not)) | "no owner"))'
}

# left_tidy NODES: only those are cordoned, and nothing else of the script's is left.
left_tidy() {
    check "$1" cordoned
    check '' leftovers
}

# Three nodes, and two services that each have a budget. Every node has a replica of `embed` but the
# third, and so a drain of the first has just one place for it.
small_cluster() {
    for name in a b; do plugin_node $name 2 1g.10gb=4 2g.20gb=2 3g.40gb=2; done | create
    { owner Deployment embed 2 1g.10gb apart && budget embed 2 && owner Deployment chat 4 2g.20gb && budget chat 4; } | create
    eventually is 6 count_ready
    plugin_node c 2 1g.10gb=4 2g.20gb=2 3g.40gb=2 | create
}

is_settled() {
    is 0 pods "map(select([$ready] == [])) | length" && wanted=$(kubectl -n ml get deployments,statefulsets -o json |
        jq '[.items[].spec.replicas] | add') && [ "$(count_ready)" -ge "$wanted" ]
}

# production_cluster SEED [dra]
production_cluster() {
    operator
    jq -n --argjson seed "$1" --arg manager "${2-}" -f "$TOP/tests/cluster/production.jq" >objects.json
    if [ -n "${2-}" ]; then
        dra_class
        for profile in 1g.10gb 2g.20gb 3g.40gb 7g.80gb; do claim_template $profile $profile; done
        jq -r 'select(.kind == "Node").metadata | "\(.name) \(.labels.gpus)"' objects.json |
            while read -r name gpus; do dra_node "$name" "$gpus"; done | jq 'select(.kind != "Node")'
    fi | cat - objects.json | kubectl apply -f - >/dev/null
    eventually is_settled
    api namespaces/ml/events -X DELETE >/dev/null
}

# The nodes of cluster.yaml that can be emptied without downtime, the fullest first.
nodes_to_empty() {
    "$MIGPLAN" show cluster.yaml --format json | jq -r '[.placements[].gpu | sub("/.*"; "")] | group_by(.) | sort_by(-length)[][0]' |
        while read -r node; do
            ! "$MIGPLAN" plan drain cluster.yaml --drain "$node" --time-limit 2 >/dev/null 2>&1 || echo "$node"
        done
}

empty_cluster
