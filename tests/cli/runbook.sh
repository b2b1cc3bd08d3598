#!/bin/sh
# --format markdown: what it says, and its commands followed on the stand-in for nvidia-smi.
# Backticks in single quotes are Markdown's.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
# shellcheck source=tests/cli/standin.sh
. "$TOP/tests/cli/standin.sh"

cp "$TOP/tests/cli/hooks.sh" hooks.sh

# follow COUNT: saves the script in book.md, and runs that many of its commands.
follow() {
    sed -n '/^## The script/,$p' book.md | sed '1,/^```sh$/d; /^```$/,$d' >plan.sh
    grep '^sh plan.sh' book.md | head -n "$1" >pasted.sh
    exits 0 sh -e pasted.sh
}

# The commands reach the plan's end, and the way back after each of them the stop before it.
rehearse() {
    run 0 plan "$@" --format markdown --save final.yaml --output book.md
    build_world initial "$2"
    build_world final final.yaml
    reset_world
    follow 99
    world_is final
    [ "$(grep -c . world/harm)" = "$(grep -c '^- \*\*Step.* Stop' book.md)" ] || fail "$(cat world/harm)"
    run 0 plan "$@" --format script
    same out plan.sh
    sed -n 's/^Only to go back: `\(.*\)`$/\1/p' book.md | tac >back.sh
    exits 0 sh -e back.sh
    world_is initial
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

sed '/name: video/s/}/, start_assumed: true}/' "$data/staging.yaml" >assumed.yaml
run 0 plan joint assumed.yaml --format markdown
has out '> **Warning.** The steps rely on 1 assumed start'
has out '`video` 1g.10gb+me at 0 (assumed)'
run 0 plan joint assumed.yaml --format json
has out '"warning": "The steps rely on 1 assumed start'

run 0 plan compact "$data/deadlock.yaml" --format markdown
has out 'No steps'
lacks out 'plan.sh'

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
follow 99
world_is final
[ ! -e pwned ] || fail 'a name was run'
