# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# What the steps of all pods share. A step begins with $pod, whose line of list_pods is $old, and
# ends with $new. The record pod-KEY has the names that a workload has had since the plan was made.

# look_at_pod NAME: fails only if there is no answer. $uid is empty if the pod is gone.
look_at_pod() {
    answer=$(list pods "$pod_format$break"'{.status.containerStatuses[*].state.waiting.reason}{.status.conditions[?(@.type=="PodScheduled")].message}' \
        -n "$space" --field-selector "metadata.name=$1") || return
    line=${answer%%"$newline"*} && why=${answer#"$line"} && why=${why#"$newline"}
    IFS='|' read -r _ _ uid at phase ready deleting owned_by _ _ _ created gates _ <<END
$line
END
}

must_look_at_pod() {
    waited=0
    until look_at_pod "$1"; do
        pause "cannot read $space/$1" 60
    done
}

is_there() {
    [ -n "$uid" ] && [ -z "$deleting" ] && [ "$phase" != Succeeded ] && [ "$phase" != Failed ]
}

# begin_with LINE
begin_with() {
    old=$1
    IFS='|' read -r space pod old_uid _ _ _ _ kind owner owner_uid hash _ <<END
$old
END
}

# recall_name KEY ID: prints the workload's latest name.
recall_name() {
    if is_marked "pod-$1"; then tail -n 1 "$progress/pod-$1"; else echo "$2"; fi
}

# scheduler_reserve KEY ID: so that no other step of the wave takes that pod for a sibling.
scheduler_reserve() {
    mark "wave-$current.pods" "$(recall_name "$@")"
}

is_where_planned() {
    is_there || return
    case $action:$at in
    place: | start: | *:"$from") ;;
    place:* | start:*) [ "$at" = "$to" ] ;;
    # A pod that an earlier run stopped or diverted may be anywhere.
    stop:?*) [ -n "$going_back" ] || is_marked "step-$step" ;;
    move:?*) [ -n "$going_back" ] && [ "$at" != "$to" ] ;;
    *) false ;;
    esac
}

# Prints the newest pod of the service there, if it has more of them than the $keep that are to stay.
find_sibling() {
    listed=$(list_pods -n "$space" --field-selector "spec.nodeName=${from#-}") || return
    printf '%s\n' "$listed" | awk -F '|' -v wanted="$service" -v keep="$keep" "$pod_functions"'
        FILENAME != "-" { taken[$0] = 1; next }
        is_live() && service() == wanted && !(($1 "/" $2) in taken) && ++count && $12 >= newest { newest = $12; line = $0 }
        END { if (count > keep) print line }' "$progress/wave-$current.pods" -
}

find_pod() {
    pod=$(recall_name "$key" "$id")
    case $pod in
    */*) space=${pod%/*} pod=${pod#*/} ;;
    *) space=$(list pods '{.metadata.namespace}' -A --field-selector "metadata.name=$pod") || fail "cannot look for $pod" ;;
    esac
    space=${space:-default}
    must_look_at_pod "$pod"
    if ! is_where_planned && [ "$action" != wait ]; then
        ! is_there || pass_over "$space/$pod is ${at:+on }${at:-waiting} by itself"
        lock siblings
        line=$(find_sibling) || fail "cannot list the pods of $service"
        [ -n "$line" ] || pass_over "$space/$pod has gone by itself"
        tell "$space/$pod has gone, and a sibling has taken its place"
        begin_with "$line"
        mark "pod-$key" "$space/$pod"
        mark "wave-$current.pods" "$space/$pod"
        unlock
    elif [ -n "$uid" ]; then
        begin_with "$line"
    fi
}

hooks_do_step() {
    case $action in
    wait) is_defined wait_job ;;
    *) is_defined start_workload && is_defined wait_workload && is_defined stop_workload ;;
    esac
}

scheduler_begin() {
    space='' pod='' new='' old_uid='' aimed='' template='' resumed=''
    hooks_do_step || resume_move || find_pod
    case $action in place | start) new=$pod ;; esac
}

scheduler_name_for() {
    if [ "$1" = wait_workload ]; then MIGPLAN_POD=${new:-$pod}; else MIGPLAN_POD=$pod; fi
    MIGPLAN_POD=${MIGPLAN_POD:+$space/$MIGPLAN_POD}
}

