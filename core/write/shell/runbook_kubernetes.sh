# shellcheck shell=sh disable=SC2016

# field NAMESPACE POD PATH
field() {
    kubectl -n "$1" get pod "$2" -o "jsonpath={$3}"
}

# close_only NODE...: those nodes, and no others, take no pod but by allow_on.
close_only() (
    [ $# -eq 0 ] || kubectl taint nodes "$@" migplan/closed=by-hand:NoSchedule --overwrite || exit
    for node in $(kubectl get nodes -o go-template='{{range .items}}{{$node := .}}{{range .spec.taints}}
        {{- if eq .key "migplan/closed"}}{{$node.metadata.name}} {{end}}{{end}}{{end}}'); do
        case " $* " in *" $node "*) ;; *) kubectl taint node "$node" migplan/closed- || exit ;; esac
    done
)

# waiting_pod NAMESPACE OWNER: prints the newest pod of that owner that has no node yet.
waiting_pod() (
    for _ in $(seq 30); do
        sleep 2
        kubectl -n "$1" get pods --field-selector spec.nodeName= --sort-by .metadata.creationTimestamp \
            -o jsonpath='{range .items[*]}{.metadata.name} {.metadata.ownerReferences[0].name}{"\n"}{end}' |
            awk -v owner="$2" '$2 == owner { pod = $1 } END { if (pod == "") exit 1; print pod }' && exit
    done
    echo "$2 has no waiting pod; see 'kubectl -n $1 get events'" >&2
    exit 1
)

# live_pod NAMESPACE POD [UID]: prints the pod's phase until it has ended, gone or been replaced.
live_pod() (
    found=$(kubectl -n "$1" get pod "$2" --ignore-not-found -o jsonpath='{.metadata.uid} {.status.phase}') || exit
    case $found in *Succeeded | *Failed) ;; "${3-}"*' '*) echo "${found#* }" ;; esac
)
