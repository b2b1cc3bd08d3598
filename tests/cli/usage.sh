#!/bin/sh
# Parsing, help, suggestions and completion.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
cp "$data/compaction.yaml" c.yaml

run 0 --version
grep -qx 'migplan [0-9]*\.[0-9]*\.[0-9]*' out || fail 'no version'
run 0 --help
mv out main
run 0 help
same main out
run 0 __complete help ''
has out plan
commands=$(sed 1d out)
for command in $commands; do
    has main "  $command  "
    run 0 "$command" --help
    has out "Usage: migplan $command"
    empty err
    ! grep -q '.\{81\}' out || fail 'a line is too long'
    mv out long
    run 0 "$command" -h
    same long out
    run 0 help "$command"
    same long out
done

refuses "unknown command 'paln'; did you mean 'plan'?" paln compact c.yaml
refuses "did you mean 'plan compact'?" compact c.yaml
refuses "did you mean 'show'?" help shwo
refuses "'migplan --help' lists the commands" frobnicate
refuses "did you mean 'compact'?" plan compcat c.yaml
refuses "did you mean '--format'?" plan compact c.yaml --fromat=json
refuses "did you mean '--format'?" plan compact c.yaml -format json
refuses "did you mean '--allow-downtime'?" plan compact c.yaml --downtime
refuses "see 'migplan plan --help'" plan compact c.yaml -x
refuses "'migplan show' does not take --method; 'migplan plan' does" show c.yaml --method rules
refuses "did you mean 'json'?" plan compact c.yaml --format jsno
refuses 'use one of text, json' show c.yaml --format script
refuses "did you mean 'first-fit'?" plan compact c.yaml --method firstfit
refuses "--drain: there is no node 'node-b'; did you mean 'node-a'?" show c.yaml --drain node-b
refuses '--cordon: there is no GPU' show c.yaml --cordon node-a/5
refuses "--pin: there is no workload 'ww1'; did you mean 'w1'?" show c.yaml --pin ww1
refuses 'plan needs a GOAL and a FILE' plan compact
refuses 'show needs a FILE' show
refuses "'c.yaml' is one word too many" generate c.yaml
refuses '--format needs a value' show c.yaml --format
refuses '--save needs a value' plan compact c.yaml --save --ascii
refuses '--ascii takes no value' show c.yaml --ascii=yes
for value in -1 1.5 1x '' 99999999999999999999 4294967297; do
    refuses '--max-moves must be a whole number' plan compact c.yaml --max-moves "$value"
done
for value in -1 nan inf soon ''; do
    refuses '--time-limit must be' plan compact c.yaml --time-limit "$value"
done
refuses '--max-waves must be' plan compact c.yaml --max-waves 0
refuses '--max-parallel must be' plan compact c.yaml --max-parallel 0
refuses '--load-rate must be' plan compact c.yaml --load-rate 0
refuses 'such as 45m' plan compact c.yaml --window 45
run 2 show c.yaml "--${escape}[2J"
harmless err

# Options go anywhere, in either form; the last one counts, and -- ends them.
run 0 show c.yaml --format json
mv out expected
cp c.yaml ./--all
for words in '--format json show c.yaml' 'show --format=JSON c.yaml' 'show --format json -- --all' \
    'show c.yaml --format text --format json -o-' 'show - --format json'; do
    # shellcheck disable=SC2086
    run 0 $words <c.yaml
    same expected out
done

# The interface needs a terminal, and says what does not.
for words in '' 'c.yaml --ascii --no-mouse' learn; do
    # shellcheck disable=SC2086
    refuses terminal $words </dev/null
done

need bash
# completes EXPECTED WORD...: as bash splits them, with the cursor in the last.
completes() {
    expected=$1
    shift
    # shellcheck disable=SC2016
    exits 0 bash -c '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _migplan "$1"
        echo "${COMPREPLY[*]}"' "$TOP/tui/cli/migplan.bash" "$MIGPLAN" "$@"
    [ "$(cat out)" = "$expected" ] || fail "it should offer: $expected"
}
completes 'compare check c.yaml' c
completes 'reconfigure' plan re
completes 'c.yaml' plan compact c
completes '--max-waves' plan compact c.yaml --max-w
completes '' show --max-m
completes 'gpu node zone' survive --by ''
completes 'gpus nodes cost wait' tradeoff --by ''
completes '--maintain-time --maintain' plan roll --maint
completes 'markdown mig-parted' plan --format m
completes 'text json' show --format =
completes 'json' show --format = j
completes 'c.yaml' plan --save c
completes '' plan --max-moves c
completes 'A100-40GB A100-80GB' models a100
