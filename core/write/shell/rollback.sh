# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# Going back. The function way_back has the waves in reverse, in the same words as the plan. Its step
# bN undoes step N. A wave that is undone is forgotten, so that --apply can take it again.

# was_taken STEP: whether the step that it undoes has changed something. Any other step is wanted.
was_taken() {
    case $1 in b*) is_marked "step-${1#b}.begun" && ! is_marked "step-${1#b}.skipped" ;; esac
}

# undoes_something KIND: a step that stopped half-way is undone only as far as it went. A scheduler
# looks where the pod or job is.
undoes_something() {
    [ -z "$action" ] || is_defined start_workload || return 0
    case $1 in
    create) set -- destroy ;;
    destroy) set -- create ;;
    start) set -- stop ;;
    stop) set -- start ;;
    cordon | uncordon) return 0 ;;
    esac
    grep -q -x -F "$1 $gpu $start" "$progress/step-${step#b}.begun"
}

wave_back() {
    [ "$1" -gt "${last_wave:-0}" ] && is_marked "wave-$1" || return 0
    due=yes current=b$1
    say "Undoing wave $1 of $waves"
}

# no_undo NUMBER WAVE WORDS
no_undo() {
    [ "$mode" = survey ] && [ "$2" -gt "${last_wave:-0}" ] && is_marked "step-$1.begun" || return 0
    say "  step $1: $3" >>"$work/no-undo"
}

forget_wave() {
    for number in $all_steps; do
        rm -f -- "$progress/step-$number" "$progress/step-$number".* "$progress/step-${number#b}" "$progress/step-${number#b}".*
    done
    rm -f -- "$progress/wave-$current" "$progress/wave-$current".* "$progress/wave-${current#b}".* "$progress/finished"
}

# The pods that come back have the drained nodes to themselves until the end.
lift_drains() {
    rm -f -- "$progress"/pod-stopped-*
    for file in "$progress"/drained-*; do
        [ -e "$file" ] || break
        node=${file##*/drained-}
        [ -z "$may_hold" ] || held="$held $node "
        say "Uncordoning $node."
        lift_cordon drained "$node"
    done
}

go_back() {
    [ -e "$state" ] || fail "$state does not exist, so it is not known what was done. Name it with --state, or use --cleanup."
    connect way_back
    if [ -s "$work/no-undo" ]; then
        say 'These steps cannot be undone:'
        sort -n -k 2 "$work/no-undo"
    fi
    [ -z "$clears_idle" ] || say 'Idle instances that were destroyed are not made again.'
    [ "$mode" = apply ] || { say 'The rest can be undone. Nothing was done.' && return; }
    may_hold=yes
    [ "$scheduler" = kubernetes ] && ! is_defined start_workload || may_hold=''
    rm -f -- "$progress/notes"
    begin_changes
    way_back
    held=''
    for file in "$progress"/cordoned-*; do
        [ ! -e "$file" ] || lift_cordon cordoned "${file##*/cordoned-}"
    done
    show_notes
    if [ "${last_wave:-0}" -gt 0 ]; then
        say "Rolled back to the end of wave $last_wave. --apply goes on from there."
    else
        forget_run
        say 'Rolled back, as far as the steps can be undone.'
    fi
}
