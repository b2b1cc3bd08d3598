# shellcheck shell=sh disable=SC2015,SC2034,SC2154

read_arguments() {
    mode=print hooks='' state=migplan-$plan_id.state last_wave='' parallel='' timeout='' going_back=''
    while [ $# -gt 0 ]; do
        case $1 in
        --check | --apply | --cleanup)
            [ "$mode" = print ] || refuse "give --check, --apply or --cleanup, once"
            mode=${1#--}
            ;;
        --rollback) going_back=yes ;;
        --hooks | --state | --until | --max-parallel | --timeout)
            [ -n "${2-}" ] || refuse "$1 needs a value"
            case $1:$2 in
            --hooks:*/*) hooks=$2 ;;
            --hooks:*) hooks=./$2 ;;
            --state:*) state=$2 ;;
            --until:*[!0-9]* | --until:??????????*) refuse "--until needs the number of a wave" ;;
            --until:*) last_wave=$2 ;;
            *:0* | *:*[!0-9]* | *:??????????*) refuse "$1 needs a whole number, 1 or more" ;;
            --timeout:*) timeout=$2 ;;
            *) parallel=$2 ;;
            esac
            shift
            ;;
        -h | --help)
            sed -n '/^# Usage:/,/^$/s/^# \{0,1\}//p' "$0"
            exit 0
            ;;
        *) refuse "unknown argument '$1'; try --help" ;;
        esac
        shift
    done
    case $going_back:$mode in yes:print) mode=apply ;; yes:cleanup) refuse 'give --rollback or --cleanup' ;; esac
    case $state in /*) progress=$state.d ;; *) progress=./$state.d ;; esac
}

interrupt() {
    # Ctrl-C has also ended the reader of a pipe.
    [ "$1" != PIPE ] || ! (: >/dev/tty) 2>/dev/null || exec >/dev/tty 2>&1
    if [ -z "$interrupted" ]; then
        interrupted=once interrupted_at=$(date +%s)
        : >"$work/stop"
        say 'Interrupted. Waiting for the steps to stop safely; Ctrl-C again ends their hooks.' >&2
    elif [ "$1" = INT ] && [ "$(date +%s)" -gt $((interrupted_at + 1)) ]; then
        interrupted=twice
    fi
}

# Whatever the plan leaves to do, for the cluster as it is now.
show_replanning() {
    [ -n "$scheduler" ] && [ -n "$replan" ] && [ -z "$going_back" ] || return 0
    for node in $maintained_nodes; do
        grep -q -s -x -F "$node" "$progress/wave-maintained" || replan="$replan --maintain $node"
    done
    say 'If the plan no longer holds, this plans the rest; add any --pin or --policy that you gave:'
    say "  $replan --format script >rest.sh"
}

leave() {
    status=$?
    trap '' INT TERM HUP PIPE
    wait
    if [ -n "$changing" ] && [ -n "$scheduler" ]; then
        { put_back || { sleep 5 && put_back; }; } >&2 ||
            { say "FAILED: some of the script's marks are still in the cluster. Run it with --cleanup." >&2 && status=1; }
        for file in "$progress"/cordoned-*; do
            [ ! -e "$file" ] || say "${file##*/cordoned-} is left cordoned, since its step is not done." >&2
        done
    fi
    if [ "$status" -eq 1 ] && [ -n "$has_begun" ] && [ -z "$concluded" ]; then
        if [ "$current" = end ]; then where='after the last wave'; else where="in wave ${current#b}"; fi
        say "Stopped $where. Mend the cause, and run the same command to resume." >&2
        [ -n "$going_back" ] || say '--rollback undoes what was done.' >&2
        [ -n "$interrupted" ] || show_replanning >&2
    fi
    unlock_state
    rm -rf -- "$work"
    exit "$status"
}

put_back() {
    scheduler_leave
    set -- $?
    close '' && return "$1"
}

