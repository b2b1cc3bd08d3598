# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# A move. The second copy is made from the ReplicaSet's template, pinned to its node, and lacks what
# would make it the ReplicaSet's own. Once it is Ready it gets that, and the ReplicaSet, which then
# has one pod too many, deletes the one that is marked as cheapest. Until then, deleting the copy
# undoes it all.

# Reads the ReplicaSet. Sets $rollout while its Deployment is replacing it or bringing it up.
look_at_owner() {
    answer=$(kubectl -n "$space" get replicaset "$owner" --ignore-not-found -o 'jsonpath={.spec.replicas}|{.spec.minReadySeconds}|'\
'{.metadata.annotations.deployment\.kubernetes\.io/desired-replicas}{.metadata.annotations.rollout\.argoproj\.io/desired-replicas}|'\
'{.metadata.annotations.deployment\.kubernetes\.io/max-replicas}|'"{$controller.kind}/{$controller.name}"'|{.spec.selector.matchLabels}|'\
'{.spec.template.metadata.annotations.nvidia\.com/use-gpuuuid}'"$break{.spec.template}$break$(spec_format .spec.template.spec)") || return
    template=$answer
    IFS='|' read -r replicas min_ready desired most parent selector own_aim <<END
$answer
END
    selector=$(echo "$selector" | tr -d '{}"' | tr : =) rollout=''
    [ "${replicas:-0}" -gt 0 ] && [ "$replicas" = "${desired:-$replicas}" ] || rollout="$space/$owner is in a rollout"
    case $selector in *rollouts-pod-template-hash=*) hash_label='rollouts-pod-template-hash' ;; *) hash_label='pod-template-hash' ;; esac
}

# Prints the copy. It names an owner, or Argo CD might prune it. Without a hash to leave out, only
# another controller keeps the ReplicaSet from taking it, and the old pod serves as that.
print_copy() {
    if [ -n "$hash" ]; then
        labels=", \"$hash_label\": null"
        reference="\"apiVersion\": \"apps/v1\", \"kind\": \"ReplicaSet\", \"name\": \"$owner\", \"uid\": \"$owner_uid\""
    else
        labels=''
        reference="\"apiVersion\": \"v1\", \"kind\": \"Pod\", \"name\": \"$pod\", \"uid\": \"$old_uid\", \"controller\": true"
    fi
    printf '%s\n' "$template" | sed -n '2s/^{/{"apiVersion": "v1", "kind": "Pod", /p' |
        kubectl patch --local -f - -o json --type merge -p "{\"metadata\": {\"namespace\": \"$space\", \"name\": null,
            \"generateName\": \"$owner-\", \"ownerReferences\": [{$reference}], \"labels\": {\"migplan/copy\": \"$plan_id\"$labels},
            \"annotations\": {\"migplan/pin\": \"$to\"${aim:+, $aim}}},
            \"spec\": $(printf '%s\n\n' "$template" | sed 1,2d | steering_spec copy)}"
}

delete_copy() {
    kubectl -n "$space" delete pod "$new" --ignore-not-found --wait=false || return
    rm -f "$progress/step-$step.copy"
}

# try_copy SECONDS: fails, with the reason in $why, if $to does not take a copy now. The room is
# checked last, to leave others the least time to take it.
try_copy() {
    lock "node-$to"
    if aim && { manifest=$(print_copy) || fail "cannot make a copy of $space/$pod"; } && has_room "$to" "$old"; then
        if answer=$(printf '%s\n' "$manifest" | kubectl create -f - -o 'jsonpath={.metadata.name} {.metadata.uid}' 2>"$work/error-$step"); then
            new=${answer% *}
            echo "${answer#* }" >>"$work/steered"
            mark "step-$step.copy" "$old$newline$new"
            mark "wave-$current.pods" "$space/$new"
            await_node "$1" || { delete_copy && new=''; } || fail "cannot delete $space/$new"
        else
            why=$(cat "$work/error-$step")
            # A quota's count lags behind the pods that other steps have ended.
            case $why in *'exceeded quota'* | *Conflict*) lacks_quota=yes ;; *) fail "cannot create a copy of $space/$pod" "$why" ;; esac
        fi
    fi
    stop_aiming || fail "cannot release the other slices of $to"
    [ -n "$new" ]
}

