# The hooks of a plan's script, on the stand-in cluster of standin.sh in ./world.
#
# Each call is a line in world/calls, and number $FAIL_AT fails: `before` it has any effect, `after`
# its effect, or `halfway`, as $FAIL_WHEN says. What a real operator would regret goes to world/harm.
# shellcheck shell=sh

# A helper of the operator's own must not replace the script's.
fail() {
    :
}

enter() {
    for SMI_NODE in world/nodes/*; do
        IFS= read -r known <"$SMI_NODE/name"
        [ "$known" != "$1" ] || break
    done
    export SMI_NODE
    [ "$known" = "$1" ]
    echo "$1" | head -n 1 >>world/calls
    calls=$(($(wc -l <world/calls)))
    failing=no
    [ "$calls" != "${FAIL_AT-}" ] || failing=$FAIL_WHEN
    [ "$failing" != before ]
}

# The last command succeeds, so only `set -e` can notice the failure.
leave() {
    [ "$failing" = no ]
    :
}

on_node() {
    enter "$1"
    [ "$2" = nvidia-smi ]
    shift 2
    SMI_HALFWAY=
    [ "$failing" != halfway ] || SMI_HALFWAY=yes
    SMI_HALFWAY=$SMI_HALFWAY sh "$TOP/tests/cli/nvidia-smi.sh" "$@"
    leave
}

# Sets $gpu to the directory of the instance that the hook's arguments describe.
find_instance() {
    enter "$2"
    for gpu in "$SMI_NODE"/*/; do
        read -r _ uuid _ <"$gpu/about"
        if [ "$uuid" = "$3" ] || [ "$gpu" = "$SMI_NODE/$3/" ]; then break; fi
    done
    read -r _ profile _ instance <"$gpu/gi.$4"
    [ "$profile $instance" = "$5 $6" ] && [ -e "$gpu/ci.$4" ] || echo "no instance: $*" >>world/harm
    [ "$MIGPLAN_MIG_UUID" = "MIG-$(basename "$gpu")-$instance" ] || [ -n "${FAIL_AT-}" ] ||
        echo "wrong UUID $MIGPLAN_MIG_UUID: $*" >>world/harm
}

start_workload() {
    find_instance "$@"
    printf %s "$1" >"$gpu/run.$4"
    leave
}

wait_workload() {
    find_instance "$@"
    printf %s "$1" | cmp -s - "$gpu/run.$4"
    : >"$gpu/serves.$4"
    leave
}

stop_workload() {
    find_instance "$@"
    if [ -e "$gpu/run.$4" ]; then
        printf %s "$1" | cmp -s - "$gpu/run.$4" || echo "stopped another: $*" >>world/harm
        rm -f "$gpu/run.$4" "$gpu/serves.$4"
        serving=no
        for marker in world/nodes/*/*/serves.*; do
            ! printf %s "$1" | cmp -s - "${marker%serves.*}run.${marker##*.}" || serving=yes
        done
        [ $serving = yes ] || echo "downtime: $1" >>world/harm
    fi
    leave
}
