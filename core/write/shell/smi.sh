# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# Nodes without a manager. A LAYOUT is a GPU's instances, as START:PROFILE words in order.

# instances NODE GPU: prints START:PROFILE:ID for each GPU instance, in order. An answer that is
# neither a table nor "Not Found" is never an empty GPU.
instances() (
    answer=$(smi "$1" mig -i "$2" -lgi 2>&1)
    case $?:$answer in
    0:*'GPU instances:'*Placement* | *'No GPU instances found: Not Found'*) ;;
    *) printf '%s\n' "$answer" >&2 && exit 1 ;;
    esac
    printf '%s\n' "$answer" | awk '$1 == "|" && $3 == "MIG" { print int($7) ":" $4 ":" $6 }' | sort -n
)

# profile_id NODE GPU PROFILE
profile_id() {
    smi "$1" mig -i "$2" -lgip |
        awk -v name="$3" '$3 == "MIG" && $4 == name { print $5; found = 1; exit } END { exit !found }'
}

# mig_uuid NODE GPU INSTANCE PROFILE: prints the UUID of each device in that GPU instance, with
# commas between. Only the plain table links instances to devices, and their numbers shift when
# another instance comes or goes, so the list is read before and after it.
mig_uuid() (
    devices() {
        smi "$1" -L | awk -v gpu="$2" '$1 == "GPU" { on = $2 == gpu ":" || index($0, " " gpu ")") }
            on && $1 == "MIG" { sub(/\)$/, "", $NF); print $4 + 0, $2, $NF }'
    }
    for _ in 1 2 3 4 5; do
        list=$(devices "$1" "$2") && [ -n "$list" ] || exit 1
        only=$(printf '%s\n' "$list" | awk -v name="$4" '$2 == name { n++; uuid = $3 } END { if (n == 1) print uuid }')
        numbers=$(smi "$1" -i "$2" 2>/dev/null | awk -v id="$3" '/MIG devices/ { on = 1 } /Processes/ { on = 0 }
            on && $6 == "|" && $2 ~ /^[0-9]+$/ && $3 == id { printf " %s ", $5 }')
        [ -n "$numbers" ] || { [ -n "$only" ] && echo "$only"; exit; }
        [ "$list" = "$(devices "$1" "$2")" ] || continue
        printf '%s\n' "$list" | awk -v numbers="$numbers" \
            'index(numbers, " " $1 " ") { printf "%s%s", n++ ? "," : "", $3 } END { print ""; exit !n }'
        exit
    done
    exit 1
)

# smi NODE ARGUMENT... $respelling is for the drivers that have another name for a profile.
smi() (
    target=$1
    shift
    echo on_node >"$work/hook-$step"
    said=$(call on_node "$target" nvidia-smi "$@" 2>&1)
    code=$?
    : >"$work/hook-$step"
    printf '%s\n' "$said" | sed "$respelling"
    exit "$code"
)

# Runs nvidia-smi mig on $gpu alone, and leaves its words in $answer and its exit code in $status.
mig() {
    answer=$(smi "$node" mig -i "$gpu" "$@")
    status=$?
}

