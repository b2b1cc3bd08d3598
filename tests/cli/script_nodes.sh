#!/bin/sh
# Scripts that remove, resize, destroy idle instances and maintain nodes, on the stand-in.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
# shellcheck source=tests/cli/standin.sh
. "$TOP/tests/cli/standin.sh"
need shellcheck

{
    cat "$TOP/tests/cli/hooks.sh"
    cat <<'END'
maintain_node() {
    for directory in world/nodes/*; do
        [ "$(cat "$directory/name")" != "$1" ] || break
    done
    for instance in "$directory"/*/gi.*; do
        [ ! -e "$instance" ] || echo "not empty: $1" >>world/harm
    done
    [ "$1" != "${BROKEN-}" ]
    printf '%s\n' "$1" >>world/maintained
}
END
} >hooks.sh

# prepare GOAL SCENARIO OPTION...: plan.sh, and the cluster before and after it.
prepare() {
    run 0 plan "$@" --format script --save final.yaml --output plan.sh
    exits 0 shellcheck plan.sh
    build_world initial "$2"
    build_world final final.yaml
    reset_world
}

prepare initial "$data/changes.yaml"
exits 0 sh plan.sh --apply --hooks "$TOP/tests/cli/hooks.sh"
has out 'destroy the idle 2g.20gb on a, GPU 0, start 2'
world_is final
[ "$(cat world/harm)" = 'downtime: old' ] || fail "$(cat world/harm)"

# Any call may fail after it has had its effect.
for call in $(seq 1 3 "$(wc -l <world/calls)"); do
    reset_world
    FAIL_AT=$call FAIL_WHEN=after sh plan.sh --apply --max-parallel 1 --hooks hooks.sh >out 2>err || failures=yes
    exits 0 sh plan.sh --apply --hooks hooks.sh
    world_is final
done
[ "${failures-}" = yes ] || fail 'no call failed'

{
    cat "$data/services.yaml"
    echo 'idle: [{profile: 2g.20gb, gpu: b/1, start: 0}]'
} >fleet.yaml
prepare roll fleet.yaml --max-down 2
exits 0 sh plan.sh --help
has out 'maintain_node NODE'
exits 2 sh plan.sh --apply --hooks "$TOP/tests/cli/hooks.sh"
has err 'not defined: maintain_node'
world_is initial
exits 1 env BROKEN=a sh plan.sh --apply --hooks hooks.sh
has err 'maintain_node for a: exit code 1'
exits 0 sh plan.sh --apply --hooks hooks.sh
world_is final
empty world/harm
[ "$(sort world/maintained | xargs)" = 'a b c' ] || fail "$(cat world/maintained)"

# A node that has gained an instance is not taken down.
prepare roll "$data/services.yaml" --maintain b
echo '1 1g.10gb 19 99' >world/nodes/1/1/gi.6
exits 1 sh plan.sh --apply --hooks hooks.sh
[ ! -e world/maintained ] || fail 'the node was taken down'

sed '/^drain/d' "$data/names.yaml" >names.yaml
prepare roll names.yaml
harmless plan.sh
exits 0 sh plan.sh --apply --hooks hooks.sh
has world/maintained '-n `touch pwned`;'
world_is final
[ ! -e pwned ] || fail 'a name was run'
