#!/bin/sh
# Times whole runs of migplan, file in to JSON out. $1 is the build directory.
# SEEDS, SIZES, KIND_SIZES, WPM_SEEDS and WPM_LIMIT in the environment make it shorter or longer.
set -eu
migplan=$1/migplan
measure=$1/tests/bench/measure
seeds=${SEEDS:-20}
wpm_seeds=${WPM_SEEDS:-5}
wpm_limit=${WPM_LIMIT:-5}
goals='initial compact reconfigure joint'
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# field NAME: the first value of that name in the last output.
field() {
    sed -n "/\"$1\": /{s/.*\"$1\": \"*\([a-z0-9]*\).*/\1/p;q;}" "$work/out"
}

# record TABLE ARGS...: runs migplan and adds a line: time, memory, status, waves, GPUs used.
record() {
    table=$1
    shift
    cost=$("$measure" "$work/out" "$migplan" "$@" --format json)
    used=$(sed -n '/"after"/,${/"gpus_used"/{s/[^0-9]//gp;q;};}' "$work/out")
    echo "${cost% *} $(field status) $(field waves) $used" >>"$work/$table"
}

# median TABLE COLUMN
median() {
    awk -v at="$2" '{ print $at }' "$work/$1" | sort -n |
        awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'
}

heading() {
    printf '\n%s\n%6s %-12s %-7s %10s %10s %8s %8s %6s %10s\n' "$1" \
        GPUs goal method 'median ms' 'worst ms' 'peak MB' optimal waves 'GPUs used'
}

# report TABLE GPUS GOAL METHOD
report() {
    awk -v gpus="$2" -v goal="$3" -v method="$4" -v ms="$(median "$1" 1)" \
        -v waves="$(median "$1" 4)" '
        { if ($1 > worst) worst = $1; if ($2 > peak) peak = $2; proved += $3 == "optimal"; used += $5 }
        END { printf "%6d %-12s %-7s %10.1f %10.1f %8.1f %8s %6g %10.1f\n",
                     gpus, goal, method, ms, worst, peak, proved "/" NR, waves, used / NR }' "$work/$1"
    rm "$work/$1"
}

# generate GPUS SEED [KIND]
generate() {
    "$migplan" generate --gpus "$1" --seed "$2" --kind "${3:-paper}" >"$work/cluster.yaml"
}

heading "Seeds 1 to $seeds of migplan generate; waves are the median, GPUs used the mean"
for gpus in ${SIZES:-80 800 8000 80000}; do
    for seed in $(seq "$seeds"); do
        generate "$gpus" "$seed"
        for goal in $goals; do
            record "$goal" plan "$goal" "$work/cluster.yaml"
        done
    done
    for goal in $goals; do
        report "$goal" "$gpus" "$goal" exact
    done
done

# of_kind KIND GOALS [OPTION...]
of_kind() {
    kind=$1
    own_goals=$2
    shift 2
    heading "migplan generate --kind $kind${1:+, planned with $*}"
    for gpus in ${KIND_SIZES:-80 8000}; do
        for seed in $(seq "$seeds"); do
            generate "$gpus" "$seed" "$kind"
            for goal in $own_goals; do
                record "$goal" plan "$goal" "$work/cluster.yaml" "$@"
            done
        done
        for goal in $own_goals; do
            report "$goal" "$gpus" "$goal" exact
        done
    done
}

of_kind services 'initial compact joint make-room'
of_kind static make-room
of_kind half consolidate
of_kind priced consolidate
of_kind half roll --max-down 2
of_kind jobs make-room --wait 10h
of_kind combined 'make-room compact' --time-limit 2

echo
for gpus in ${KIND_SIZES:-80 8000}; do
    for seed in $(seq "$seeds"); do
        generate "$gpus" "$seed" services
        "$measure" "$work/out" "$migplan" survive "$work/cluster.yaml" --format json >>"$work/failures"
    done
    printf 'survive at %s GPUs of services: median %s ms and %s MB\n' "$gpus" \
        "$(median failures 1)" "$(median failures 2)"
    rm "$work/failures"
done

heading "wpm beside exact on seeds 1 to $wpm_seeds, each stopped after $wpm_limit s"
for goal in $goals; do
    for method in exact wpm; do
        for seed in $(seq "$wpm_seeds"); do
            generate 80 "$seed"
            record pair plan "$goal" "$work/cluster.yaml" --method "$method" --time-limit "$wpm_limit"
        done
        report pair 80 "$goal" "$method"
    done
done

for seed in $(seq "$seeds"); do
    generate 80 "$seed"
    "$measure" "$work/out" "$migplan" tradeoff "$work/cluster.yaml" --format json >>"$work/curve"
done
printf '\ntradeoff at 80 GPUs: median %s ms, worst %s ms\n\n' "$(median curve 1)" \
    "$(sort -n "$work/curve" | sed -n '$s/ .*//p')"
