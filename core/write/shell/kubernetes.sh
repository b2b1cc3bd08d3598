# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# Reading Kubernetes: its nodes, its pods, and whether a pod fits on a node.

# A change of context in another terminal must not redirect the run.
kubectl() {
    command kubectl --context "$context" --request-timeout 60s "$@"
}

# list KIND FORMAT OPTION...: prints a line for each object.
list() (
    kind=$1 format=$2
    shift 2
    kubectl get "$kind" "$@" -o "jsonpath={range .items[*]}$format$break{end}"
)
break='{"\n"}'

# The numbers are those of awk's fields.
node_format='{.metadata.name}|{.spec.unschedulable}|{.status.conditions[?(@.type=="Ready")].status}'         # 1-3
node_format=$node_format'|{.spec.taints[*].key}|{.spec.taints[?(@.key=="migplan/closed")].value}'            # 4-5
node_format=$node_format'|{.status.allocatable}|{.metadata.labels.topology\.kubernetes\.io/zone}'            # 6-7
node_format=$node_format'|{.metadata.labels.nvidia\.com/mig\.config}'                                        # 8
node_format=$node_format'|{.metadata.labels.nvidia\.com/gpu\.deploy\.mig-manager}'                           # 9
node_format=$node_format'|{.metadata.labels.nvidia\.com/gpu\.present}'                                       # 10
node_format=$node_format'|{.metadata.labels.nvidia\.com/gpu-driver-upgrade-state}'                           # 11
node_format=$node_format'|{.metadata.labels.nvidia\.com/gpu-driver-upgrade\.skip}'                           # 12
node_format=$node_format'|{.metadata.labels.karpenter\.sh/nodepool}'                                         # 13
node_format=$node_format'|{.metadata.annotations.karpenter\.sh/do-not-disrupt}'                              # 14
node_format=$node_format'|{.metadata.annotations.cluster-autoscaler\.kubernetes\.io/scale-down-disabled}'    # 15
node_format=$node_format'|{.metadata.labels.migplan/cordoned}|{.metadata.labels.migplan/upgrade}'            # 16-17
node_format=$node_format'|{.metadata.labels.migplan/karpenter}|{.metadata.labels.migplan/autoscaler}'        # 18-19

controller='.metadata.ownerReferences[?(@.controller==true)]'
pod_format='{.metadata.namespace}|{.metadata.name}|{.metadata.uid}|{.spec.nodeName}|{.status.phase}'         # 1-5
pod_format=$pod_format'|{.status.conditions[?(@.type=="Ready")].status}|{.metadata.deletionTimestamp}'       # 6-7
pod_format=$pod_format"|{$controller.kind}|{$controller.name}|{$controller.uid}"                             # 8-10
pod_format=$pod_format'|{.metadata.labels.pod-template-hash}{.metadata.labels.rollouts-pod-template-hash}'   # 11
pod_format=$pod_format'|{.metadata.creationTimestamp}|{.spec.schedulingGates[*].name}'                       # 12-13
pod_format=$pod_format'|{.spec.resourceClaims[*].name}|{.spec.volumes[*].persistentVolumeClaim.claimName}'   # 14-15
pod_format=$pod_format'|{.spec.containers[*].resources.requests}'                                            # 16
pod_format=$pod_format'|{range .spec.initContainers[*]}{.restartPolicy}{.resources.requests};{end}'          # 17
pod_format=$pod_format'|{.spec.overhead}|{.spec.resources.requests}'                                         # 18-19
pod_format=$pod_format'|{.metadata.annotations.controller\.kubernetes\.io/pod-deletion-cost}'                # 20

list_nodes() {
    list nodes "$node_format" "$@"
}

list_pods() {
    list pods "$pod_format" "$@"
}

# For awk, on a line of list_pods. A service has the name of its Deployment or other owner.
pod_functions='
    function holds_room() { return $5 != "Succeeded" && $5 != "Failed" }
    function is_live() { return holds_room() && $7 == "" }
    function service() { return $1 "/" ($11 == "" ? $9 : substr($9, 1, length($9) - length($11) - 1)) }'