# check_nodes CLUSTER: reads the cluster's nodes from $work/nodes. Those that the steps do not use may
# have come and gone, and once the plan has begun, any but all.
check_nodes() {
    if [ -e "$state" ] || [ "$mode" = cleanup ]; then
        problem="$1 is not this plan's cluster: it has none of its nodes"
        NODES=" $plan_nodes " awk -F '|' 'index(ENVIRON["NODES"], " " $1 " ") { found = 1 } END { exit !found }' "$work/nodes"
        return
    fi
    missing=$(NODES=$used_nodes awk -F '|' '{ there[$1] = 1 } END {
        n = split(ENVIRON["NODES"], node, " ")
        for (i = 1; i <= n; i++) if (!(node[i] in there) && ++count <= 3) printf "%s%s", (count > 1 ? ", " : ""), node[i]
        if (count > 3) printf " or %d more", count - 3 }' "$work/nodes")
    problem="$1 is not this plan's cluster: it has no node $missing"
    [ -z "$missing" ]
}

# The nodes were opened when the last run ended, so what it had stopped may be running again.
redo_stops() {
    for file in "$progress"/pod-stopped-*; do
        [ -e "$file" ] || break
        read -r number in_wave <"$file"
        rm -f -- "$progress/step-$number.done" "$progress/wave-$in_wave.done"
        mark "step-$number" '0 no'
    done
}

# connect PLAN: hooks may reach their cluster in a way of their own, and then they do all the work.
connect() {
    asked=$mode
    [ -z "$scheduler" ] || [ "$mode" != apply ] || [ -n "$going_back" ] || redo_stops
    mode=survey && "$1" >"$work/steps"
    mode=$asked held='' parallel=${parallel:-${scheduler:+64}} && parallel=${parallel:-999999999}
    [ -n "$scheduler" ] || return 0
    if scheduler_connect; then
        # An earlier run may have left its marks, whatever becomes of this one.
        [ "$mode" != apply ] || [ ! -e "$state" ] || changing=yes
        scheduler_check >"$work/problems" || echo "$scheduler did not answer" >>"$work/problems"
        [ -s "$work/problems" ] || return 0
        say 'FAILED: nothing was done, since the cluster is not as the plan needs it:' >&2
        quote <"$work/problems" >&2
        show_replanning >&2
        exit 1
    elif is_defined start_workload; then
        say "Warning: $problem. The hooks do all the work, and no node is cordoned." >&2
        scheduler=''
        need_hooks "$all_hooks"
    else
        fail "$problem. Nothing was done."
    fi
}

prepare() {
    if [ "$mode" != cleanup ]; then
        find_hooks
        if [ -n "$going_back" ]; then needed_hooks=$hooks_back all_hooks=$all_hooks_back; fi
        need_hooks "$needed_hooks"
        check_state
    fi
    work=$(mktemp -d) || fail 'cannot create a temporary directory'
    trap leave EXIT
    trap 'interrupt INT' INT
    trap 'interrupt PIPE' PIPE
    trap 'interrupt other' TERM HUP
    # POSIX promises only whole seconds.
    if sleep 0.01 2>/dev/null; then tick=0.05 nap=0.2 nap_tenths=2; else tick=1 nap=1 nap_tenths=10; fi
    began=$(date +%s)
    [ "$mode" = check ] || { [ "$mode" = cleanup ] && [ ! -d "$progress" ]; } || lock_state
    [ "$mode" = cleanup ] || { check_state && recall; }
}

show_shortfall() {
    [ -z "$shortfall" ] || say "Warning: this plan falls short. $shortfall" >&2
}

show_notes() {
    is_marked notes || return 0
    say 'The cluster changed while the script ran:'
    quote <"$progress/notes"
}

