#!/bin/sh
# Scripts rely on a plan's JSON: every field of the first release is still there, with its value.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

# Fields may be added, and explanations reworded.
run 1 plan make-room "$TOP/tests/compat/plan-v1.yaml" --format json
jq -c --slurpfile now out 'tostream | select(length == 2) | . as [$path, $value]
    | ($now[0] | getpath($path)) as $found
    | select(if $path[-1] == "explanation" then $found | type != "string" else $found != $value end)
    | {$path, $value, $found}' "$TOP/tests/compat/plan-v1.json" >changed
[ ! -s changed ] || fail "$(cat changed)"