# Reads the GPU's LAYOUT into $live. The instance at $start gives $instance and $found_profile.
look() {
    answer=$(instances "$node" "$gpu" 2>&1)
    status=$?
    [ "$status" -eq 0 ] ||
        fail "cannot list the instances on $node, GPU $gpu. Is MIG on, and on_node root?" "$answer"
    live='' instance='' found_profile=''
    for each in $answer; do
        live="$live${live:+ }${each%:*}"
        [ "${each%%:*}" != "$start" ] || { instance=${each##*:} each=${each%:*} && found_profile=${each#*:}; }
    done
}

refuse_layout() {
    fail "$node, GPU $gpu is not as the plan expects. If it was changed, import and plan again." \
        "expected: ${1:-no instances}${newline}found:    ${live:-no instances}"
}

# check_layout NODE GPU BEFORE AFTER. Within a wave a GPU has what both layouts have, and may have
# what either has.
check_layout() {
    node=$1 gpu=$2 start=none
    look
    [ "$live" != "$3" ] || return 0
    is_marked "wave-$current" && [ $# -eq 4 ] || refuse_layout "$3"
    for each in $live; do
        has "$each" "$3 $4" || refuse_layout "$3"
    done
    for each in $3; do
        ! has "$each" "$4" || has "$each" "$live" || refuse_layout "$3"
    done
}

# expect NODE GPU LAYOUT [LAYOUT-AFTER-THE-WAVE]
expect() {
    if [ "$mode" = print ]; then
        say "  check that $1, GPU $2 has ${3:-no instances}"
    elif [ -n "$due" ]; then
        aside check_layout "$@"
    fi
}

# For a hook.
find_instance() {
    look
    [ "$found_profile" = "$profile" ] ||
        fail "the $profile of $name on $place is gone" "found: ${live:-no instances}"
    [ "${uuid_of-}" = "$place" ] || uuid=$(mig_uuid "$node" "$gpu" "$instance" "$profile")
    uuid_of=$place MIGPLAN_MIG_UUID=$uuid
    [ -n "$uuid" ] || say "nvidia-smi -L shows no UUID for the instance on $place"
}

# It passes over whatever is gone already, so that it can be repeated.
destroy_instance() {
    [ -n "$instance" ] || return 0
    [ "$found_profile" = "$profile" ] || refuse_layout "a $profile or nothing at $start"
    mig -gi "$instance" -dci
    case $status:$answer in
    0:* | *'Not Found'*) ;;
    *) fail "cannot destroy the compute instance at $start on $node, GPU $gpu" "$answer" ;;
    esac
    mig -gi "$instance" -dgi
    [ "$status" -eq 0 ] || fail "cannot destroy the instance at $start on $node, GPU $gpu" "$answer"
}

look_and_destroy() {
    look
    destroy_instance
}

# clear_idle NODE GPU START PROFILE
clear_idle() {
    [ -n "$due" ] || return 0
    [ "$mode" = print ] || ! is_marked "wave-$current.cleared" || return 0
    take idle "$@" none
    say "  destroy the idle $profile on $place"
    [ "$mode" = print ] || aside look_and_destroy
}

# create NODE GPU START PROFILE ID [COMPUTE-INSTANCES]. The word ID in place of a number is looked
# up. An instance from an earlier attempt may lack its compute instances, so it is made afresh.
create() {
    node=$1 gpu=$2 start=$3 profile=$4 number=$5
    if ! is_due create "create a $profile on $node, GPU $gpu, start $start"; then
        [ "$mode" != print ] || say "        on $node: nvidia-smi mig -i $gpu -cgi $5:$start ${6:+and -cci }${6:--C}"
        return 0
    fi
    [ "$again$going_back" = no ] || look_and_destroy
    [ "$number" != ID ] || number=$(profile_id "$node" "$gpu" "$profile")
    [ -n "$number" ] || fail "$node, GPU $gpu does not list a profile $profile"
    if [ $# -eq 5 ]; then mig -cgi "$number:$start" -C; else mig -cgi "$number:$start"; fi
    [ "$status" -eq 0 ] || fail "cannot create a $profile at $start on $node, GPU $gpu" "$answer"
    if [ $# -eq 6 ]; then
        look
        mig -gi "$instance" -cci "$6"
        [ "$status" -eq 0 ] || fail "cannot create $6 at $start on $node, GPU $gpu" "$answer"
    fi
    finish
}

# destroy NODE GPU START PROFILE
destroy() {
    node=$1 gpu=$2 start=$3 profile=$4
    is_due destroy "destroy the $profile on $node, GPU $gpu, start $start" || return 0
    look_and_destroy
    finish
}
