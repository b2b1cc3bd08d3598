# Usage: sh SCRIPT [--check | --apply] [--hooks FILE] [--state FILE] [--until WAVE]
#
#   (nothing)     Print what would be done. No node is touched.
#   --check       Compare the live layout with the expected one, and change nothing.
#   --apply       Carry the plan out. It stops at the first failure; run it again to resume.
#   --hooks FILE  Read the hooks from FILE.
#   --state FILE  Keep the progress in FILE (default: migplan-ID.state, here).
#   --until WAVE  Stop after that wave. The end of every wave is a safe place to stop.
#
# Exit code: 0 done, 1 stopped by a failure, 2 bad usage or a missing hook.
#
# HOOKS. Define these four functions below this comment, or in the file of --hooks, which is read
# for every call. Each runs in a subshell under `set -e`. One that failed or was interrupted runs
# again on resuming, so it must be safe to repeat.
#
# on_node NODE COMMAND...
#     Run the command as root on that node. No word of the command needs quoting. For instance:
#     on_node() { node=$1; shift; ssh -n -- "$node" sudo "$@"; }
#
# start_workload NAME NODE GPU START PROFILE INSTANCE
#     Start a replica on that GPU instance, without waiting for it. GPU is a UUID where the
#     scenario has one, and otherwise an index. INSTANCE is the ID in nvidia-smi mig -lgi.
#
# wait_workload NAME NODE GPU START PROFILE INSTANCE
#     Return once that replica serves. Fail if it will not.
#
# stop_workload NAME NODE GPU START PROFILE INSTANCE
#     Stop the replica on that instance and no other, and return once it has let go of the GPU.

# shellcheck shell=sh

newline='
'

say() {
    case $1 in
    *[[:cntrl:]]*) printf '%s' "$1" | tr '\000-\037\177' '?' && echo ;;
    *) printf '%s\n' "$1" ;;
    esac
}

refuse() {
    say "$0: $1" >&2
    exit 2
}

fail() {
    say "FAILED: $1" >&2
    [ -z "${2-}" ] || printf '%s\n' "$2" | sed 's/^/    /' >&2
    if [ "$mode" = apply ]; then
        say "Stopped in wave $current. Mend the cause, and run the same command to resume." >&2
    fi
    exit 1
}

# The file of hooks is read in the subshell, so that none of its names can replace one of ours.
# A hook is never called in a condition, where the shell would ignore `set -e`.
call() (
    # shellcheck source=/dev/null
    [ -z "$hooks" ] || . "$hooks"
    set -e
    "$@"
)

hook() {
    call "$@"
    status=$?
    [ "$status" -eq 0 ] || fail "$1 for $name on $node, GPU $gpu: exit code $status"
}

# Runs nvidia-smi mig on $gpu alone, and leaves its words in $answer and its exit code in $status.
mig() {
    answer=$(call on_node "$node" nvidia-smi mig -i "$gpu" "$@" 2>&1)
    status=$?
    [ -z "$respelling" ] || answer=$(printf '%s\n' "$answer" | sed "$respelling")
}

