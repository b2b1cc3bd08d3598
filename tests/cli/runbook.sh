#!/bin/sh
# --format markdown: what it says, and its checklists followed on the stand-in for nvidia-smi.
# Backticks in single quotes are Markdown's.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
# shellcheck source=tests/cli/standin.sh
. "$TOP/tests/cli/standin.sh"

need bash

# follow HEADING...: pastes those sections of book.md. The hooks stop at a failure by `set -e`.
follow() {
    {
        runbook_commands book.md 'Before you begin' | sed -n '1,/^} || exit/p'
        for hook in on_node start_workload wait_workload stop_workload; do
            echo "$hook() { sh -ec '. \"\$TOP/tests/cli/hooks.sh\"; \"\$@\"' sh $hook \"\$@\"; }"
        done
        runbook_commands book.md 'Before you begin' | sed '1,/^} || exit/d'
        runbook_commands book.md "$@"
    } >pasted.sh
    exits 0 bash pasted.sh
}

# The waves reach the plan's end, and the rollback from each of them the start.
rehearse() {
    run 0 plan "$@" --format markdown --save final.yaml --output book.md
    build_world initial "$2"
    build_world final final.yaml
    reset_world
    follow 'Wave .*' 'Return to service'
    world_is final
    [ "$(grep -c . world/harm)" = "$(grep -c '^- \[ \] \*\*Step.* Stop' book.md)" ] || fail "$(cat world/harm)"
    # The checks print what the runbook says they will.
    sed -n 's/^    \([^ ]*, GPU \)/\1/p' book.md >promised
    grep ', GPU ' out >printed
    same promised printed
    waves=$(grep -c '^## Wave' book.md)
    for stop in $(seq "$waves"); do
        reset_world
        back=$(seq "$stop" -1 1 | sed 's/^/Roll.back.wave./')
        # shellcheck disable=SC2046,SC2086
        follow $(seq "$stop" | sed "s/.*/Wave.&.of.$waves/") $back
        world_is initial
    done
}

rehearse joint "$data/staging.yaml"
has book.md ', for now (staging).'
rehearse reconfigure "$data/deadlock.yaml" --allow-downtime
has book.md 'It is down from here.'
has book.md '**Downtime** for `'
has book.md '**Do not stop here.**'
rehearse reconfigure "$data/compaction.yaml" --max-parallel 2
rehearse initial "$data/fleet.yaml"

run 0 plan compact "$data/compaction.yaml" --format markdown --cordon node-a/4 --max-moves 5
has out 'Frees 1 GPU, leaving 2 in use.'
has out '**Cordoned:** `node-a/4`'
has out 'Limits: at most 5 moved workloads.'
has out '**Status:** optimal.'
lacks out 'Do not stop here'
head -n 14 out >top
has top '**Changes:** 2 moves.'
has top '**Estimated duration:** 2m 50s, in 1 wave.'
has top '**Services and workloads touched:** `w6`, `w7`.'
has top '**Risk:** No downtime'
[ "$(grep -n -e '^|' -e '^## Return' out | sed -n '1s/^[0-9]*://p')" = '## Return to service' ] || fail 'a table comes early'
has out '| GPUs used | 3 | 2 |'
has out '| 7g.80gb | 1 | 2 |'
has out '| `node-a/2` | A100-80GB | `w6` 3g.40gb at 0, `w7` 1g.10gb at 4 | empty |'

run 1 plan initial "$data/leftovers.yaml" --format markdown
has out '# Runbook: Leftovers: drain leaving'
has out '**Drained:** `leaving`'
has out '- `billing` on `leaving/0` (1g.10gb): it is pinned.'
has out '- `huge-1`, `huge-2` (7g.80gb): no room'

run 0 plan initial "$data/fleet.yaml" --format markdown
has out '`rtx/1` `GPU-2c3d`'
has out 'on_node rtx nvidia-smi mig -i GPU-2c3d -cgi 5:6 -C'
has out ' 3g.48gb)":4 -C'

sed '/name: video/s/}/, start_assumed: true}/' "$data/staging.yaml" >assumed.yaml
run 0 plan joint assumed.yaml --format markdown
has out '> **Warning.** The steps rely on 1 assumed start'
has out '`video` 1g.10gb+me at 0 (assumed)'
run 0 plan joint assumed.yaml --format json
has out '"warning": "The steps rely on 1 assumed start'

# A stop is the last thing in its wave.
cat >stop.yaml <<'END'
model: A100-80GB
nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}]
services: [{name: single, max_surge: 0}]
workloads:
  - {name: stopped, service: single, profile: 3g.40gb, gpu: a/0, start: 0}
  - {name: moved, profile: 3g.40gb, gpu: a/0, start: 4}
END
run 0 plan initial stop.yaml --drain a --allow-downtime --max-waves 2 --format markdown
has out '# Runbook: Drain a'
sed -n '/^## Wave 1/,/^### Roll/p' out | grep -F '**Step' | tail -n 1 >last_step
has last_step 'Stop `stopped`'

run 0 plan compact "$data/deadlock.yaml" --format markdown
has out 'No steps'
lacks out 'Roll back'

run 0 plan initial "$data/names.yaml" --format markdown
harmless out
has out '# Runbook: \$(touch pwned)?touch pwned \# \<b\>\*x\*\</b\>'
has out 'Place ``` ``a|b`` [x](y) <i> & ~ * “q” ``` on'
cells=$(sed -n '/^| GPU | Model/,/^$/{/./{s/\\.//g;s/[^|]//g;p;};}' out | sort -u)
[ "$cells" = '|||||' ] || fail 'a name breaks the table'
build_world initial "$data/names.yaml"
run 0 plan initial "$data/names.yaml" --format markdown --save final.yaml --output book.md
build_world final final.yaml
reset_world
follow 'Wave .*'
world_is final
[ ! -e pwned ] || fail 'a name was run'