# spec_format PATH: for steering_spec.
spec_format() {
    printf %s "{$1.tolerations}$break{$1.schedulingGates}$break{$1.topologySpreadConstraints}$break"
    printf %s "{range $1.affinity.nodeAffinity.requiredDuringSchedulingIgnoredDuringExecution.nodeSelectorTerms[*]}"
    printf %s "{.matchExpressions}{\"\\t\"}{.matchFields}$break{end}"
}

# steering_spec copy | gated | waiting: reads what spec_format gave, and prints the patch of a spec
# that sends its pod to $to. A waiting pod's affinity cannot be changed. A pin leaves a spread
# constraint with one domain, which minDomains would refuse.
steering_spec() {
    awk -F '\t' -v how="$1" -v node="$to" -v value="$(taint_value "$to")" '
        function with(list, item) { return length(list) < 3 ? "[" item "]" : substr(list, 1, length(list) - 1) "," item "]" }
        BEGIN { pin = "{\"key\":\"metadata.name\",\"operator\":\"In\",\"values\":[\"" node "\"]}" }
        NR == 1 { printf "{\"tolerations\":%s", with($0, "{\"key\":\"migplan/closed\",\"value\":\"" value "\",\"effect\":\"NoSchedule\"}") }
        NR == 2 && how == "gated" && sub(/,?."name":"migplan\/gate"./, "") { sub(/^.,/, "["); printf ",\"schedulingGates\":%s", $0 }
        NR == 3 && how == "copy" && gsub(/"minDomains":[0-9]+,/, "") { printf ",\"topologySpreadConstraints\":%s", $0 }
        NR > 3 && NF { terms = terms ",{" ($1 == "" ? "" : "\"matchExpressions\":" $1 ",") "\"matchFields\":" with($2, pin) "}" }
        END {
            if (how != "waiting")
                printf ",\"affinity\":{\"nodeAffinity\":{\"requiredDuringSchedulingIgnoredDuringExecution\":{\"nodeSelectorTerms\":[%s]}}}",
                    terms == "" ? "{\"matchFields\":[" pin "]}" : substr(terms, 2)
            print "}"
        }'
}

# aim: sends the next pod on $to to the planned $slots. HAMi reads an annotation, which is left in
# $aim. Under DRA all else is held, so this needs the node's lock. Fails if the slots are taken.
aim() {
    aim=''
    case $to_manager:$slots in
    hami:GPU-*) aim="\"nvidia.com/use-gpuuuid\": \"$(echo "$slots" | sed 's/:[^,]*//g')\"" ;;
    dra-*:?*)
        aimed=claims
        # shellcheck disable=SC2046
        why=$(hold_slices "migplan-$plan_id-$step" "$to" $(echo "$slots" | tr , ' ') 2>&1) && return
        [ $? -eq 2 ] || fail "cannot hold the other slices of $to" "$why"
        aimed='' why="on $to, $why"
        return 1
        ;;
    esac
}

stop_aiming() {
    [ -z "$aimed" ] || release_slices "migplan-$plan_id-$step" || return
    aimed=''
    unlock
}

# unaim VALUE: the patch that gives HAMi's annotation back its own value.
unaim() {
    set -- "$(printf %s "$1" | tr -cd 'A-Za-z0-9,-')"
    if [ -n "$1" ]; then echo "\"nvidia.com/use-gpuuuid\": \"$1\""; else echo '"nvidia.com/use-gpuuuid": null'; fi
}

# await_node SECONDS: until $new has one. Fails if the scheduler has refused it for that long.
await_node() {
    waited=0
    until look_at_pod "$new" && [ -n "$at" ]; do
        [ -n "$uid" ] || begin_again "$space/$new was deleted"
        [ -z "$why" ] || [ -n "$gates" ] || [ "$waited" -lt $(($1 * 10)) ] ||
            { why="$space/$new is not scheduled on $to: $why" && return 1; }
        pause "$space/$new is not scheduled${why:+: $why}"
    done
}

# For a pod that is waiting, or that a stop has left gated.
steer() {
    since=$(date +%s)
    while lock "node-$to" && must_look_at_pod "$new" && [ -n "$uid" ] && [ -z "$at" ]; do
        if aim && has_room "$to" "$line"; then
            echo "$uid" >>"$work/steered"
            send_waiting_pod
            break
        fi
        stop_aiming || fail "cannot release the other slices of $to"
        [ $(($(date +%s) - since)) -lt 120 ] || fail "$space/$new cannot start: $why"
        waited=100 && pause "$why"
    done
    stop_aiming || fail "cannot release the other slices of $to"
    unfence
}