# The pin switches a required spread off, so such a pod keeps to the zone of one of its two nodes.
# Nodes that have had their maintenance come first.
try_elsewhere() {
    zones=$(look_at_nodes && awk -F '|' -v from="$from" -v to="$planned" '$1 == from || $1 == to { printf "%s ", $7 }' "$work/nodes$step")
    # shellcheck disable=SC2046,SC2086
    for each in $(nodes_with_room "$old" "$planned" $(cat "$progress/wave-maintained" 2>/dev/null) $open_nodes | tr ' ' :); do
        case $template in *DoNotSchedule*) has "${each#*:}" "$zones" || continue ;; esac
        to=${each%:*} slots=''
        [ "$to" = "$from" ] || ! try_copy 0 || return 0
    done
    return 1
}

# Others come and go, so the planned place gets a little time to come free.
start_second_copy() {
    planned=$to planned_slots=$slots since=$(date +%s)
    while :; do
        look_at_owner || fail "cannot read the ReplicaSet $space/$owner"
        to=$planned slots=$planned_slots lacks_quota='' tried=$(($(date +%s) - since))
        if [ -n "$rollout" ]; then
            reason=$rollout since=$(date +%s)
        elif [ "$planned" = - ] && [ -n "$most" ] && [ "$most" = "$desired" ]; then
            fail "$space/$pod is not in the plan, and its Deployment allows no second copy"
        else
            why='no node has room for it'
            [ "$planned" = - ] || ! try_copy 10 || return 0
            reason=$why
            if [ -z "$lacks_quota$going_back" ] && { [ "$planned" = - ] || [ "$tried" -ge 5 ]; } && try_elsewhere; then
                case $planned in -) reason='it came after the plan was made' ;; esac
                note "$space/$pod goes from $from to $to: $reason"
                return
            fi
            [ "$tried" -lt 120 ] || fail "$space/$pod has nowhere to go: $reason"
        fi
        waited=100 && pause "$reason"
        must_look_at_pod "$pod"
        is_there || { find_pod && since=$(date +%s); }
    done
}

