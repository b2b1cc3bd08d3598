# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# Nodes under Kubernetes. Each change to one comes with a label migplan/..., in the same request, by
# which --cleanup knows it. A closed node has the taint migplan/closed. Unlike a cordon, that can let
# one pod through.

empty_limit=120

scheduler_connect() {
    problem='kubectl is missing, or has no current context'
    context=$(command kubectl config current-context 2>/dev/null) || return
    problem="the cluster of the context $context does not answer, or does not let its nodes be listed"
    list_nodes >"$work/nodes" || return
    say "Acting on the Kubernetes context $context."
    check_nodes "the context $context"
}

# nodes_where CONDITION [NODES]: prints those of the last list, or of NODES, for which awk finds it true.
nodes_where() {
    NODES=" ${2-} " awk -F '|' -v all=$(($# == 1)) -v id="$plan_id" \
        '(all || index(ENVIRON["NODES"], " " $1 " ")) && ('"$1"') { print $1 }' "$work/nodes$step"
}

look_at_nodes() {
    list_nodes >"$work/nodes$step.new" && mv "$work/nodes$step.new" "$work/nodes$step"
}

# patch_nodes PATCH CONDITION [NODES]
patch_nodes() (
    patch=$1
    shift
    nodes=$(nodes_where "$@")
    # shellcheck disable=SC2086
    [ -z "$nodes" ] || kubectl patch nodes $nodes --type merge -p "$patch" >/dev/null
)

# An autoscaler would take a node for unused while the plan is still about to fill it.
scheduler_protect() {
    [ -n "$may_change_nodes" ] || return 0
    patch_nodes '{"metadata": {"labels": {"migplan/karpenter": "'"$plan_id"'"},
        "annotations": {"karpenter.sh/do-not-disrupt": "true"}}}' '$13 != "" && $14 == ""' "$used_nodes" &&
        patch_nodes '{"metadata": {"labels": {"migplan/autoscaler": "'"$plan_id"'"},
            "annotations": {"cluster-autoscaler.kubernetes.io/scale-down-disabled": "true"}}}' '$13 $15 == ""' "$used_nodes"
}

# unprotect CONDITION: of the mark, which is "== id" or '!= ""'.
unprotect() {
    patch_nodes '{"metadata": {"labels": {"migplan/karpenter": null},
        "annotations": {"karpenter.sh/do-not-disrupt": null}}}' "\$18 $1" &&
        patch_nodes '{"metadata": {"labels": {"migplan/autoscaler": null},
            "annotations": {"cluster-autoscaler.kubernetes.io/scale-down-disabled": null}}}' "\$19 $1"
}

gpu_nodes() {
    { nodes_where '$10 == "true" || $6 ~ /"nvidia.com\/[^"]*":"[1-9]/' && nodes_where 1 "$plan_nodes"; } | sort -u
}

scheduler_look() {
    gpu_nodes >"$work/before"
    look_at_nodes || return
    for node in $(gpu_nodes | comm -13 "$work/before" -); do
        has "$node" "$plan_nodes" || note "$node has joined the cluster, and the plan leaves it alone"
    done
    for node in $(nodes_where 1 | sort | comm -23 "$work/before" -); do
        note "$node has left the cluster"
    done
}

scheduler_has() {
    look_at_nodes || fail 'cannot list the nodes'
    [ -n "$(nodes_where 1 "$1")" ]
}

# Each node has a value of its own, so that a toleration lets a pod onto that node alone.
taint_value() {
    printf %s "$1" | cksum | { read -r sum _ && echo "$plan_id-$sum"; }
}

scheduler_closed() {
    look_at_nodes && nodes_where 'index($5, id) == 1'
}

scheduler_close() {
    for each in $(nodes_where 1 "$*"); do
        kubectl taint node "$each" "migplan/closed=$(taint_value "$each"):NoSchedule" --overwrite || return
    done
}

scheduler_open() {
    kubectl taint nodes "$@" migplan/closed-
}

# scheduler_cordon WHY NODE...: one that someone else has cordoned is not ours to open. A cordon
# would start a driver upgrade that is queued, so that is told to skip the node.
scheduler_cordon() {
    record=$1
    shift
    look_at_nodes || return
    queued='$11 == "upgrade-required" && $12 != "true"'
    for each in $(nodes_where '$2 != "true" || $16 != ""' "$*"); do
        is_marked "drained-$each" || mark "$record-$each" "$(nodes_where "$queued" "$each" | sed 's/.*/queued/')"
    done
    patch_nodes '{"spec": {"unschedulable": true}, "metadata": {"labels": {"migplan/cordoned": "'"$plan_id"'",
        "migplan/upgrade": "'"$plan_id"'", "nvidia.com/gpu-driver-upgrade.skip": "true"}}}' "\$2 != \"true\" && $queued" "$*" &&
        patch_nodes '{"spec": {"unschedulable": true}, "metadata": {"labels": {"migplan/cordoned": "'"$plan_id"'"}}}' \
            "\$2 != \"true\" && !($queued)" "$*"
}