# For awk, whose first two files are a list of nodes and one of pods. The sums are the scheduler's.
room_functions=$pod_functions'
    function amount(text, unit, power) {
        unit = text; sub(/^[0-9.]+([eE][-+]?[0-9]+)?/, "", unit)
        power = unit == "" ? 0 : unit == "m" ? -1 : index("KMGTPE", toupper(substr(unit, 1, 1)))
        return text * (unit ~ /i$/ ? 1024 : 1000) ^ power
    }
    function add(json, sum, part, i, n) {
        n = split(json, part, "\"")
        for (i = 2; i + 2 < n; i += 4) sum[part[i]] += amount(part[i + 2])
    }
    function read_requests(line, field, init, own, sidecars, peak, i, n, r) {
        split(line, field, "|"); split("", asks); add(field[16], asks)
        for (n = split(field[17], init, ";"); ++i < n;) {
            split("", own); add(init[i], own)
            if (init[i] ~ /^Always/) { add(init[i], sidecars); add(init[i], asks) }
            else for (r in own) if (own[r] + sidecars[r] > peak[r]) peak[r] = own[r] + sidecars[r]
        }
        for (r in peak) if (peak[r] > asks[r]) asks[r] = peak[r]
        split("", own); add(field[19], own)
        for (r in own) asks[r] = own[r]
        add(field[18], asks); asks["pods"] = 1
    }
    function count(line, node, sign, r) { read_requests(line); for (r in asks) used[node, r] += sign * asks[r] }
    function lack(line, node, r) {
        if (!(node in zone)) return "has left the cluster"
        if (node in shut) return shut[node]
        read_requests(line)
        for (r in asks)
            if (((node, r) in has || r ~ /^nvidia.com\/mig-/) && !(node in new_layout && r ~ /^nvidia.com\//) &&
                asks[r] > 0 && used[node, r] + asks[r] > has[node, r] + 0.0001) return "has no room for its " r
    }
    FILENAME == ARGV[1] {
        zone[$1] = $7; is_closed[$1] = $5 != ""; split("", asks); add($6, asks)
        for (r in asks) has[$1, r] = asks[r]
        if ($4 ~ /ToBeDeletedByClusterAutoscaler|karpenter.sh\/disrupted/) shut[$1] = "is being removed by an autoscaler"
        else if ($2 == "true") shut[$1] = "is cordoned"
        else if ($3 != "True") shut[$1] = "is not Ready"
        next
    }
    FILENAME == ARGV[2] && $4 != "" && holds_room() { count($0, $4, 1) }'

# has_room NODE POD-LINE: or else leaves the reason in $why. A pod that does not fit would make the
# scheduler preempt others.
has_room() {
    why="cannot read the node $1"
    list_nodes --field-selector "metadata.name=$1" >"$work/nodes-$step" &&
        list_pods -A --field-selector "spec.nodeName=$1" >"$work/pods-$step" &&
        why=$(awk -F '|' -v node="$1" -v pod="$2" "$room_functions"'
            END { if ((why = lack(pod, node)) != "") print node, why }' "$work/nodes-$step" "$work/pods-$step") &&
        [ -z "$why" ]
}

# nodes_with_room POD-LINE [NODE...]: prints each, and its zone. With no NODE it tries all.
nodes_with_room() (
    pod=$1
    shift
    list_nodes >"$work/nodes-$step" && list_pods -A >"$work/pods-$step" || exit
    printf '%s\n' "$@" | awk -F '|' -v pod="$pod" -v given=$# "$room_functions"'
        FILENAME == "-" && given && !seen[$1]++ && !is_closed[$1] && lack(pod, $1) == "" { print $1, zone[$1] }
        END { if (!given) for (node in zone) if (lack(pod, node) == "") print node, zone[node] }' \
        "$work/nodes-$step" "$work/pods-$step" -
)

# pods_on NODE: prints a line of list_pods for each but those of DaemonSets, with one more field:
# gpu if it holds a GPU or a part of one. A claim for monitoring holds none.
pods_on() (
    pods=$(list_pods -A --field-selector "spec.nodeName=$1") || exit
    holders=''
    if printf '%s\n' "$pods" | cut -d '|' -f 14 | grep -q .; then
        holders=$(dra_claims) || exit
    fi
    printf '%s\n' "$pods" | HOLDERS=$holders awk -F '|' "$pod_functions"'
        BEGIN { for (i = split(ENVIRON["HOLDERS"], word, /[ \n]/); i; i--) holds[word[i]] = 1 }
        { has_gpu = ($1 "/" $2) in holds || ($16 $17) ~ /"(nvidia.com\/[^"]*|mig.das.com\/[^"]*|[^"]*vgpu[^"]*)":"[1-9]/ }
        NF && holds_room() && (has_gpu || $8 != "DaemonSet") { print $0 "|" (has_gpu ? "gpu" : "") }'
)

# dra_claims: prints "claim POOL DEVICE NAMESPACE/POD..." for each device that is allocated.
dra_claims() (
    results='.status.allocation.devices.results[?(@.driver=="gpu.nvidia.com")]'
    claims=$(list resourceclaims "{.metadata.namespace}|{.status.reservedFor[*].name}{range $results}|{.pool} {.device} {.adminAccess}{end}" -A) || exit
    printf '%s\n' "$claims" | awk -F '|' '{
        pods = " " $2; gsub(/ /, " " $1 "/", pods)
        for (i = 3; i <= NF; i++) if (split($i, word, " ") && word[3] != "true") print "claim", word[1], word[2] ($2 == "" ? "" : pods) }'
)

# may VERB RESOURCE[/SUBRESOURCE] [NAMESPACE]
may() {
    case $2 in
    */*) set -- "$1" "${2%/*}" "${3-}" --subresource "${2#*/}" ;;
    *) set -- "$1" "$2" "${3-}" ;;
    esac
    if [ -n "$3" ]; then scope=--namespace=$3; else scope=--all-namespaces; fi
    kubectl auth can-i "$1" "$2" "$scope" ${4:+"$4" "$5"} >/dev/null 2>&1
}
