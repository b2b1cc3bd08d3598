#!/bin/sh
# What each release wrote: its JSON fields are still there with their values, and its scenarios open
# whole.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
cp "$TOP"/tests/compat/* .

# keeps FILE: fields and warnings may be added, sentences reworded, and a wave's steps put in another order.
keeps() {
    jq -c --slurpfile now out '
        def in_order: if .steps then .steps |= sort_by(.wave, .action, .workload) else . end;
        in_order | tostream | select(length == 2) | . as [$path, $value]
        | ($now[0] | in_order | getpath($path)) as $found
        | select(if $path[-1] | IN("explanation", "summary") then $found | type != "string"
                 else $found != $value and $path != ["warnings"] end)
        | {$path, $value, $found}' "$1" >changed
    [ ! -s changed ] || fail "$1: $(cat changed)"
}

run 1 plan make-room plan-v1.yaml --format json
keeps plan-v1.json
run 0 plan make-room plan-0.2.yaml --wait 1h --format json
keeps plan-0.2.json
run 1 survive plan-0.2.yaml --by zone --format json
keeps survive-0.2.json
run 0 verify plan-0.2.json plan-0.2.yaml --format json
keeps verify-0.2.json

# settings FILE: each key with its value, wherever it stands.
settings() {
    grep -oE '[a-z0-9_]+: (\[[^]]*\]|[^,{}]+)' "$1" | sort
}
run 0 import scenario-0.2.yaml
settings out >now
settings scenario-0.2.yaml | comm -23 - now >lost
[ ! -s lost ] || fail "saving it again loses: $(cat lost)"
has now 'compute_instances: [2, 1]'

run 0 check plans-v1.yaml
sed '/action: place, workload: chat-1/s/start: 4/start: 3/' plans-v1.yaml >edited.yaml
run 2 check edited.yaml
grep -q '^edited.yaml:60: step 1: .*only at slice 0 or 4' err || fail 'the illegal step is not named'
