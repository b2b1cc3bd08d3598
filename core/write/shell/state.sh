# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# The script itself begins here. Hooks go above this line.

# Messages, hooks and the record of progress. $progress is a directory that outlasts the run, and
# $work one that does not. In the subshell of a step, $step is its number.

newline='
'

say() {
    case $1 in
    *[[:cntrl:]]*) printf '%s' "$1" | tr '\000-\037\177' '?' && echo ;;
    *) printf '%s\n' "$1" ;;
    esac
}

# Indents what some other program said, and makes it safe to show.
quote() {
    tr '\000-\011\013-\037\177' '[?*]' | sed 's/^/    /'
}

refuse() {
    say "$0: $1" >&2
    exit 2
}

# fail MESSAGE [DETAILS]: ends the step, or outside one the run.
fail() {
    if [ -z "$step" ]; then
        say "FAILED: $1" >&2
    elif [ -e "$work/overdue-$step" ]; then
        say "past its deadline: $1" >"$work/failure-$step"
    else
        say "$1" >"$work/failure-$step"
    fi
    [ -z "${2-}" ] || printf '%s\n' "$2" | quote >&2
    exit 1
}

# The hooks are read in the subshell, so that their names and ours cannot replace each other.
# A hook is never called in a condition, where the shell would ignore `set -e`.
call() (
    unset -f kubectl
    exec 3>&-
    eval "$own_hooks" >/dev/null
    # shellcheck source=/dev/null
    [ -z "$hooks" ] || . "$hooks"
    set -e
    "$@"
)

# has WORD LIST
has() {
    case " $2 " in *" $1 "*) ;; *) return 1 ;; esac
}

is_defined() {
    has "$1" "$defined_hooks"
}

find_hooks() {
    [ -z "$hooks" ] || [ -r "$hooks" ] || refuse "cannot read the hooks in $hooks"
    own_hooks=$(sed -n '/^# The script itself begins here/q; p' "$0" 2>/dev/null) defined_hooks=''
    for wanted in on_node start_workload wait_workload stop_workload wait_job maintain_node \
        repartition_node; do
        ! call command -v "$wanted" >/dev/null || defined_hooks="$defined_hooks $wanted"
    done
}

# need_hooks NAMES. A check calls only on_node.
need_hooks() {
    missing=''
    for wanted in $1; do
        [ "$mode" = apply ] || [ "$wanted" = on_node ] || continue
        is_defined "$wanted" || missing="$missing $wanted"
    done
    [ -z "$missing" ] || refuse "nothing was done: these hooks are not defined:$missing; see --help"
}

# A zombie has ended, though it still answers to kill.
is_alive() {
    if { read -r status_line <"/proc/$1/stat"; } 2>/dev/null; then
        case $status_line in *') Z '*) return 1 ;; esac
    else
        kill -0 "$1" 2>/dev/null
    fi
}

# create_once FILE TEXT: fails if the file exists.
create_once() {
    (set -C && echo "$2" >"$1") 2>/dev/null
}

# The lock of a run that was killed is taken over, by whoever first says so.
lock_state() {
    mkdir -p -- "$progress" || fail "cannot create $progress"
    me="$$ $(uname -n)"
    if ! create_once "$progress/lock" "$me"; then
        read -r holder host <"$progress/lock"
        if [ "$host" != "${me#* }" ] || is_alive "$holder" ||
            ! create_once "$progress/lock-after-$holder" "$me"; then
            fail "another run is using $state: process $holder on $host. If it is not, remove $progress/lock"
        fi
        echo "$me" >"$progress/lock"
    fi
    locked=yes
    for file in "$progress"/running-*; do
        [ -e "$file" ] || break
        read -r processes <"$file"
        for process in $processes; do
            ! is_alive "$process" || say "Waiting for process $process, left by step ${file##*-} of an earlier run."
            while is_alive "$process"; do
                [ -z "$interrupted" ] || exit 1
                sleep "$tick"
            done
        done
    done
    rm -f -- "$progress"/running-* "$progress"/lock-after-*
}

check_state() {
    [ -e "$state" ] || return 0
    read -r recorded <"$state"
    [ "$recorded" = "$plan_id" ] && [ -d "$progress" ] ||
        refuse "$state is no record of this plan; name another with --state"
}

forget_run() {
    rm -f -- "$state" "$progress"/step-* "$progress"/wave-* "$progress"/pod-* "$progress"/cordoned-* \
        "$progress"/drained-* "$progress/notes" "$progress/times" "$progress/finished"
}

# Without the state file, whatever is in its directory is from an earlier attempt. The next roll of
# a fleet may have the very same plan, and must not be taken for done.
recall() {
    if [ -z "$going_back" ] && [ -n "$maintains" ] && [ -e "$state" ] && is_marked finished; then
        say "The run in $state finished on $(tail -n 1 "$progress/finished"). This is a new one."
        if [ "$mode" = apply ]; then forget_run; else state=$work/none; fi
    fi
    if [ -e "$state" ]; then
        [ -n "$going_back" ] || say "Resuming from $state. Remove it to start afresh."
    elif [ "$mode" = apply ]; then
        forget_run
    else
        progress=$work
    fi
}

# mark NAME [LINE]: adds to a record in one write, so that a kill cannot leave half of it.
mark() {
    { echo "${2-}" >>"$progress/$1"; } 2>/dev/null || fail "cannot write to $progress"
}

is_marked() {
    [ -e "$progress/$1" ]
}

unlock_state() {
    [ -n "$locked" ] || return 0
    rm -f -- "$progress/lock"
    [ -e "$state" ] || { forget_run && rmdir -- "$progress" 2>/dev/null; }
}
