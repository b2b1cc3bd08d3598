# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# Runs the waves. The plan is written in the words wave, hold, release, target, expect, checked,
# clear_idle, add_step and end_wave. $due is set while its wave is still to do.

# wave NUMBER DESCRIPTION [steer | closed]
wave() {
    due='' steering=${3-} queue='' waits='' all_steps='' arrivals=''
    [ "$mode" != survey ] || return 0
    if [ -n "$last_wave" ] && [ "$1" -gt "$last_wave" ]; then
        say "Stopped after wave $last_wave, as asked."
        [ -z "$scheduler" ] || [ -z "$held" ] ||
            say 'Warning: what is waiting may now take slices that later waves need. If it does, import and plan again.' >&2
        exit 0
    fi
    current=$1
    [ "$mode" != print ] && is_marked "wave-$1.done" && return
    due=yes
    say "Wave $1 of $waves: $2"
}

# hold NODE, release NODE: from this wave on, it takes only what the plan sends; or anything again.
hold() {
    [ "$mode" != print ] || say "  keep newcomers off $1"
    held="$held $1 "
}

release() {
    held="${held%%" $1 "*}${held#*" $1 "}"
}

# target NODE: the wave starts something there.
target() {
    arrivals="$arrivals $1"
}

# aside COMMAND...: runs it beside others, until `gather`.
aside() {
    "$@" </dev/null &
    beside="$beside $!" beside_count=$((beside_count + 1))
    [ "$beside_count" -lt 32 ] && [ "$beside_count" -lt "$parallel" ] || gather
}

gather() {
    failed='' deadline=$(($(date +%s) + ${timeout:-120}))
    for process in $beside; do
        while kill -0 "$process" 2>/dev/null; do
            sleep "$tick"
            [ -z "$interrupted" ] && [ "$(date +%s)" -le "$deadline" ] || signal_step TERM "$process"
        done
        wait "$process" || failed=yes
    done
    [ -z "$failed" ] || [ "$(date +%s)" -le "$deadline" ] || say 'FAILED: on_node did not answer in time.' >&2
    beside='' beside_count=0
    [ -z "$failed$interrupted" ] || exit 1
}

begin_changes() {
    [ -z "$has_begun" ] || return 0
    echo "$plan_id" >"$state.new" && mv -f -- "$state.new" "$state" || fail "cannot write $state"
    changing=yes has_begun=yes
    [ -n "$scheduler" ] && [ -n "$drained_nodes" ] || return 0
    say "Cordoning $drained_nodes."
    # shellcheck disable=SC2086
    scheduler_drain $drained_nodes || fail "cannot cordon $drained_nodes"
}

# The last thing before a wave's first change.
checked() {
    [ -n "$due" ] && [ "$mode" != print ] || return 0
    gather
    if [ "$mode" = check ]; then
        say "The layout is as expected. Next: wave $current."
        exit 0
    fi
    begin_changes
    mark "wave-$current"
}

# add_step NUMBER SECONDS WORDS [ACTION KEY ID FROM TO MANAGER SLOTS]: queues the function step_NUMBER.
# A wait's SECONDS count from the start of the run.
add_step() {
    number=$1
    if [ "$mode" = print ]; then
        say "  step $1: $3"
        "step_$1"
    elif [ "$mode" = survey ]; then
        [ $# -eq 3 ] || is_marked "step-$1.done" || { shift 3 && echo "$number $*"; }
    elif [ -n "$due" ]; then
        all_steps="$all_steps $1"
        eval "seconds_$1=\$2 words_$1=\$3"
        is_marked "step-$1.done" && return
        case $3 in wait*) waits="$waits $1" ;; *) queue="$queue $1" ;; esac
        shift 3
        eval "details_$number=\$*"
    fi
}

