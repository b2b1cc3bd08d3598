#!/bin/sh
# The manual names every command, option, goal, method and JSON field, and no option that is gone.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
manual=$TOP/man/migplan.1

offers() {
    "$MIGPLAN" __complete "$@" | sed 1d
}

offers -- >options
for command in $(offers help ''); do
    grep -qx ".It Cm $command" "$manual" || fail "the manual lacks the command $command"
    offers "$command" -- >>options
done
run 0 plan compact "$data/compaction.yaml" --format script -o plan.sh
sh plan.sh --help | sed -n 's/^  \(--[a-z-]*\).*/\1/p' >>options
sort -u options >real
grep -h '^\..*Fl ' "$manual" "$TOP/man/migplan-apply.7" | grep -o ' -[a-z][a-z-]*' | sed 's/ /-/' |
    grep -vx -e --name -e --tag -e --width | sort -u >documented
same real documented

{
    offers plan ''
    offers plan --method ''
    offers plan --format ''
    {
        "$MIGPLAN" plan initial "$data/leftovers.yaml" --why huge-1 --format json || :
        "$MIGPLAN" plan joint "$data/staging.yaml" --format json
        "$MIGPLAN" plan reconfigure "$data/deadlock.yaml" --format json | jq 'del(.bound.wastage)'
        "$MIGPLAN" show "$data/leftovers.yaml" --format json
        "$MIGPLAN" show "$data/fleet.yaml" --format json
        "$MIGPLAN" compare compact "$data/compaction.yaml" --format json | jq 'del(.methods[].bound)'
        "$MIGPLAN" tradeoff "$data/compaction.yaml" --format json
        "$MIGPLAN" plan roll "$data/services.yaml" --window 20m --format json | jq 'del(.bound)'
        "$MIGPLAN" plan make-room "$data/static.yaml" --buy A100-80GB:1 --max-moves 0 --format json | jq 'del(.limits)'
        "$MIGPLAN" plan make-room "$data/static.yaml" --format json
        "$MIGPLAN" plan initial "$data/jobs.yaml" --drain a --drain b --wait 1h --format json || :
        "$MIGPLAN" show "$data/services.yaml" --format json
        "$MIGPLAN" show "$data/changes.yaml" --format json
        "$MIGPLAN" survive "$data/services.yaml" --format json
        "$MIGPLAN" verify "$TOP/tests/compat/plan-v1.json" "$TOP/tests/compat/plan-v1.yaml" --format json
        "$MIGPLAN" models A30 --format json
    } | jq -r 'paths[] | strings'
} | sort -u >words
{
    grep '^\..*Cm ' "$manual"
    cat "$TOP/man/migplan-json.5"
} | tr -cs 'a-z_-' '\n' | sort -u >documented
comm -23 words documented >out
has words stranded_reasons
empty out
