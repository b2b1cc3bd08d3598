# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# The steps of pods. A move takes the label pod-template-hash off the old pod: its ReplicaSet lets it
# go and makes another, while it goes on serving. The number of replicas never changes.

# The record's first line describes the pod, and each later one is "STEP POD" for a replacement.
# This reads the pod that the step begins with into $pod, and the step's replacement into $new.
read_pod() {
    pod='' new=''
    is_marked "pod-$key" || return 0
    {
        read -r pod space kind owner hash
        while read -r made_by made; do
            if [ "$made_by" = "$step" ]; then new=$made; else pod=${made:-$pod}; fi
        done
    } <"$progress/pod-$key"
}

# look_at_pod NAME: fails only if there is no answer. $uid is empty if the pod is gone.
look_at_pod() {
    answer=$(kubectl -n "$space" get pod "$1" --ignore-not-found -o jsonpath='{.metadata.uid}|{.spec.nodeName}|{.status.phase}|{.status.conditions[?(@.type=="Ready")].status}|{.metadata.deletionTimestamp}|{.metadata.labels.migplan/replaced}|{.status.containerStatuses[*].state.waiting.reason}{.status.conditions[?(@.type=="PodScheduled")].message}') || return
    IFS='|' read -r uid at phase ready deleting replaced why <<END
$answer
END
}

# Prints NAME/UID/NODE for each pod of the owner.
list_siblings() {
    answer=$(kubectl -n "$space" get pods ${hash:+-l "pod-template-hash=$hash"} -o go-template='
        {{- range .items}}{{$pod := .}}{{if not .metadata.deletionTimestamp}}{{range .metadata.ownerReferences}}
        {{- .name}} {{$pod.metadata.name}}/{{$pod.metadata.uid}}/{{or $pod.spec.nodeName ""}}{{"\n"}}{{end}}{{end}}{{end}}') || return
    printf '%s\n' "$answer" | awk -v owner="$owner" '$1 == owner { print $2 }'
}

# The owner's pods are listed once a wave, before any step has made it replace one.
scheduler_begin() {
    read_pod
    ! is_marked "pod-stopped-$key" || [ "$action" != stop ] || pod=${new:-$pod} new=''
    case $action:$pod in move:?* | stop:?* | remove:?*) ;; *) return 0 ;; esac
    known=$work/known-$current-$space.$owner
    lock "$space.$owner"
    [ -e "$known" ] || { list_siblings >"$known.new" && mv "$known.new" "$known"; } || fail "cannot list the pods of $owner"
    unlock
}

scheduler_name_for() {
    if [ "$1" = wait_workload ]; then MIGPLAN_POD=${new:-$pod}; else MIGPLAN_POD=$pod; fi
    MIGPLAN_POD=${MIGPLAN_POD:+$space/$MIGPLAN_POD}
}

