#!/bin/sh
# --format markdown: what it says, and its checklists followed on the stand-in for nvidia-smi.
# Backticks in single quotes are Markdown's.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
# shellcheck source=tests/cli/standin.sh
. "$TOP/tests/cli/standin.sh"

smi() {
    SMI_NODE=world/nodes/0 sh "$TOP/tests/cli/nvidia-smi.sh" mig "$@"
}

# follow HEADING: does what that section of book.md says, on a cluster of one node.
follow() {
    sed -n "/^$1\$/,/^#/p" book.md | tr -d '`' | while read -r line; do
        # shellcheck disable=SC2086
        set -f && set -- ${line#*] } && set +f
        case $* in
        '**Step'*) workload=$4 ;;
        '**Undo'*) workload=$5 ;;
        'Create '*)
            shift 7
            smi "$@" >/dev/null
            gpu=world/nodes/0/$2 start=${4#*:}
            ;;
        'Start the workload'*)
            printf %s "$workload" >"$gpu/run.$start"
            : >"$gpu/serves.$start"
            ;;
        'Stop the workload'*)
            gpu=world/nodes/0/${5#*/} start=${7%.}
            [ "$(cat "$gpu/run.$start")" = "$workload" ] || fail "$workload is not there: $line"
            rm "$gpu/run.$start" "$gpu/serves.$start"
            ;;
        'Destroy '*)
            instance=$(smi -i "${12}" -lgi | awk -v at="^$6:" '$7 ~ at { print $6 }')
            smi -i "${12}" -gi "$instance" "${15%,}" >/dev/null
            smi -i "${20}" -gi "$instance" "${23}" >/dev/null
            ;;
        esac
    done
}

# The waves reach the plan's end, and the rollback from each of them the start.
rehearse() {
    run 0 plan "$@" --format markdown --save final.yaml --output book.md
    build_world initial "$2"
    build_world final final.yaml
    waves=$(grep -c '^## Wave' book.md)
    [ "$waves" -gt 1 ] || fail 'one wave is too easy'
    for stop in $(seq "$waves"); do
        reset_world
        for wave in $(seq "$stop"); do follow "## Wave $wave of $waves"; done
        [ "$stop" != "$waves" ] || world_is final
        for wave in $(seq "$stop" -1 1); do follow "### Roll back wave $wave"; done
        world_is initial
    done
}

rehearse joint "$data/staging.yaml"
has book.md ', for now (staging).'
rehearse reconfigure "$data/deadlock.yaml" --allow-downtime
has book.md 'It is down from here.'
rehearse reconfigure "$data/compaction.yaml" --max-parallel 2

run 0 plan compact "$data/compaction.yaml" --format markdown --cordon node-a/4 --max-moves 5
has out 'Frees 1 GPU, leaving 2 in use.'
has out '**Cordoned:** `node-a/4`'
has out 'Limits: at most 5 moved workloads.'
has out '**Status:** optimal.'
has out '**Estimated duration:** 2m 50s.'
has out '| GPUs used | 3 | 2 |'
has out '| 7g.80gb | 1 | 2 |'
has out '| `node-a/2` | A100-80GB | `w6` 3g.40gb at 0, `w7` 1g.10gb at 4 | empty |'

run 1 plan initial "$data/leftovers.yaml" --format markdown
has out '# Runbook: Leftovers'
has out '**Drained:** `leaving`'
has out '- `billing` on `leaving/0` (1g.10gb): it is pinned.'
has out '- `huge-1`, `huge-2` (7g.80gb): no room'

run 0 plan initial "$data/fleet.yaml" --format markdown
has out '`rtx/1` `GPU-2c3d`'
has out '`nvidia-smi mig -i GPU-2c3d -cgi 5:6 -C`'
has out "-cgi ID:4 -C\`, with the profile's ID from \`-lgip\`"

sed '/name: video/s/}/, start_assumed: true}/' "$data/staging.yaml" >assumed.yaml
run 0 plan joint assumed.yaml --format markdown
has out '> **Warning.** The steps rely on 1 assumed start'
has out '`video` 1g.10gb+me at 0 (assumed)'
run 0 plan joint assumed.yaml --format json
has out '"warning": "The steps rely on 1 assumed start'

run 0 plan compact "$data/deadlock.yaml" --format markdown
has out 'No steps'
lacks out 'Rollback'

run 0 plan initial "$data/names.yaml" --format markdown
harmless out
has out '# Runbook: \$(touch pwned)?touch pwned \# \<b\>\*x\*\</b\>'
has out 'Place ``` ``a|b`` [x](y) <i> & ~ * “q” ``` on'
cells=$(sed -n '/^| GPU | Model/,/^$/{/./{s/\\.//g;s/[^|]//g;p;};}' out | sort -u)
[ "$cells" = '|||||' ] || fail 'a name breaks the table'