# look_at_siblings: of the owner's pods, $siblings is the number, $unbound those without a node,
# $unready one other that is not Ready, and $newest the line of one that is no older than $1.
look_at_siblings() {
    listed=$(list_pods -n "$space" -l "$selector") || return
    listed=$(printf '%s\n' "$listed" | awk -F '|' -v owner="$owner_uid" -v old="$old_uid" -v since="$1" "$pod_functions"'
        FILENAME != "-" { taken[$0] = 1; next }
        $10 != owner || !is_live() { next }
        { count++ }
        $3 == old { has_old = "yes"; next }
        $4 == "" { unbound++ }
        $4 != "" && $6 != "True" { unready = $2 }
        $12 >= since && !(($1 "/" $2) in taken) { since = $12; newest = $0 }
        END { print count + 0 "|" unbound + 0 "|" unready "|" has_old "|" newest }' "$progress/wave-$current.pods" -)
    IFS='|' read -r siblings unbound unready has_old newest <<END
$listed
END
}

# await_turn [TIME]: a ReplicaSet deletes a pod that is not Ready before the cheapest one. So this
# waits for those, and marks $pod. If that has gone, what has replaced it since TIME takes its place.
# Fails if there is none.
await_turn() {
    waited=0
    while :; do
        why="cannot read the pods of $space/$owner"
        if look_at_owner && look_at_siblings "${1:-never}"; then
            [ -n "$has_old" ] || { [ -z "$rollout" ] && [ -n "$newest" ] && begin_with "$newest" && continue; } || return
            [ -n "$rollout$unready" ] || break
            why=${rollout:-"$space/$unready is not Ready, so its ReplicaSet would delete that pod first"}
        fi
        pause "$why"
    done
    cost=$(printf %s "${old##*|}" | tr -cd '0-9-')
    kubectl -n "$space" patch pod "$pod" --type merge -p "{\"metadata\": {\"labels\": {\"migplan/leaving\": \"$plan_id\"}, \"annotations\":
        {\"controller.kubernetes.io/pod-deletion-cost\": \"-2147483647\", \"migplan/cost\": \"${cost#-2147483647}\"}}}" ||
        { must_look_at_pod "$pod" && ! is_there; } || fail "cannot mark $space/$pod as the one to go"
}

# If the owner had a pod without a node, it has deleted that one, and will now make it again.
see_old_pod_off() {
    waited=0
    while must_look_at_pod "$pod" && is_there && [ "$unbound" -eq 0 ] && [ "$tries" -lt 40 ]; do
        tries=$((tries + 1)) && pause "$space/$pod has not gone"
    done
    if is_there; then
        [ "$action" != move ] || { must_look_at_pod "$new" && is_there && [ "$ready" = True ]; } ||
            begin_again "$space/$new did not last"
        [ "$unbound" -gt 0 ] || note "$space/$owner changed at that moment, and did not choose $pod to delete"
        kubectl -n "$space" delete pod "$pod" --ignore-not-found --wait=false || fail "cannot delete $space/$pod"
    fi
    unlock
}

adopt() {
    if [ -n "$hash" ]; then adoption=", \"$hash_label\": \"$hash\"}"; else adoption='}, "ownerReferences": null'; fi
    [ "$to_manager" != hami ] || adoption="$adoption, \"annotations\": {$(unaim "$own_aim")}"
    must_look_at_pod "$new"
    is_there && [ "$ready" = True ] || begin_again "$space/$new did not last"
    kubectl -n "$space" patch pod "$new" --type merge -p "{\"metadata\": {\"labels\": {\"migplan/copy\": null$adoption}}" ||
        fail "cannot hand $space/$new to $owner"
}

hand_over() {
    ! is_defined wait_workload || scheduler_await
    tries=0 unbound=1 copied_at=$created
    if is_marked "step-$step.copy"; then
        [ -n "$template" ] || look_at_owner || fail "cannot read the ReplicaSet $space/$owner"
        # The ReplicaSet does not wait for the copy to be available.
        since=$(date +%s) waited=0
        while [ "${min_ready:-0}" -gt 0 ] && [ "$(date +%s)" -le $((since + min_ready)) ]; do
            pause "$space/$new has not been Ready for its minReadySeconds"
        done
        lock "$space.$owner"
        if [ -n "$resumed" ]; then
            unbound=0
        elif await_turn "$copied_at" || { [ -z "$rollout" ] && [ "$siblings" -lt "$replicas" ]; }; then
            adopt
        else
            delete_copy || fail "cannot delete $space/$new"
            pass_over "$space/$pod has gone by itself"
        fi
    fi
    see_old_pod_off
    mark "pod-$key" "$space/$new"
    [ -z "$uid" ] || await_end
}

# The number is recorded first, so that resuming cannot lower it twice.
scale_down() {
    lock "$space.$owner"
    await_turn || pass_over "$space/$pod has gone by itself"
    case $parent in /) parent=ReplicaSet/$owner ;; esac
    is_marked "step-$step.replicas" || mark "step-$step.replicas" "$replicas"
    [ "$replicas" != "$(cat "$progress/step-$step.replicas")" ] ||
        kubectl -n "$space" scale "$parent" --current-replicas "$replicas" --replicas $((replicas - 1)) ||
        { rm -f "$progress/step-$step.replicas" && fail "cannot scale $parent down"; }
    tries=0
    see_old_pod_off
}

forget_copy() {
    rm -f "$progress/step-$step.copy"
    mark "step-$step" '0 no'
    finished=0 begun=no
}

# Whether an earlier run has left the step a copy. One that is left by now has been handed over.
resume_move() {
    if is_marked "step-$step.copy"; then
        { read -r line && read -r new; } <"$progress/step-$step.copy"
        begin_with "$line"
        must_look_at_pod "$new"
        ! is_there || { to=$at slots='' resumed=yes && return 0; }
    fi
    new=''
    [ "$action" != move ] || [ "$finished" -eq 0 ] || is_defined start_workload || forget_copy
    return 1
}

# It says only what it has seen.
undo_move() {
    is_marked "step-$step.copy" || return 0
    if ! look_at_pod "$new"; then
        outcome="its copy $space/$new could not be read"
    elif is_there && [ "$owned_by" = ReplicaSet ]; then
        outcome="its copy $space/$new has been handed to $owner; resume to finish the move"
    elif ! delete_copy >&2 || ! look_at_pod "$new" || is_there; then
        outcome="its copy $space/$new could not be deleted, and is still there"
    elif forget_copy && look_at_pod "$pod" && is_there && [ "$ready" = True ]; then
        outcome="the move is undone: the copy is deleted, and $space/$pod is Ready"
    else
        outcome="the copy is deleted, and $space/$pod was not seen to be Ready"
    fi
    echo "$outcome" >>"$work/failure-$step"
}