# Reads the GPU's instances into $live, as START:PROFILE words in order, and the ID of the one at
# $start into $instance. An answer that is neither a table nor "Not Found" is never an empty GPU.
look() {
    mig -lgi
    case $status:$answer in
    0:*'GPU instances:'*Placement* | *'No GPU instances found: Not Found'*) ;;
    *) fail "cannot list the instances on $node, GPU $gpu. Is MIG on, and on_node root?" "$answer" ;;
    esac
    live=$(printf '%s\n' "$answer" | awk -v start="$start" '
        $1 == "|" && $3 == "MIG" {
            at = int($7); name[at] = $4; id[at] = $6
            if (at > last) last = at
        }
        END {
            for (at = 0; at <= last; at++)
                if (at in name) { printf "%s%d:%s", gap, at, name[at]; gap = " " }
            printf "/%s", id[start]
        }') || fail "cannot read the instances on $node, GPU $gpu" "$answer"
    instance=${live#*/} live=${live%/*}
}

# require LAYOUT...: looks, and fails unless the GPU has one of these layouts.
require() {
    look
    for layout; do
        [ "$live" != "$layout" ] || return 0
    done
    fail "$node, GPU $gpu is not as the plan expects. If it was changed, import and plan again." \
        "expected: ${1:-no instances}${newline}found:    ${live:-no instances}"
}

# Progress is a count of actions: $finished are done, and the next was begun if $begun is yes.
record() {
    if ! { echo "$plan_id $1 $2" >"$state.new" && mv -f -- "$state.new" "$state"; }; then
        fail "cannot write $state"
    fi
}

recall() {
    finished=0 begun=no
    [ "$mode" != print ] && [ -e "$state" ] || return 0
    read -r recorded finished begun <"$state"
    case $recorded:$begun:$finished in
    *:*:*[!0-9]* | *:) refuse "$state is no record of this plan; name another with --state" ;;
    "$plan_id":yes:* | "$plan_id":no:*) say "Resuming from $state. Remove it to start afresh." ;;
    *) refuse "$state is no record of this plan; name another with --state" ;;
    esac
}

# Counts an action, and says whether it is still to do. $again is yes if it was begun before.
is_due() {
    action=$((action + 1))
    [ "$action" -gt "$finished" ] || return 1
    again=no
    [ "$action" -ne $((finished + 1)) ] || again=$begun
}

# begin WORDS: the last thing before a change.
begin() {
    if [ "$mode" = check ]; then
        say "The layout is as expected. Next: $1"
        exit 0
    fi
    say "  $1"
    record $((action - 1)) yes
}

finish() {
    record "$action" no
}

# It passes over whatever is gone already, so that it can be repeated.
destroy_instance() {
    [ -n "$instance" ] || return 0
    mig -gi "$instance" -dci
    case $status:$answer in
    0:* | *'Not Found'*) ;;
    *) fail "cannot destroy the compute instance at $start on $node, GPU $gpu" "$answer" ;;
    esac
    mig -gi "$instance" -dgi
    [ "$status" -eq 0 ] || fail "cannot destroy the instance at $start on $node, GPU $gpu" "$answer"
}

# An instance from an earlier attempt may lack its compute instance, so it is made afresh.
create_instance() {
    destroy_instance
    if [ "$1" = ID ]; then
        mig -lgip
        set -- "$(printf '%s\n' "$answer" |
            awk -v name="$profile" '$3 == "MIG" && $4 == name { print $5; exit }')"
        [ -n "$1" ] || fail "$node, GPU $gpu does not list a profile $profile" "$answer"
    fi
    mig -cgi "$1:$start" -C
    [ "$status" -eq 0 ] || fail "cannot create a $profile at $start on $node, GPU $gpu" "$answer"
}

# The plan is written in the words below. A LAYOUT is a GPU's instances, as `look` gives them.
# Each step begins with NAME NODE GPU START PROFILE.

# wave NUMBER DESCRIPTION
wave() {
    if [ -n "$last_wave" ] && [ "$1" -gt "$last_wave" ]; then
        say "Stopped after wave $last_wave, as asked."
        exit 0
    fi
    current=$1
    say "Wave $1 of $waves: $2"
}

# expect NODE GPU LAYOUT. Once a wave has begun, each step checks its own GPU instead.
expect() {
    node=$1 gpu=$2 start=none
    if [ "$mode" = print ]; then
        say "  check that $node, GPU $gpu has ${3:-no instances}"
    elif [ "$action" -gt "$finished" ] || [ "$action:$begun" = "$finished:no" ]; then
        require "$3"
    fi
}

take() {
    name=$1 node=$2 gpu=$3 start=$4 profile=$5
    place="$node, GPU $gpu, start $start"
}