send_waiting_pod() {
    answer=$(kubectl -n "$space" get pod "$new" -o "jsonpath={.metadata.annotations.nvidia\\.com/use-gpuuuid}$break$(spec_format .spec)") ||
        fail "cannot read $space/$new"
    own_aim=${answer%%"$newline"*} how=waiting labels=''
    ! has migplan/gate "$gates" || how=gated labels='"migplan/gated": null' aim="\"migplan/pin\": \"$to\"${aim:+, $aim}"
    spec=$(printf '%s\n\n' "$answer" | sed 1d | steering_spec "$how")
    # The scheduler may just have found it a node by itself.
    kubectl -n "$space" patch pod "$new" --type merge -p "{\"metadata\": {\"labels\": {$labels}, \"annotations\": {$aim}}, \"spec\": $spec}" ||
        { must_look_at_pod "$new" && [ -z "$uid" ] && begin_again "$space/$new was deleted"; } || fail "cannot send $space/$new to $to"
    await_node 120 || fail "$why"
    case $aim in *gpuuuid*)
        kubectl -n "$space" patch pod "$new" --type merge -p "{\"metadata\": {\"annotations\": {$(unaim "$own_aim")}}}" ||
            fail "cannot restore the annotation of $space/$new"
        ;;
    esac
}

scheduler_start() {
    if [ "$action" = move ]; then start_second_copy; else steer; fi
    ! is_defined wait_workload || scheduler_await landing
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

# Whether the pod has the planned instances. A GPU that has no UUID in the scenario is not compared.
check_slots() {
    case $to_manager in
    dra-*) found=$(dra_placed "$to" "$space" "$new") ;;
    *) found=$(placed_by_manager "$to_manager" "$space" "$new") ;;
    esac
    [ -n "$found" ] || return 1
    for slot in $(echo "$slots" | tr , ' '); do
        case $slot in [0-9]*) slot=:${slot#*:} ;; esac
        case $found$newline in *"$slot$newline"*) continue ;; esac
        found="$space/$new got $(echo "$found" | paste -s -d , -), and not $slots"
        # Under DRA that takes another pod coming or going at that very moment.
        case $to_manager in dra-*) note "$found" && break ;; *) fail "$found" ;; esac
    done
    slots=''
}

# After start_workload, the new pod is the owner's newest on the target.
find_hooks_pod() {
    waited=0
    until new=$(from=$to keep=0 find_sibling | cut -d '|' -f 2) && [ -n "$new" ]; do
        pause "start_workload has started no pod of $service on $to" 120
    done
    mark "wave-$current.pods" "$space/$new"
}

# scheduler_await [landing]: until the new pod is Ready where it should be, or only until it is there.
scheduler_await() {
    [ -n "$new" ] || find_hooks_pod
    waited=0
    while :; do
        if look_at_pod "$new"; then
            [ -n "$uid" ] && [ -z "$deleting" ] || begin_again "$space/$new was deleted"
            [ "$phase" != Failed ] || fail "$space/$new has failed"
            [ "${at:-$to}" = "$to" ] || { note "$space/$new landed on $at, and not on $to" && to=$at slots=''; }
            if [ -n "$at" ] && [ -n "$slots" ] && ! check_slots; then
                why='its instances are not recorded yet'
            elif [ "$ready" = True ] || [ $# -eq 1 ] || [ "$phase" = Succeeded ]; then
                return
            fi
        fi
        pause "$space/$new is not Ready${why:+: $why}"
    done
}

# A StatefulSet's next pod has the same name.
await_end() {
    waited=0
    until look_at_pod "$pod" && [ "$uid" != "$old_uid" ]; do
        pause "$space/$pod has not gone"
    done
}

# These three are the parts of a stop. The hook stop_workload replaces the second.

scheduler_before_stop() {
    [ -z "$pod" ] || [ "$action" != stop ] || catch_next_pod
}

scheduler_stop() {
    case $action:$kind in
    move:*) ;;
    remove:ReplicaSet) scale_down ;;
    *) stop_pod ;;
    esac
}

scheduler_after_stop() {
    [ -n "$pod" ] || return 0
    case $action in
    move) hand_over ;;
    stop) await_end && claim_next_pod ;;
    *) await_end ;;
    esac
}

scheduler_wait_for_end() {
    waited=0
    until look_at_pod "$pod" && ! { is_there || [ -n "$deleting" ]; }; do
        pause "$space/$pod is still running on $from, and is left to run"
    done
}

scheduler_undo() {
    stop_aiming
    [ "$action" != move ] || undo_move
}
