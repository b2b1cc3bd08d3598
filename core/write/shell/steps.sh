# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# The operations of a step. Each step runs in a subshell of its own, and counts them: $finished are
# done, and the next was begun if $begun is yes.

# Shows a line, and keeps it in the log.
tell() {
    say "$(date +%T) $1"
    say "  step $step: $1" >&3
}

# Something that went otherwise than planned. The end of the run lists these again.
note() {
    if [ -n "$step" ]; then tell "$1"; else say "Note: $1."; fi
    mark notes "$1"
}

# pass_over REASON: ends a step that has nothing left to do.
pass_over() {
    note "$1, so the step is skipped"
    mark "step-$step.skipped"
    mark "step-$step.done"
    exit 0
}

# begin_again REASON: fails the step, which the wave then gives a few more tries.
begin_again() {
    tell "$1"
    mark "step-$step" '0 no'
    echo >>"$work/again-$step"
    : >"$work/retry-$step"
    fail "$1"
}

# is_due KIND WORDS: counts an operation, and begins it unless it is done. $again is yes if it was
# begun in an earlier run.
is_due() {
    if [ "$mode" = print ]; then
        say "      $2"
        return 1
    fi
    operation=$((operation + 1))
    [ "$operation" -gt "$finished" ] || return 1
    again=no
    [ "$operation" -ne $((finished + 1)) ] || again=$begun
    [ -z "$going_back" ] || undoes_something "$1" || return 1
    may_go_on "about to $2"
    tell "$2"
    mark "step-$step.begun" "$1 $gpu $start"
    mark "step-$step" "$((operation - 1)) yes"
}

finish() {
    mark "step-$step" "$operation no"
}

# may_go_on STATE: ends the step after Ctrl-C, past its deadline, or if the run was killed.
may_go_on() {
    [ ! -e "$work/overdue-$step" ] || fail "$1"
    [ ! -e "$work/stop" ] && is_alive $$ || fail "interrupted: $1"
}

# pause STATE [SECONDS]: sleeps between two looks, for an eighth of the time so far but at most 5
# seconds. Fails after SECONDS in all. Set $waited, in tenths, to 0 before the first.
pause() {
    may_go_on "$1"
    [ -z "${2-}" ] || [ "$waited" -lt $(($2 * 10)) ] || fail "after $2 seconds, $1"
    wake_at=$((waited + (waited < 400 ? waited / 8 : 50) + 1))
    while [ "$waited" -lt "$wake_at" ]; do
        sleep "$nap"
        waited=$((waited + nap_tenths))
        may_go_on "$1"
    done
}

# lock NAME: among the steps of this run. A step has one lock at a time.
lock() {
    until mkdir "$work/lock-$1" 2>/dev/null; do
        sleep "$nap"
        may_go_on 'waiting for another step'
    done
    own_lock=$1
}

unlock() {
    [ -z "$own_lock" ] || rmdir "$work/lock-$own_lock"
    own_lock=''
}

# hook SUBJECT NAME ARGUMENT...
hook() {
    subject=$1
    shift
    echo "$1" >"$work/hook-$step"
    call "$@"
    status=$?
    : >"$work/hook-$step"
    [ "$status" -eq 0 ] || fail "$1 for $subject: exit code $status"
}

# take NAME NODE GPU START PROFILE MANAGER
take() {
    name=$1 node=$2 gpu=$3 start=$4 profile=$5 manager=$6 leader=${leader:-$1}
    case $manager in
    gpu-operator | slurm | static) place=$node ;;
    *) place="$node, GPU $gpu, start $start" ;;
    esac
}

# by HOOK FUNCTION: the hook if it is defined, or else the scheduler, once for a whole group.
by() {
    if is_defined "$1"; then
        instance='' MIGPLAN_MIG_UUID='' MIGPLAN_POD=''
        if [ "$manager" = none ]; then
            [ "$profile" = whole ] || find_instance
        elif [ -n "$action" ]; then
            scheduler_name_for "$1"
        fi
        export MIGPLAN_MIG_UUID MIGPLAN_POD
        hook "$name on $place" "$1" "$name" "$node" "$gpu" "$start" "$profile" "$instance"
    elif [ "$name" = "$leader" ]; then
        "$2"
    fi
}

# timed LIST NAME: the step measures the load time of that entry of a policy file.
timed() {
    timed_as="$1 $2"
}

# These four take NAME NODE GPU START PROFILE MANAGER.

start_copy() {
    take "$@"
    is_due start "start $name on $place" || return 0
    by start_workload scheduler_start
    started_at=$(date +%s)
    [ "$action" != start ] || rm -f -- "$progress/pod-stopped-$key"
    finish
}

# It is done again on resuming until a later operation is, since a replica that served before the
# pause may not serve now.
await_copy() {
    take "$@"
    if [ "$mode" = print ]; then
        say "      wait until $name serves"
    elif [ "$operation" -ge "$finished" ]; then
        may_go_on "about to wait for $name"
        tell "wait until $name serves"
        by wait_workload scheduler_await
        [ -z "$started_at" ] || [ -z "$timed_as" ] || mark times "$(($(date +%s) - started_at)) $timed_as"
    fi
}

