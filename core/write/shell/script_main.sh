# shellcheck shell=sh disable=SC2015,SC2034,SC2154

read_arguments() {
    mode=print hooks='' state=migplan-$plan_id.state last_wave='' parallel='' timeout=''
    while [ $# -gt 0 ]; do
        case $1 in
        --check | --apply)
            [ "$mode" = print ] || refuse "give --check or --apply, once"
            mode=${1#--}
            ;;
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

leave() {
    status=$?
    trap '' INT TERM HUP PIPE
    wait
    if [ -n "$changing" ] && [ -n "$scheduler" ]; then
        closed=unknown
        { scheduler_leave && close ''; } || { sleep 5 && closed=unknown && scheduler_leave && close ''; } ||
            { say 'FAILED: nodes are still closed. Run the same command again to open them.' >&2 && status=1; }
        for file in "$progress"/cordoned-*; do
            [ ! -e "$file" ] || say "${file##*/cordoned-} is left cordoned, since its step is not done." >&2
        done
    fi
    if [ "$status" -eq 1 ] && [ -n "$has_begun" ]; then
        if [ "$current" = end ]; then where='after the last wave'; else where="in wave $current"; fi
        say "Stopped $where. Mend the cause, and run the same command to resume." >&2
    fi
    unlock_state
    rm -rf -- "$work"
    exit "$status"
}

# check_nodes CLUSTER: reads the cluster's nodes from $work/nodes. Those that the steps do not use may
# have come and gone.
check_nodes() {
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
        rm -f -- "$progress/step-$number.done" "$progress/step-$number.uid" "$progress/wave-$in_wave.done"
        mark "step-$number" '0 no'
    done
}

# Hooks may reach their cluster in a way of their own, and then they do all the work.
connect() {
    [ -n "$scheduler" ] || return 0
    if scheduler_connect; then
        parallel=${parallel:-64}
        # An earlier run may have left nodes closed, whatever becomes of this one.
        [ "$mode" != apply ] || [ ! -e "$state" ] || { changing=yes && redo_stops; }
        asked=$mode mode=survey
        plan >"$work/steps"
        mode=$asked held=''
        scheduler_check >"$work/problems" || echo "$scheduler did not answer" >>"$work/problems"
        [ ! -s "$work/problems" ] ||
            fail 'the cluster is not as the plan expects. Mend this, or import and plan again:' "$(cat "$work/problems")"
    elif is_defined start_workload; then
        say "Warning: $problem. The hooks do all the work, and no node is cordoned." >&2
        scheduler=''
        need_hooks "$all_hooks"
    else
        fail "$problem. Nothing was done."
    fi
}

prepare() {
    find_hooks
    need_hooks "$needed_hooks"
    check_state
    work=$(mktemp -d) || fail 'cannot create a temporary directory'
    trap leave EXIT
    trap 'interrupt INT' INT
    trap 'interrupt PIPE' PIPE
    trap 'interrupt other' TERM HUP
    # POSIX promises only whole seconds.
    if sleep 0.01 2>/dev/null; then tick=0.05 nap=0.2 nap_tenths=2; else tick=1 nap=1 nap_tenths=10; fi
    began=$(date +%s)
    [ "$mode" != apply ] || lock_state
    check_state
    recall
    connect
    parallel=${parallel:-999999999}
}

show_shortfall() {
    [ -z "$shortfall" ] || say "Warning: this plan falls short. $shortfall" >&2
}

conclude() {
    gather
    [ "$mode" != apply ] || [ -z "$drained_nodes" ] || begin_changes
    for node in $emptied_nodes; do
        [ -n "$scheduler" ] || break
        left=$(scheduler_list "$node") || fail "cannot list what runs on $node"
        [ -n "$left" ] || continue
        ! scheduler_uses_gpus "$node" ||
            fail "the steps are done, but $node has work that the plan does not know. Import and plan again." "$left"
        say "Warning: $node is not idle yet. These jobs use no GPU, and are left to end:" >&2
        echo "$left" | quote >&2
    done
    say 'The plan is complete, and the layout is as expected.'
    [ -z "$scheduler" ] || [ -z "$drained_nodes" ] || say "Left cordoned: $drained_nodes."
    show_shortfall
}

# main ID WARNING ARGUMENT...
main() {
    plan_id=$1 warning=$2
    shift 2
    step='' current=1 held='' closed=unknown changing='' has_begun='' locked='' interrupted=''
    beside='' beside_count=0 due=yes
    settings
    read_arguments "$@"
    [ -z "$warning" ] || say "Warning: $warning" >&2
    show_shortfall
    if [ "$mode" = print ]; then
        [ -z "$drained_nodes" ] || say "First: cordon $drained_nodes"
        plan
        say "Nothing was done. Use --check, then --apply${needed_hooks:+, with the hooks $needed_hooks}: see --help."
    else
        prepare
        plan
        conclude
    fi
}
