#!/bin/sh
# The manual names every command, option, goal, method and JSON field, and no option that is gone.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
manual=$TOP/man/migplan.1

offers() {
    run 0 __complete "$@"
    sed 1d out | grep . || fail 'it offers nothing'
}

offers -- >options
offers help '' >commands
while read -r command; do
    grep -qx ".It Cm $command" "$manual" || fail "the manual lacks the command $command"
    offers "$command" -- >>options
done <commands
run 0 plan compact "$data/compaction.yaml" --format script -o plan.sh
exits 0 sh plan.sh --help
sed -n 's/^  \(--[a-z-]*\).*/\1/p' out >>options
sort -u options >real
grep -h '^\..*Fl ' "$manual" "$TOP/man/migplan-apply.7" | grep -o ' -[a-z][a-z-]*' | sed 's/ /-/' |
    grep -vx -e --name -e --tag -e --width | sort -u >documented
same real documented

# keys CODE FILTER ARGUMENT...: the keys of what the filter leaves of that command's JSON.
keys() {
    code=$1 filter=$2
    shift 2
    run "$code" "$@" --format json
    jq -er "$filter | paths[] | strings" out || fail 'it has no keys'
}

{
    offers plan ''
    offers plan --method ''
    offers plan --format ''
    keys 1 . plan initial "$data/leftovers.yaml" --why huge-1
    keys 0 . plan joint "$data/staging.yaml"
    keys 0 'del(.bound.wastage)' plan reconfigure "$data/deadlock.yaml"
    keys 0 . show "$data/leftovers.yaml"
    keys 0 . show "$data/fleet.yaml"
    keys 0 'del(.methods[].bound)' compare compact "$data/compaction.yaml"
    keys 0 . tradeoff "$data/compaction.yaml"
    keys 0 'del(.bound)' plan roll "$data/services.yaml" --window 20m
    keys 0 'del(.limits)' plan make-room "$data/static.yaml" --buy A100-80GB:1 --max-moves 0
    keys 0 . plan make-room "$data/static.yaml"
    keys 1 . plan initial "$data/jobs.yaml" --drain a --drain b --wait 1h
    keys 0 . show "$data/services.yaml"
    keys 0 . show "$data/changes.yaml"
    keys 0 'del(.. | .resources?, .left?, .limits?)' show "$data/resources.yaml" --why large
    keys 0 . survive "$data/services.yaml"
    keys 0 . verify "$TOP/tests/compat/plan-v1.json" "$TOP/tests/compat/plan-v1.yaml"
    keys 0 . models A30
} >words
sort -u -o words words
{
    grep '^\..*Cm ' "$manual"
    cat "$TOP/man/migplan-json.5"
} | tr -cs 'a-z_-' '\n' | sort -u >documented
comm -23 words documented >out
for word in make-room first-fit markdown stranded_reasons; do has words $word; done
empty out