# claim_replacement [SECONDS]: takes a new pod of the owner that no other step has. One that is still
# waiting comes first: a new one that has a node has got past the taints, or is not the plan's.
claim_replacement() {
    waited=0
    while [ -z "$new" ]; do
        for candidate in $(list_siblings | awk -F / -v late=$((waited >= 30)) '
            FILENAME != "-" { known[$2] = 1; next }
            !($2 in known) && $3 == "" { print; next }
            late && (!($2 in known) || $3 == "") { others = others " " $0 } END { print others }' "$known" -); do
            claim=${candidate#*/} && claim=$progress/claimed-${claim%/*}
            create_once "$claim" "$step" || [ "$(cat "$claim")" = "$step" ] || continue
            new=${candidate%%/*}
            mark "pod-$key" "$step $new"
            return
        done
        pause "$kind $owner has made no new pod; see 'kubectl -n $space get events'" "$@"
    done
}

# HAMi reads the annotation only while it schedules the pod.
aim_with_hami() {
    old_uuids=$(kubectl -n "$space" get pod "$new" -o jsonpath='{.metadata.annotations.nvidia\.com/use-gpuuuid}') &&
        kubectl -n "$space" annotate pod "$new" --overwrite "nvidia.com/use-gpuuuid=$(echo "$slots" | sed 's/:[^,]*//g')" ||
        fail "cannot annotate $space/$new"
    aimed=hami
}

# One pod at a time, since each needs the node's other slices held.
aim_with_claims() {
    lock "node-$value"
    aimed=claims value=$value-$step waited=0
    # shellcheck disable=SC2046
    until answer=$(hold_slices "$space" "migplan-$plan_id-$step" "$to" $(echo "$slots" | tr , ' ') 2>&1); do
        [ $? -eq 2 ] || fail "cannot hold the other slices of $to" "$answer"
        pause "the slices are not free: $answer" 120
    done
}

stop_aiming() {
    case ${aimed-}:${old_uuids-} in
    claims:*) release_slices "$space" "migplan-$plan_id-$step" ;;
    hami:) kubectl -n "$space" annotate pod "$new" nvidia.com/use-gpuuuid- ;;
    hami:*) kubectl -n "$space" annotate pod "$new" --overwrite "nvidia.com/use-gpuuuid=$old_uuids" ;;
    esac || return
    aimed=''
    unlock
}

steer() {
    waited=0
    until look_at_pod "$new" && [ -n "$uid" ]; do
        pause "there is no pod $space/$new" 120
    done
    [ -z "$at" ] || return 0
    value=$(printf %s "$to" | cksum) && value=$plan_id-${value%% *}
    case $to_manager:$slots in
    hami:GPU-*) aim_with_hami ;;
    dra-*:?*) aim_with_claims ;;
    esac
    allow_on "$space" "$new" "$to" "$value" || fail "cannot let $space/$new onto $to"
    waited=0
    until look_at_pod "$new" && [ -n "$at" ]; do
        [ -n "$uid" ] || fail "$space/$new was deleted"
        pause "$space/$new is not scheduled: $why" 120
    done
    stop_aiming || fail "cannot undo the steering of $space/$new"
}

scheduler_start() {
    if [ "$action" = move ]; then
        look_at_pod "$pod" && [ -n "$uid" ] && [ -z "$deleting" ] || fail "$space/$pod is gone; import and plan again"
        [ -n "$replaced" ] || kubectl -n "$space" label pod "$pod" pod-template-hash- "migplan/replaced=$hash" ||
            fail "cannot relabel $space/$pod"
        claim_replacement 60
    fi
    new=${new:-$pod}
    steer
    ! is_defined wait_workload || scheduler_await landing
}

# Whether the pod has the planned instances. A GPU that has no UUID in the scenario is not compared.
check_slots() {
    case $to_manager in
    dra-*) found=$(dra_placed "$to" "$space" "$new") ;;
    *) found=$(placed_by_manager "$to_manager" "$space" "$new") ;;
    esac
    [ -n "$found" ] || return 1
    for slot in $(echo "$slots" | tr , ' '); do
        case $slot in [0-9]*) slot=:${slot#*:} ;; esac
        case $found$newline in
        *"$slot$newline"*) ;;
        *) fail "$space/$new got $(echo "$found" | paste -s -d , -), and not $slots; import and plan again" ;;
        esac
    done
    slots=''
}

