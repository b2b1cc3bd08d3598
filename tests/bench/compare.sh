#!/bin/sh
# compare.sh BUILD OTHER: how many times as fast the migplan in BUILD is as the program OTHER.
# Run `make migplan tests/bench/measure` there first. SEEDS and RUNS make it shorter or longer.
set -eu
migplan=$1/migplan
measure=$1/tests/bench/measure
other=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# record PROGRAM GOAL TABLE: adds the milliseconds and megabytes of a plan, which must be proved.
record() {
    "$measure" "$work/out" "$1" plan "$2" "$work/cluster.yaml" --format json >>"$work/$3"
    grep -q '"status": "optimal"' "$work/out" || { echo "$1 did not prove $2" >&2 && exit 1; }
}

# median TABLE COLUMN
median() {
    cut -d ' ' -f "$2" "$work/$1" | sort -n | awk '{ v[NR] = $1 } END { print v[int((NR + 1) / 2)] }'
}

# compare GPUS SEEDS: the two programs take turns, so that a busy machine slows both alike.
compare() {
    for seed in $(seq "$2"); do
        "$other" generate --gpus "$1" --seed "$seed" >"$work/cluster.yaml"
        for _ in $(seq "${RUNS:-3}"); do
            for goal in compact joint; do
                record "$other" "$goal" "other-$1-$goal"
                record "$migplan" "$goal" "own-$1-$goal"
            done
        done
    done
    for goal in compact joint; do
        echo "$1 $goal $(median "other-$1-$goal" 1) $(median "own-$1-$goal" 1) $(median "own-$1-$goal" 2)" |
            awk '{ printf "%6d %-8s %9.1f %9.1f %6.2f %7.0f\n", $1, $2, $3, $4, $3 / $4, $5 }'
    done
}

echo '  GPUs goal      other ms   this ms  ratio this MB'
compare 80 "${SEEDS:-20}"
compare 100000 "${SEEDS:-3}"
