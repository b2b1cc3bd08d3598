# shellcheck shell=sh disable=SC2034

smi() (
    node=$1
    shift
    on_node "$node" nvidia-smi "$@"
)

# layout NODE GPU: prints its instances as START:PROFILE.
layout() (
    list=$(instances "$1" "$2") || exit
    printf '%s, GPU %s: %s\n' "$1" "$2" "$(echo "${list:-empty}" | cut -d : -f 1,2 | paste -s -d ' ' -)"
)

# find_instance NODE GPU START PROFILE: sets $instance and MIGPLAN_MIG_UUID, for a hook.
find_instance() {
    instance=$(instances "$1" "$2" | awk -F : -v start="$3" '$1 == start { print $3 }')
    [ -n "$instance" ] || { echo "$1, GPU $2 has no instance at $3" >&2 && return 1; }
    MIGPLAN_MIG_UUID=$(mig_uuid "$1" "$2" "$instance" "$4")
    export MIGPLAN_MIG_UUID
}
