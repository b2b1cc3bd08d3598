# shellcheck shell=sh disable=SC2016

# allow_on NAMESPACE POD NODE VALUE: lets that waiting pod, and no other, onto one closed node. The
# node's taint gets a VALUE of its own, and the pod a toleration for it.
allow_on() (
    toleration="{\"key\": \"migplan/closed\", \"value\": \"$4\", \"effect\": \"NoSchedule\"}"
    add() {
        kubectl -n "$1" patch pod "$2" --type json -p "[{\"op\": \"add\", \"path\": \"$3\", \"value\": $4}]"
    }
    kubectl taint node "$3" "migplan/closed=$4:NoSchedule" --overwrite || exit
    add "$1" "$2" /spec/tolerations/- "$toleration" 2>/dev/null ||
        add "$1" "$2" /spec/tolerations "[$toleration]"
)

# give_back NAMESPACE OLD NEW: calls off a move whose old pod is still there. The new pod goes first,
# so that the surplus pod that the owner then removes is never one that serves.
give_back() (
    hash=$(kubectl -n "$1" get pod "$2" -o jsonpath='{.metadata.labels.migplan/replaced}') && [ -n "$hash" ] || exit
    [ -z "$3" ] || kubectl -n "$1" delete pod "$3" --ignore-not-found --wait=false
    kubectl -n "$1" label pod "$2" "pod-template-hash=$hash" migplan/replaced-
)

# evict NAMESPACE POD: stops a pod, or fails with TooManyRequests if its disruption budget forbids it.
evict() {
    printf '{"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": "%s"}}' "$2" |
        kubectl create --raw "/api/v1/namespaces/$1/pods/$2/eviction" -f -
}

# gpu_pods NODE: prints the pods that hold a GPU or a part of one there.
gpu_pods() (
    list=$(kubectl get pods -A \
        --field-selector "spec.nodeName=$1,status.phase!=Succeeded,status.phase!=Failed" -o go-template='
        {{- range .items}}{{.metadata.namespace}}/{{.metadata.name}}{{if .spec.resourceClaims}} claims=1{{end}}
        {{- range .spec.containers}}{{range $name, $count := .resources.limits}} {{$name}}={{$count}}{{end}}{{end}}
        {{- "\n"}}{{end}}') || exit
    printf '%s\n' "$list" | awk '/ (claims|nvidia.com\/[^ ]*|mig.das.com\/[^ ]*|[^ ]*vgpu[^ ]*)=[1-9]/ { print $1 }'
)

# offered NODE: prints what a Ready node's device plugin offers, as in "1g.10gb=4 3g.40gb=2".
offered() {
    kubectl get node "$1" -o go-template='
        {{- range .status.conditions}}{{if and (eq .type "Ready") (ne .status "True")}}nvidia.com/not-ready=1{{"\n"}}{{end}}{{end}}
        {{- range $name, $count := .status.allocatable}}{{$name}}={{$count}}{{"\n"}}{{end}}' |
        sed -n '/=0$/d; s|^nvidia.com/mig-||p; s|^nvidia.com/||p' | LC_ALL=C sort | paste -s -d ' ' -
}

# placed_by_manager MANAGER NAMESPACE POD: prints GPU:START:PROFILE for each instance that HAMi or
# DAS gave a pod.
placed_by_manager() {
    if [ "$1" = das ]; then
        kubectl get allocationclaims -A -o go-template='{{range .items}}{{.status.state}} {{with .spec -}}
            {{.podRef.namespace}}/{{.podRef.name}} {{.gpuUUID}}:{{or .migPlacement.start 0}}:{{.profile}}{{end}}{{"\n"}}{{end}}' |
            awk -v pod="$2/$3" '$1 != "staged" && $(NF - 1) == pod { print $NF }'
    else
        kubectl -n "$2" get pod "$3" -o jsonpath='{.metadata.annotations.hami\.io/vgpu-mig-allocations}' |
            tr -d ' \n"[]{}' | tr , '\n' | sed 's/^placement://' | awk -F: '{ value[$1] = $2 }
                "gpuUUID" in value && "start" in value && "profile" in value {
                    print value["gpuUUID"] ":" value["start"] ":" value["profile"]; split("", value) }'
    fi
}