# bring_up ... ID LAYOUT-WITHOUT LAYOUT-WITH. The word ID in place of a number is looked up.
bring_up() {
    take "$@"
    if [ "$mode" = print ]; then
        say "  on $node: nvidia-smi mig -i $gpu -cgi $6:$start -C   # $profile"
        say "  start $name on $place"
        return
    fi
    if is_due; then
        if [ "$again" = yes ]; then require "$7" "$8"; else require "$7"; fi
        begin "create a $profile on $place"
        create_instance "$6"
        require "$8"
        finish
    fi
    if is_due; then
        require "$8"
        begin "start $name on $place"
        hook start_workload "$name" "$node" "$gpu" "$start" "$profile" "$instance"
        finish
    fi
}

# await ... LAST-ACTION. Until its wave is over it is done again on resuming, since a replica
# that served before the pause may not serve now.
await() {
    take "$@"
    if [ "$mode" = print ]; then
        say "  wait until $name serves"
    elif [ "$mode" = apply ] && [ "$6" -gt "$finished" ]; then
        say "  wait until $name serves"
        look
        case " $live " in
        *" $start:$profile "*) ;;
        *) fail "the new instance of $name on $place is gone" "found: ${live:-no instances}" ;;
        esac
        hook wait_workload "$name" "$node" "$gpu" "$start" "$profile" "$instance"
    fi
}

# take_down ... LAYOUT-WITH LAYOUT-WITHOUT
take_down() {
    take "$@"
    if [ "$mode" = print ]; then
        say "  stop $name on $place"
        say "  on $node: nvidia-smi mig -i $gpu -gi INSTANCE -dci, then -dgi"
        return
    fi
    if is_due; then
        require "$6"
        begin "stop $name on $place"
        hook stop_workload "$name" "$node" "$gpu" "$start" "$profile" "$instance"
        finish
    fi
    if is_due; then
        if [ "$again" = yes ]; then require "$6" "$7"; else require "$6"; fi
        begin "destroy the $profile on $place"
        destroy_instance
        require "$7"
        finish
    fi
}

# The end of a wave counts as an action, so that its waits are remembered.
end_wave() {
    if is_due && [ "$mode" = apply ]; then
        finish
    elif [ "$mode" = check ] && [ "$action" -gt "$finished" ]; then
        begin "the end of wave $current"
    fi
}

read_arguments() {
    mode=print hooks='' state=migplan-$plan_id.state last_wave=''
    while [ $# -gt 0 ]; do
        case $1 in
        --check | --apply)
            [ "$mode" = print ] || refuse "give --check or --apply, once"
            mode=${1#--}
            ;;
        --hooks | --state | --until)
            [ -n "${2-}" ] || refuse "$1 needs a value"
            case $1:$2 in
            --hooks:*/*) hooks=$2 ;;
            --hooks:*) hooks=./$2 ;;
            --state:*) state=$2 ;;
            --until:*[!0-9]* | --until:??????????*) refuse "--until needs the number of a wave" ;;
            *) last_wave=$2 ;;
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
}

find_hooks() {
    [ -z "$hooks" ] || [ -r "$hooks" ] || refuse "cannot read the hooks in $hooks"
    missing=''
    for wanted; do
        call command -v "$wanted" >/dev/null || missing="$missing $wanted"
    done
    [ -z "$missing" ] || refuse "nothing was done: these hooks are not defined:$missing; see --help"
}

# main ID WAVES WARNING RESPELLING ARGUMENT...
# RESPELLING is a sed script, for the drivers that have another name for a profile.
main() {
    plan_id=$1 waves=$2 warning=$3 respelling=$4 action=0 current=1
    shift 4
    read_arguments "$@"
    case $mode in
    check) find_hooks on_node ;;
    apply) find_hooks on_node start_workload wait_workload stop_workload ;;
    esac
    [ -z "$warning" ] || say "Warning: $warning" >&2
    recall
    plan
    case $mode in
    print) say "Nothing was done. Define the hooks, then use --check and --apply: see --help." ;;
    *) say "The plan is complete, and the layout is as expected." ;;
    esac
}