# close NODES [no-more]: those, and no others, take only what the plan sends.
close() {
    [ -n "$scheduler" ] && [ -n "$1$closed" ] || return 0
    closed=$1 adds=${2-yes}
    # shellcheck disable=SC2086
    printf '%s\n' $1 | sort -u | sed '/^$/d' >"$work/wanted"
    scheduler_closed >"$work/listed" || return
    sort -u "$work/listed" >"$work/closed"
    # shellcheck disable=SC2046
    set -- $(comm -23 "$work/wanted" "$work/closed")
    [ $# -eq 0 ] || [ "$adds" != yes ] || scheduler_close "$@" >/dev/null || return
    # shellcheck disable=SC2046
    set -- $(comm -13 "$work/wanted" "$work/closed")
    [ $# -eq 0 ] || scheduler_open "$@" >/dev/null
}

# Only the built-in way under Kubernetes can send a pod to a closed node.
close_for_wave() {
    if [ "$scheduler" != kubernetes ] || is_defined start_workload; then
        wanted=''
        for node in $held; do
            has "$node" "$arrivals" || wanted="$wanted $node"
        done
        close "$wanted"
    elif [ -e "$work/all-closed" ]; then
        :
    elif [ -n "$steering" ]; then
        close "$gpu_nodes" && : >"$work/all-closed"
    else
        close "$held"
    fi
}

# Opens the cluster once every new pod has its node. It waits a little, since the next wave may be
# about to close it again, which takes a request for each node.
reopen() {
    [ -e "$work/all-closed" ] && [ "$steering" != closed ] || return 0
    for marker in "$work"/steering.*; do
        [ ! -e "$marker" ] || steered_at=$now
    done
    [ -z "$queue" ] && [ $((now - steered_at)) -ge 10 ] || return 0
    rm -f "$work/all-closed"
    close "$held" no-more || closed=unknown
}

launch() {
    eval "seconds=\$seconds_$1 details=\$details_$1"
    deadline=$((now + ${timeout:-$seconds}))
    if has "$1" "$waits_at_first" && [ -z "$timeout" ]; then
        deadline=$((began + seconds > now + 30 ? began + seconds : now + 30))
    fi
    # shellcheck disable=SC2086
    set -- "$1" $details
    [ $# -eq 1 ] || [ "$2" = wait ] || : >"$work/steering.$6.$1"
    (run_step "$@") 3>&1 </dev/null >>"$progress/step-$1.log" 2>&1 &
    echo $! >"$progress/running-$1"
    running="$running $1:$!:$deadline" count=$((count + 1))
}

descendants() {
    { ps -A -o pid= -o ppid= 2>/dev/null || sed 's/ (.*) . / /' /proc/[0-9]*/stat; } | awk -v top="$1" '
        { parent[$1] = $2 }
        END { for (each in parent) for (up = parent[each]; up > 1; up = parent[up]) if (up == top) printf "%s ", each }'
}

# signal_step NAME PROCESS: signals what the step is running, and leaves the step to clean up.
signal_step() {
    # shellcheck disable=SC2046
    kill -s "$1" $(descendants "$2") 2>/dev/null
}

hook_of() {
    running_hook=''
    [ ! -e "$work/hook-$1" ] || read -r running_hook <"$work/hook-$1"
}

# Work on a node is never cut off half-way: its hook is left running, and a resume waits for it.
end_overdue() {
    hook_of "$1"
    case $running_hook in
    maintain_node | repartition_node)
        echo "past its deadline: $running_hook is left running" >"$work/failure-$1"
        descendants "$2" >"$progress/running-$1"
        kill -s KILL "$2"
        ;;
    *)
        if create_once "$work/overdue-$1" ''; then
            [ -z "$running_hook" ] || signal_step TERM "$2"
        elif [ "$now" -gt $(($3 + 10)) ] && [ -n "$running_hook" ]; then
            signal_step KILL "$2"
        fi
        ;;
    esac
}

watch_steps() {
    still='' count=0
    for entry in $running; do
        number=${entry%%:*} deadline=${entry##*:} process=${entry#*:} && process=${process%:*}
        if kill -0 "$process" 2>/dev/null; then
            still="$still $entry" count=$((count + 1))
            [ "$now" -le "$deadline" ] || end_overdue "$number" "$process" "$deadline"
        elif ! is_marked "step-$number.done"; then
            [ -n "$failed$interrupted" ] || say "Step $number failed. Waiting for the steps that are running." >&2
            failed=yes
        fi
    done
    running=$still
}

# Hooks that only wait are ended at once, and the others at the second Ctrl-C.
end_hooks() {
    for entry in $running; do
        process=${entry#*:}
        hook_of "${entry%%:*}"
        case $running_hook:$interrupted in wait_*:* | ?*:twice) signal_step TERM "${process%:*}" ;; esac
    done
}

show_running() {
    say "Still running after $((now - wave_began)) seconds:"
    for entry in $running; do
        eval "words=\$words_${entry%%:*}"
        say "  step ${entry%%:*}: $words (deadline in $((${entry##*:} - now)) seconds)"
    done | awk 'NR <= 10; END { if (NR > 10) print "  and " NR - 10 " more" }'
    shown_at=$now
}

# Waits go last, so that they keep no other step from its turn.
launch_steps() {
    while [ -z "$failed$interrupted" ] && [ "$count" -lt "$parallel" ] && [ -n "$queue$waits" ]; do
        if [ -n "$queue" ]; then list=queue rest=${queue# }; else list=waits rest=${waits# }; fi
        number=${rest%% *}
        eval "$list=\${rest#\$number}"
        launch "$number"
    done
}

run_steps() {
    now=$(date +%s) && wave_began=$now shown_at=$now
    running='' failed='' count=0 waits_at_first=$waits
    [ -z "$steering" ] || steered_at=$now
    while launch_steps && [ -n "$running" ]; do
        if [ $((now - wave_began)) -lt 10 ]; then sleep "$tick"; else sleep "$nap"; fi
        now=$(date +%s) || now=$shown_at
        watch_steps
        [ -z "$interrupted" ] || end_hooks
        reopen
        [ -z "$running" ] || [ $((now - shown_at)) -lt 60 ] || show_running
    done
    wait
}

show_states() {
    for number in $all_steps; do
        eval "words=\$words_$number"
        if is_marked "step-$number.done"; then
            say "  step $number, done: $words"
        elif [ -e "$work/failure-$number" ]; then
            say "  step $number, NOT DONE: $words"
            quote <"$work/failure-$number"
            say "    The end of $progress/step-$number.log:"
            tail -n 8 -- "$progress/step-$number.log" | quote | quote
        elif is_marked "step-$number"; then
            say "  step $number, NOT DONE: $words; see $progress/step-$number.log"
        else
            say "  step $number, not begun: $words"
        fi
    done
}

end_wave() {
    [ -n "$due" ] && [ "$mode" = apply ] || return 0
    gather
    mark "wave-$current.cleared"
    close_for_wave || fail 'cannot close the nodes to newcomers'
    run_steps
    if [ -n "$failed$queue$waits" ]; then
        say "FAILED: wave $current is not complete." >&2
        show_states >&2
        exit 1
    fi
    mark "wave-$current.done"
}

at_the_end() {
    due=yes current=end
    [ "$mode" != survey ] || due=''
    [ -z "$due" ] || say "$1"
}
