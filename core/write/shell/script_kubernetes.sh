# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# Nodes under Kubernetes. A closed node has the taint migplan/closed, whose value begins with the
# plan's ID. Unlike a cordon, it can let one pod through, and is never mistaken for someone else's.

# A change of context in another terminal must not redirect the run.
kubectl() {
    command kubectl --context "$context" --request-timeout 60s "$@"
}

# Prints NAME|CORDONED|READY|OUR TAINT|HAS A MIG MANAGER|HAS GPUS for each node.
list_nodes() {
    kubectl get nodes -o go-template='{{range .items}}{{.metadata.name}}|{{if .spec.unschedulable}}yes{{end}}|
        {{- range .status.conditions}}{{if eq .type "Ready"}}{{.status}}{{end}}{{end}}|
        {{- range .spec.taints}}{{if eq .key "migplan/closed"}}{{.value}}{{end}}{{end}}|
        {{- range $label, $_ := .metadata.labels}}{{if eq $label "nvidia.com/mig.config" "nvidia.com/gpu.deploy.mig-manager"}}yes{{end}}{{end}}|
        {{- range $name, $count := .status.allocatable}}{{if and (eq (printf "%.11s" $name) "nvidia.com/") (ne $count "0")}}yes{{end}}{{end}}
        {{- "\n"}}{{end}}'
}

scheduler_connect() {
    problem='kubectl is missing, or has no current context'
    context=$(command kubectl config current-context 2>/dev/null) || return
    problem="the cluster of the context $context does not answer"
    list_nodes >"$work/nodes" || return
    say "Acting on the Kubernetes context $context."
    check_nodes "the context $context" || return
    # A pod that asks for nvidia.com/gpu could also go to a GPU that the scenario leaves out.
    gpu_nodes=$(NODES=" $plan_nodes " awk -F '|' '$6 != "" || index(ENVIRON["NODES"], " " $1 " ") { print $1 }' "$work/nodes")
}

check_targets() {
    while IFS='|' read -r node cordoned ready taint has_manager _; do
        case $taint in
        '' | "$plan_id"*) ;;
        *) echo "$node is closed by another plan's script; resume that one, or: kubectl taint node $node migplan/closed-" ;;
        esac
        if has "$node" "$target_nodes" && [ ! -e "$state" ]; then
            [ -z "$cordoned" ] || echo "$node is cordoned, and the plan puts pods there"
            [ "$ready" = True ] || echo "$node is not Ready, and the plan puts pods there"
        fi
        has "$node" "$repartitioned_nodes" && ! is_defined repartition_node || continue
        if [ -z "$has_manager" ]; then
            echo "$node has no MIG manager, so its repartition needs the hook repartition_node"
        else
            { mig_config_map "$node" >/dev/null; } 2>&1
        fi
    done <"$work/nodes"
}

# Prints the first step of each pod that is still to do, unless it has begun, with the pod's name.
list_next_steps() {
    seen=''
    while read -r number action key id from to _; do
        ! has "$key" "$seen" || continue
        seen="$seen $key" step=$number
        ! is_marked "step-$number" && ! is_marked "pod-stopped-$key" || continue
        case $action in
        wait) ! is_defined wait_job ;;
        *) ! { is_defined start_workload && is_defined wait_workload && is_defined stop_workload; } ;;
        esac || continue
        ! is_marked "pod-$key" || { read_pod && id=$space/$pod; }
        echo "step|$action|$key|$id|$from|$to"
    done <"$work/steps"
}

