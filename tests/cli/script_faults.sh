#!/bin/sh
# Fails each step of a plan's script in turn, and resumes or goes back.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
# shellcheck source=tests/cli/standin.sh
. "$TOP/tests/cli/standin.sh"

run 0 plan joint "$data/staging.yaml" --format script --save final.yaml --output plan.sh
build_world initial "$data/staging.yaml"
build_world final final.yaml

# The file of hooks is read for every call, and so can log them.
{
    cat "$TOP/tests/cli/hooks.sh"
    echo 'echo "$*" >>world/log'
} >hooks.sh
reset_world
exits 0 sh plan.sh --apply --max-parallel 1 --hooks hooks.sh
mv world/log calls
sed -i '/^command -v/d' calls
[ "$(grep -c -e -cgi -e -dci -e -dgi -e _workload calls)" = 15 ] || fail "$(cat calls)"

# The rest runs no C, so the sanitizers have nothing to add.
[ -z "${SANITIZED-}" ] || exit 0

# A look has no effect, so it can fail in only one way, and the first of a run stands for the rest.
# A run goes on without a UUID.
FAIL_AT=0 previous=
while read -r call; do
    FAIL_AT=$((FAIL_AT + 1))
    case $previous:$call in
    *-lgi:*-lgi | *:*' -L' | *:*'nvidia-smi -i'*) ways= ;;
    *:*-lgi) ways=before ;;
    *:*-cgi*) ways='before halfway after' ;;
    *) ways='before after' ;;
    esac
    previous=$call
    for FAIL_WHEN in $ways; do
        echo "$FAIL_AT $FAIL_WHEN: $call"
        export FAIL_AT FAIL_WHEN
        reset_world
        exits 1 sh plan.sh --apply --max-parallel 1 --hooks hooks.sh </dev/null
        [ $FAIL_AT = 1 ] || has err 'run the same command to resume'
        [ "$(wc -l <world/calls)" = $FAIL_AT ] || fail 'it went on after the failure'
        if [ "$FAIL_WHEN" = after ]; then
            exits 0 sh plan.sh --rollback --hooks hooks.sh </dev/null
            world_is initial
            # It was pending, and is so again.
            sed -i '/^downtime: large$/d' world/harm
        fi
        exits 0 sh plan.sh --apply --max-parallel 1 --hooks hooks.sh </dev/null
        world_is final
        empty world/harm
    done
done <calls