stop_copy() {
    take "$@"
    is_due stop "stop $name on $place" || return 0
    [ -z "$action" ] || [ "$name" != "$leader" ] || scheduler_before_stop
    by stop_workload scheduler_stop
    [ -z "$action" ] || [ "$name" != "$leader" ] || scheduler_after_stop
    [ "$action" != stop ] || is_defined stop_workload || mark "pod-stopped-$key" "$step $current"
    finish
}

wait_for_end() {
    take "$@"
    is_due wait "wait for $name to end on $place" || return 0
    by wait_job scheduler_wait_for_end
    finish
}

# These take a NODE. Without a scheduler, only the hooks run.

cordon() {
    is_due cordon "cordon $1" || return 0
    if [ -n "$scheduler" ]; then
        scheduler_has "$1" || pass_over "$1 is gone"
        scheduler_cordon cordoned "$1" || fail "cannot cordon $1"
    fi
    finish
}

# It is done again on resuming, as await_copy is.
check_empty() {
    if [ "$mode" = print ]; then
        say "      check that $1 is empty"
    elif [ -n "$scheduler" ] && [ "$operation" -ge "$finished" ]; then
        waited=0
        until left=$(scheduler_list "$1") && [ -z "$left" ]; do
            pause "$1 is not empty: $(echo "$left" | paste -s -d , -)" "$empty_limit"
        done
        mark "wave-down-$current-$1"
        show_others "$1" 2>&3
        scheduler_take_down "$1"
    fi
}

# show_others NODE: migplan moves only what has a GPU.
show_others() {
    others=$(scheduler_list_others "$1") || others='(they could not be listed)'
    [ -z "$others" ] || { say "Still on $1, without a GPU:" && printf '%s\n' "$others" | quote; } >&2
}

# lift_cordon WHY NODE: if it is ours.
lift_cordon() {
    [ -n "$scheduler" ] && is_marked "$1-$2" || return 0
    scheduler_uncordon "$@" || fail "cannot uncordon $2"
    rm -f "$progress/$1-$2"
}

# await_offer NODE MANAGER COUNTS
await_offer() {
    [ -n "$scheduler" ] || return 0
    waited=0
    until scheduler_offers "$@"; do
        pause "$1 offers ${found:-nothing}, and not $3"
    done
}

# maintain NODE MANAGER
maintain() {
    is_due maintain "maintain $1" || return 0
    if [ -n "$scheduler" ] && [ "$2" != none ] && ! is_marked "step-$step.offer"; then
        scheduler_offers "$1" "$2" ''
        mark "step-$step.offer" "$(echo "$found" | sed 's/ *not-ready=1//')"
    fi
    # Only the wait is repeated if the hook has had its success.
    is_marked "step-$step.hook" || hook "$1" maintain_node "$1"
    mark "step-$step.hook"
    if is_marked "step-$step.offer"; then
        read -r counts <"$progress/step-$step.offer"
        await_offer "$1" "$2" "$counts"
    fi
    mark wave-maintained "$1"
    finish
}

# repartition NODE MANAGER COUNTS ENTRIES
repartition() {
    is_due repartition "repartition $1: $3" || return 0
    if is_defined repartition_node; then
        printf 'version: v1\nmig-configs:\n  migplan-%s-%s:\n%s' "$plan_id" "$step" "$4" \
            >"$progress/step-$step.yaml" || fail "cannot write to $progress"
        hook "$1" repartition_node "$1" "$progress/step-$step.yaml" "migplan-$plan_id-$step"
    else
        operator_apply "$1" "$4"
    fi
    [ "$2" != dra-static ] || [ -z "$scheduler" ] || restart_dra_plugin "$1"
    await_offer "$1" "$2" "$3"
    finish
}

uncordon() {
    is_due uncordon "uncordon $1" || return 0
    lift_cordon cordoned "$1"
    finish
}

leave_step() {
    trap '' HUP TERM PIPE
    is_marked "step-$step.done" || [ -z "$action" ] || scheduler_undo
    unlock
    rm -f "$progress/running-$step"
}

# run_step NUMBER [ACTION KEY ID FROM TO SERVICE KEEP MANAGER SLOTS]: those are for the scheduler.
run_step() {
    step=$1 action=${2-} key=${3-} id=${4-} from=${5-} to=${6-} service=${7-} keep=${8-}
    to_manager=${9-} slots=${10-} operation=0 finished=0 begun=no leader='' own_lock='' gpu='' start=''
    started_at='' timed_as=''
    [ -n "$scheduler" ] || action=''
    case $step in b*) ;; *) going_back='' ;; esac
    trap : HUP TERM PIPE
    trap leave_step EXIT
    if is_marked "step-$step"; then
        while read -r count word; do finished=$count begun=$word; done <"$progress/step-$step"
    fi
    [ -z "$action" ] || scheduler_begin
    "step_$step"
    mark "step-$step.done"
    tell 'done'
    exit 0
}