# The longest that was measured, for each service or workload.
write_times() {
    is_marked times || return 0
    file=${state%.state}-times.yaml
    { echo '# Measured by a run of a plan. Give this file to migplan with --policy.' &&
        awk '{ name = substr($0, length($1 $2) + 3); if ($1 >= most[$2, name]) most[$2, name] = $1 }
            END { for (each in most) { split(each, part, SUBSEP)
                items[part[1]] = items[part[1]] "\n  - {name: " part[2] ", load_seconds: " most[each] "}" }
                for (list in items) print list ":" items[list] }' "$progress/times"; } >"$file" &&
        say "The load times that were measured are in $file, for migplan's --policy."
}

check_emptied() {
    for node in $drained_nodes $freed_nodes; do
        [ -n "$scheduler" ] || break
        left=$(scheduler_list "$node") || fail "cannot list what runs on $node"
        if [ -z "$left" ]; then
            show_others "$node"
        elif ! scheduler_uses_gpus "$node"; then
            say "Warning: $node is not idle yet. These jobs use no GPU, and are left to end:" >&2
            echo "$left" | quote >&2
        elif has "$node" "$emptied_nodes"; then
            fail "the steps are done, but $node has work that the plan does not know, and cannot move." "$left"
        else
            { say "Still on the GPUs of $node:" && echo "$left" | quote; } >&2
            stranded=${stranded:-"$node is not empty"}
        fi
    done
}

conclude() {
    gather
    [ "$mode" != apply ] || [ ! -e "$state" ] || begin_changes
    if [ "$mode" = apply ] && [ -n "$scheduler" ] && [ -n "$drained_nodes$freed_nodes" ]; then
        begin_changes
        drain "$freed_nodes"
        # shellcheck disable=SC2086
        move_strays $emptied_nodes
    fi
    check_emptied
    if [ -n "$has_begun" ]; then
        [ -z "$scheduler" ] || scheduler_settle || fail 'cannot take the marks off the cordoned nodes'
        mark finished "$(date)"
        write_times
        show_notes
    fi
    concluded=yes
    [ -z "$scheduler" ] || [ -z "$drained_nodes$freed_nodes" ] || say "Left cordoned: $drained_nodes${drained_nodes:+${freed_nodes:+ }}$freed_nodes."
    [ -z "$stranded" ] || fail "the steps are done, but the drain is not: $stranded."
    if [ -n "$left_out" ]; then
        say "The steps are done, but these nodes were NOT maintained: $left_out."
    elif is_marked notes; then
        say 'The plan is complete, but for those changes.'
    else
        say 'The plan is complete, and the layout is as expected.'
    fi
    show_shortfall
}

clean_up() {
    [ -n "$scheduler" ] || { say 'This plan has no scheduler, and leaves no marks in a cluster.' && return; }
    scheduler_connect || fail "$problem. Nothing was done."
    scheduler_cleanup || fail 'some marks could not be removed'
    say "No mark of migplan's is left."
}

go_forward() {
    for file in "$progress"/wave-b*; do
        [ ! -e "$file" ] || fail 'a rollback is under way. Finish it with --rollback.'
    done
    connect plan
    plan
    conclude
}

# main ID WARNING ARGUMENT...
main() {
    plan_id=$1 warning=$2
    shift 2
    step='' current=1 held='' concluded='' changing='' has_begun='' locked='' interrupted=''
    beside='' beside_count=0 due=yes
    settings
    read_arguments "$@"
    if [ -z "$going_back" ] && [ "$mode" != cleanup ]; then
        [ -z "$warning" ] || say "Warning: $warning" >&2
        show_shortfall
    fi
    if [ "$mode" = print ]; then
        [ -z "$drained_nodes" ] || say "First: cordon $drained_nodes"
        plan
        say "Nothing was done. Use --check, then --apply${needed_hooks:+, with the hooks $needed_hooks}: see --help."
    else
        prepare
        case $going_back:$mode in yes:*) go_back ;; *:cleanup) clean_up ;; *) go_forward ;; esac
    fi
}