# uncordon_nodes CONDITION QUEUED [NODES]: QUEUED is the condition for those that skip an upgrade.
uncordon_nodes() {
    patch_nodes '{"spec": {"unschedulable": null}, "metadata": {"labels": {"migplan/cordoned": null,
        "migplan/upgrade": null, "nvidia.com/gpu-driver-upgrade.skip": null}}}' "($1) && ($2)" ${3+"$3"} &&
        patch_nodes '{"spec": {"unschedulable": null}, "metadata": {"labels": {"migplan/cordoned": null}}}' \
            "($1) && !($2)" ${3+"$3"}
}

# scheduler_uncordon WHY NODE
scheduler_uncordon() {
    look_at_nodes || return
    ! has "$2" "$(list_held)" || scheduler_close "$2" >/dev/null || return
    uncordon_nodes 1 "$(grep -c queued "$progress/$1-$2")" "$2"
}

# The cordons of drained nodes are the plan's result, and no longer something to clean up.
scheduler_settle() {
    look_at_nodes || return
    for node in $(nodes_where '$17 == id'); do
        say "$node has a driver upgrade queued, which a cordon would start. To let it: kubectl label node $node nvidia.com/gpu-driver-upgrade.skip-"
    done
    patch_nodes '{"metadata": {"labels": {"migplan/cordoned": null, "migplan/upgrade": null}}}' '$16 == id'
}

# DaemonSets tolerate a cordon but not our taint, and NVIDIA's pods must be able to come back.
scheduler_take_down() {
    look_at_nodes || fail 'cannot list the nodes'
    [ -z "$(nodes_where '$5 != ""' "$1")" ] || scheduler_open "$1" || fail "cannot take the taint off $1"
}

scheduler_uses_gpus() {
    :
}

scheduler_list() {
    listed=$(pods_on "$1") && printf '%s\n' "$listed" | awk -F '|' '$NF == "gpu" { print $1 "/" $2 }'
}

scheduler_list_others() {
    listed=$(pods_on "$1") && printf '%s\n' "$listed" | awk -F '|' 'NF && $NF != "gpu" { print $1 "/" $2 }'
}

# scheduler_strays NODE: prints the GPU pods there that a second copy can replace.
scheduler_strays() {
    listed=$(pods_on "$1") && printf '%s\n' "$listed" | FIXED=" $fixed_services " awk -F '|' "$pod_functions"'
        $NF == "gpu" && is_live() && $8 == "ReplicaSet" && $15 == "" && !index(ENVIRON["FIXED"], " " service() " ") { print $1 "/" $2 }'
}

# scheduler_offers NODE MANAGER COUNTS: whether it is Ready with those instances, or with any if there
# are no COUNTS. Leaves what it has in $found, as in "1g.10gb=4 3g.40gb=2".
scheduler_offers() {
    found=$(list_nodes --field-selector "metadata.name=$1" | awk -F '|' '
        $3 == "True" { is_ready = 1 }
        { for (i = split($6, part, "\"") - 3; i > 0; i -= 4) if (part[i + 2] != "0" && sub(/^nvidia.com\/(mig-)?/, "", part[i])) print part[i] "=" part[i + 2] }
        END { if (!is_ready) print "not-ready=1" }' | LC_ALL=C sort | paste -s -d ' ' -)
    case $found in *not-ready*) return 1 ;; esac
    case $2 in dra-*) found=$(dra_offered "$1") ;; esac
    # Some owners offer no instances by name.
    [ -z "$3" ] || [ "$found" = "$3" ] || { [ "$2" = static ] && [ -z "$found" ]; }
}

# The room was checked just before, but another pod can come in between.
scheduler_check_harm() {
    [ -s "$work/steered" ] || return 0
    if ! listed=$(list events '{.involvedObject.namespace}/{.involvedObject.name} {.related.uid} {.message}' \
        -A --field-selector reason=Preempted 2>/dev/null); then
        ! create_once "$work/no-events" '' || say 'Warning: the events cannot be listed, so a preemption would go unseen.' >&2
        return 0
    fi
    listed=$(printf '%s\n' "$listed" | grep -F -f "$work/steered" | cut -d ' ' -f 1)
    : >"$work/steered"
    [ -z "$listed" ] || { say "FAILED: to make room for the plan's pods, the scheduler preempted these:" >&2 &&
        printf '%s\n' "$listed" | quote >&2 && return 1; }
}