# scheduler_await [landing]: until the new pod is Ready where it should be, or only until it is there.
scheduler_await() {
    [ "$action" != move ] || claim_replacement 60
    new=${new:-$pod} waited=0
    while :; do
        if look_at_pod "$new"; then
            [ -n "$uid" ] && [ -z "$deleting" ] || fail "$space/$new was deleted"
            [ "${at:-$to}" = "$to" ] || fail "$space/$new landed on $at, and not on $to"
            [ "$phase" != Failed ] || fail "$space/$new has failed"
            if [ -n "$at" ] && [ -n "$slots" ] && ! check_slots; then
                why='its instances are not recorded yet'
            elif [ "$ready" = True ] || [ $# -eq 1 ] || [ "$phase" = Succeeded ]; then
                return
            fi
        fi
        pause "$space/$new is not Ready${why:+: $why}"
    done
}

# await_end UID: a StatefulSet's next pod has the same name.
await_end() {
    waited=0
    until look_at_pod "$pod" && [ "$uid" != "$1" ]; do
        pause "$space/$pod has not gone"
    done
}

# Slices that came free now could draw a new pod away from its own.
delete_old_pod() {
    for marker in "$work/steering.$from".*; do
        while [ -e "$marker" ]; do
            waited=0
            pause "waiting for the other new pods on $from"
        done
    done
    is_defined wait_workload || scheduler_await
    look_at_pod "$pod" || fail "cannot read $space/$pod"
    [ -n "$uid" ] || return 0
    kubectl -n "$space" delete pod "$pod" --ignore-not-found --wait=false || fail "cannot delete $space/$pod"
    await_end "$uid"
}

evict_pod() {
    is_marked "step-$step.uid" || mark "step-$step.uid" "$uid"
    read -r old_uid <"$progress/step-$step.uid"
    [ -n "$uid" ] && [ "$uid" = "$old_uid" ] || return 0
    waited=0
    until answer=$(evict "$space" "$pod" 2>&1); do
        case $answer in
        *TooManyRequests* | *'disruption budget'*) pause "its disruption budget does not let $space/$pod stop" ;;
        *) fail "cannot evict $space/$pod" "$answer" ;;
        esac
    done
    await_end "$old_uid"
}

# The replacement is waiting on closed nodes, and is marked as the one to go.
scale_down() {
    lock "$space.$owner"
    look_at_pod "$new" || fail "cannot read $space/$new"
    if [ -n "$uid" ] && [ -z "$deleting" ]; then
        parent=$(kubectl -n "$space" get replicaset "$owner" -o jsonpath='{.metadata.ownerReferences[?(@.kind=="Deployment")].name}') &&
            if [ -n "$parent" ]; then parent=deployment/$parent; else parent=replicaset/$owner; fi &&
            replicas=$(kubectl -n "$space" get "$parent" -o jsonpath='{.spec.replicas}') &&
            kubectl -n "$space" annotate pod "$new" --overwrite controller.kubernetes.io/pod-deletion-cost=-1000 &&
            kubectl -n "$space" scale "$parent" --current-replicas "$replicas" --replicas $((replicas - 1)) ||
            fail "cannot scale $owner down"
        pod=$new
        await_end "$uid"
    fi
    unlock
}

scheduler_stop() {
    if [ "$action" = move ]; then
        delete_old_pod
        return
    fi
    look_at_pod "$pod" || fail "cannot read $space/$pod"
    # It was stopped in an earlier run, and is waiting still.
    [ -n "$at" ] || [ -z "$uid" ] || ! is_marked "pod-stopped-$key" || return 0
    evict_pod
    case $kind in none | StatefulSet) return 0 ;; esac
    claim_replacement
    [ "$action" != remove ] || scale_down
}

scheduler_wait_for_end() {
    waited=0
    while [ -n "$pod" ]; do
        if look_at_pod "$pod"; then
            case $uid:$phase in :* | *:Succeeded | *:Failed) return ;; esac
        fi
        pause "$space/$pod is still running on $from, and is left to run"
    done
}

# A move that stops half-way gives the old pod back to its owner.
scheduler_undo() {
    stop_aiming
    [ "$action" = move ] && [ -n "$pod" ] || return 0
    if ! look_at_pod "$pod"; then
        echo "$space/$pod may have no owner now; resume to mend that" >>"$work/failure-$step"
    elif [ -n "$replaced" ] && [ -z "$deleting" ]; then
        mark "step-$step" '0 no'
        mark "pod-$key" "$step"
        if give_back "$space" "$pod" "$new" >&2; then
            echo "the move is undone: $space/$pod serves as before"
        else
            echo "$space/$pod serves, but has no owner; resume to mend that"
        fi >>"$work/failure-$step"
    fi
}