# Prints what is wrong with the plan's pods, and "pod KEY UID RECORD" for each that is there.
match_pods() {
    { kubectl get pods -A -o go-template='{{range .items}}{{with .metadata}}pod|{{.namespace}}|{{.name}}|{{.uid}}|
        {{- range .ownerReferences}}{{if .controller}}{{.kind}} {{.name}}{{end}}{{end}}|
        {{- range $label, $value := .labels}}{{if eq $label "pod-template-hash"}}{{$value}}{{end}}{{end}}|
        {{- end}}{{or .spec.nodeName "-"}}|
        {{- range .spec.tolerations}}{{if and (not .key) (eq (or .effect "NoSchedule") "NoSchedule")}}any{{end}}{{end}}
        {{- "\n"}}{{end}}' || echo 'failed' && list_next_steps; } |
        awk -F '|' -v hooks="$defined_hooks" '
            $1 == "failed" { print "the pods could not be listed"; exit }
            $1 == "pod" { pods[$2 "/" $3] = pods[$3] = $0; count[$3]++; next }
            count[$4] > 1 { print "several namespaces have a pod " $4 "; import the Nodes and Pods too"; next }
            !($4 in pods) { if ($2 != "wait") print "there is no pod " $4; next }
            {
                split(pods[$4], pod); owner = pod[5] == "" ? "none none" : pod[5]
                print "pod", $3, pod[4], pod[3], pod[2], owner, pod[6]
                if (pod[8] != "" && $2 != "wait" && $2 != "remove")
                    print "Warning: " $4 " tolerates every taint, so it cannot be steered. Its step fails if it lands elsewhere." >"/dev/stderr"
                if (pod[7] != $5 && ($5 != "-" || pod[7] != $6))
                    print $4 " is " (pod[7] == "-" ? "waiting" : "on " pod[7]) ", and not " ($5 == "-" ? "waiting" : "on " $5)
                else if ($2 == "move" && (owner !~ /^ReplicaSet / || pod[6] == "") && hooks !~ /start_workload/)
                    print $4 " is not of a Deployment, so it cannot get a second copy; pin it, or define the hooks"
                else if ($2 == "stop" && pod[5] == "" && hooks !~ /stop_workload/)
                    print $4 " has no owner, so nothing would start it again; pin it, or define the hooks"
                else if ($2 == "remove" && pod[5] != "" && owner !~ /^ReplicaSet / && hooks !~ /stop_workload/)
                    print $4 " would be replaced by its " owner "; scale that down and plan again, or define stop_workload"
            }'
}

scheduler_check() {
    check_targets
    match_pods | while read -r word first second rest; do
        if [ "$word" != pod ]; then
            echo "$word $first $second $rest"
        elif [ "$mode" = apply ] && ! is_marked "pod-$first"; then
            mark "claimed-$second" 0
            mark "pod-$first" "$rest"
        fi
    done
    # A run that was killed may have left some.
    [ -z "$changing" ] || release_all_slices
}

scheduler_closed() {
    listed=$(list_nodes) || return
    printf '%s\n' "$listed" | awk -F '|' -v id="$plan_id" 'index($4, id) == 1 { print $1 }'
}

scheduler_close() {
    kubectl taint nodes "$@" "migplan/closed=$plan_id:NoSchedule" --overwrite
}

scheduler_open() {
    kubectl taint nodes "$@" migplan/closed-
}

release_all_slices() {
    [ -z "$uses_dra" ] || kubectl delete resourceclaims -A -l migplan/hold >/dev/null
}

# A move that a killed run began may not have had its turn in this one.
scheduler_leave() {
    while read -r number action key _; do
        [ "$action" = move ] && is_marked "step-$number" && ! is_marked "step-$number.done" &&
            [ ! -e "$work/failure-$number" ] || continue
        step=$number
        read_pod
        scheduler_undo >/dev/null 2>&1
        [ ! -e "$work/failure-$number" ] || say "Step $number: $(cat "$work/failure-$number")." >&2
    done <"$work/steps"
    step=''
    release_all_slices
}

scheduler_drain() {
    kubectl cordon "$@" >/dev/null
}

# A node that someone else has cordoned stays so.
scheduler_cordon() {
    cordoned=$(kubectl get node "$1" -o jsonpath='{.spec.unschedulable}') || fail "cannot read the node $1"
    [ "$cordoned" != true ] || return 0
    mark "cordoned-$1"
    kubectl cordon "$1" || fail "cannot cordon $1"
}

# DaemonSets tolerate a cordon but not our taint, and NVIDIA's pods must be able to come back.
scheduler_take_down() {
    taints=$(kubectl get node "$1" -o jsonpath='{.spec.taints[*].key}') || fail "cannot read the node $1"
    ! has migplan/closed "$taints" || scheduler_open "$1" || fail "cannot take the taint off $1"
}

scheduler_uncordon() {
    is_marked "cordoned-$1" || return 0
    if has "$1" "$held" || [ -e "$work/all-closed" ]; then
        scheduler_close "$1" || fail "cannot close $1 again"
    fi
    kubectl uncordon "$1" || fail "cannot uncordon $1"
    rm -f "$progress/cordoned-$1"
}

scheduler_uses_gpus() {
    :
}

scheduler_list() {
    gpu_pods "$1"
}

# scheduler_offers NODE MANAGER COUNTS: whether it is Ready with those instances, or with any if there
# are no COUNTS. Leaves what it has in $found.
scheduler_offers() {
    found=$(offered "$1")
    case $found in *not-ready*) return 1 ;; esac
    case $2 in dra-*) found=$(dra_offered "$1") ;; esac
    # Some owners offer no instances by name.
    [ -z "$3" ] || [ "$found" = "$3" ] || { [ "$2" = static ] && [ -z "$found" ]; }
}
