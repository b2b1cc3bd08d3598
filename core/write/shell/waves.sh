# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# Runs the waves. The plan is written in the words wave, hold, release, target, down, expect, checked,
# clear_idle, add_step and end_wave. $due is set while its wave is still to do. The mode survey
# prints the steps that are still to do, for the checks.

# wave NUMBER STEPS ESTIMATE
wave() {
    due='' queue='' waits='' all_steps='' arrivals='' going_down='' estimate=$3
    [ "$mode" != survey ] || { is_marked "wave-$1.done" || echo wave; return 0; }
    [ -z "$going_back" ] || { wave_back "$@"; return; }
    if [ -n "$last_wave" ] && [ "$1" -gt "$last_wave" ]; then
        say "Stopped after wave $last_wave, as asked."
        [ -z "$scheduler" ] || [ -z "$held" ] ||
            say 'Warning: what is waiting may now take slices that later waves need.' >&2
        exit 0
    fi
    current=$1
    [ "$mode" != print ] && is_marked "wave-$1.done" && return
    due=yes
    say "Wave $1 of $waves: $2, an estimated $3"
}

# hold NODE, release NODE: from this wave on, it takes only what the plan sends; or anything again.
hold() {
    case $mode in print) say "  keep newcomers off $1" ;; survey) echo hold ;; esac
    held="$held $1 "
}

release() {
    held="${held%%" $1 "*}${held#*" $1 "}"
}

# target NODE: the wave starts something there.
target() {
    arrivals="$arrivals $1"
}

# down NODE: the wave takes it out of service.
down() {
    [ "$mode" != survey ] || echo "down $1"
    going_down="$going_down $1"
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
    [ -n "$scheduler" ] || return 0
    scheduler_protect || fail 'cannot protect the nodes from autoscalers'
    if [ -n "$going_back" ]; then lift_drains; else drain "$drained_nodes"; fi
}

drain() {
    [ -n "$1" ] || return 0
    say "Cordoning $1."
    # shellcheck disable=SC2086
    scheduler_cordon drained $1 || fail "cannot cordon $1"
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

# add_step NUMBER SECONDS WORDS [DETAIL...]: queues the function step_NUMBER. The details are those
# of run_step. A wait's SECONDS count from the start of the run.
add_step() {
    number=$1
    if [ "$mode" = print ]; then
        say "  step $1: $3"
        "step_$1"
    elif [ -n "$going_back" ] && ! was_taken "$1"; then
        :
    elif [ "$mode" = survey ]; then
        [ $# -eq 3 ] || is_marked "step-$1.done" || { shift 3 && echo "$number $*"; }
    elif [ -n "$due" ]; then
        all_steps="$all_steps $1"
        eval "seconds_$1=\$2 words_$1=\$3"
        is_marked "step-$1.done" && return
        case $3 in wait*) waits="$waits $1" ;; *) queue="$queue $1" ;; esac
        shift 3
        eval "details_$number=\$*"
        [ $# -eq 0 ] || [ -z "$scheduler" ] || scheduler_reserve "$2" "$3"
    fi
}

# The nodes that are to be closed now: those that the plan holds, and any that a stop has fenced.
list_held() {
    echo "$held $(cat "$work"/fence-* 2>/dev/null | paste -s -d ' ' -)"
}

# close NODES [no-more]: those, and no others, take only what the plan sends.
close() {
    [ -n "$scheduler" ] || return 0
    adds=${2-yes}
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
    wanted=''
    for node in $(list_held); do
        { [ "$scheduler" != kubernetes ] || is_defined start_workload; } && has "$node" "$arrivals" || wanted="$wanted $node"
    done
    close "$wanted"
}

launch() {
    eval "seconds=\$seconds_$1 details=\$details_$1"
    deadline=$((now + ${timeout:-$seconds}))
    if has "$1" "$waits_at_first" && [ -z "$timeout" ]; then
        deadline=$((began + seconds > now + 30 ? began + seconds : now + 30))
    fi
    # shellcheck disable=SC2086
    set -- "$1" $details
    rm -f "$work/failure-$1" "$work/retry-$1"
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
        elif [ -e "$work/retry-$number" ] && [ "$(wc -l <"$work/again-$number")" -le 3 ]; then
            queue="$queue $number"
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
    while launch_steps && [ -n "$running" ]; do
        if [ $((now - wave_began)) -lt 10 ]; then sleep "$tick"; else sleep "$nap"; fi
        now=$(date +%s) || now=$shown_at
        watch_steps
        [ -z "$interrupted" ] || end_hooks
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

run_queue() {
    run_steps
    [ -z "$scheduler" ] || scheduler_check_harm || failed=yes
    [ -n "$failed$queue$waits" ] || return 0
    say "FAILED: $1 is not complete." >&2
    show_states >&2
    exit 1
}

# move_strays NODE...: pods that came there after the plan was made go wherever there is room.
move_strays() {
    [ -n "$scheduler" ] && ! is_defined start_workload || return 0
    planned_steps="$queue|$waits|$all_steps" queue='' waits='' all_steps=''
    for node; do
        strays=$(scheduler_strays "$node") || fail "cannot list what runs on $node"
        for stray in $strays; do
            number=$(printf %s "$stray" | cksum) && number=x${number%% *}
            rm -f "$progress/step-$number" "$progress/step-$number".* "$progress/pod-$number"
            eval "step_$number() { move_stray; }"
            add_step "$number" "$stray_seconds" "move $stray off $node" move "$number" "$stray" "$node" - - 0
        done
    done
    [ -z "$queue" ] || run_queue 'the move of pods that the plan does not know'
    queue=${planned_steps%%|*} all_steps=${planned_steps##*|} waits=${planned_steps#*|} && waits=${waits%|*}
}

move_stray() {
    start_copy "$id" 'another node' '' '' '' static
    await_copy "$id" 'another node' '' '' '' static
    stop_copy "$id" "$from" '' '' '' static
}

end_wave() {
    [ -n "$due" ] && [ "$mode" = apply ] || return 0
    gather
    mark "wave-$current.cleared"
    opened_at=$(date +%s)
    [ -z "$scheduler" ] || scheduler_look || fail 'cannot list the nodes'
    close_for_wave || fail 'cannot close the nodes to newcomers'
    # A node whose step is done may be back in service.
    # shellcheck disable=SC2046
    set -- $(for node in $going_down; do is_marked "wave-down-$current-$node" || echo "$node"; done)
    if [ $# -gt 0 ] && [ -n "$scheduler" ]; then
        scheduler_cordon cordoned "$@" || fail "cannot cordon $*"
        move_strays "$@"
    fi
    run_queue "wave ${current#b}"
    say "Wave ${current#b} took $(duration $(($(date +%s) - opened_at))); the estimate was $estimate."
    if [ -n "$going_back" ]; then forget_wave; else mark "wave-$current.done"; fi
}

duration() {
    if [ "$1" -lt 60 ]; then echo "$1s"; else echo "$(($1 / 60))m $(($1 % 60))s"; fi
}

at_the_end() {
    due=yes current=end
    [ "$mode" != survey ] || due=''
    [ -z "$due" ] || say "$1"
}
