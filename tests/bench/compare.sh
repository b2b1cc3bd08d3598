#!/bin/sh
# compare.sh BUILD OTHER: the plans of the migplan in BUILD beside those of the program OTHER, on
# each kind of generated cluster. Run `make migplan tests/bench/measure` there first. It exits with
# 1 if a plan is worse or a proof is lost. SEEDS and KINDS make it shorter or longer.
set -eu
migplan=$1/migplan
measure=$1/tests/bench/measure
other=$2
here=$(dirname "$0")
export MIGPLAN_SHOW_STAGE=1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$migplan" models --format json >"$work/models"

# run PROGRAM SECONDS GOAL [OPTION...]: wall ms, MB and CPU ms, then the fields of score.jq.
run() {
    program=$1
    limit=$2
    shift 2
    cost=$("$measure" "$work/out" "$program" plan "$@" "$work/cluster.yaml" --time-limit "$limit" \
        --format json)
    echo "$cost $(jq -r --slurpfile models "$work/models" -f "$here/score.jq" "$work/out")"
}

# Each line has a run of the other program and then one of this.
summarise() {
    awk -v name="$1" -v failed="$work/failed" '
        function order(left, right,    a, b, i, n) {
            n = split(left, a, ",")
            split(right, b, ",")
            for (i = 1; i < n && a[i] + 0 == b[i] + 0; i++)
                continue
            return (a[i] + 0 > b[i] + 0) - (a[i] + 0 < b[i] + 0)
        }
        {
            terms = order($13, $6)
            better += terms < 0
            worse += terms > 0
            longer += !terms && order($14, $7) > 0
            lost += $4 == "optimal" && $11 != "optimal"
            proved += $11 == "optimal"
            first += $12 == "true"
            other_cpu += $3
            cpu += $10
            wall += $8
            if ($9 > peak) peak = $9
        }
        END {
            printf "%-52.52s %3d %3d %3d %3d %3d %3d %8.0f %8.0f %8.0f %4.0f\n", name, better, worse,
                longer, proved, lost, first, other_cpu / NR, cpu / NR, wall / NR, peak
            if (worse || lost) print name >failed
        }'
}

# compare KIND GPUS OTHER-SECONDS SECONDS PLAN...: the programs take turns, so that a busy machine
# slows both alike.
compare() {
    case " ${KINDS:-$1} " in *" $1 "*) ;; *) return ;; esac
    kind=$1 gpus=$2 other_limit=$3 own_limit=$4
    shift 4
    for plan in "$@"; do
        for seed in $(seq "${SEEDS:-4}"); do
            "$migplan" generate --kind "$kind" --gpus "$gpus" --seed "$seed" >"$work/cluster.yaml"
            # shellcheck disable=SC2086 # a goal and its options
            echo "$(run "$other" "$other_limit" $plan) $(run "$migplan" "$own_limit" $plan)"
        done >"$work/runs" 2>>"$work/messages"
        summarise "$gpus $kind ${own_limit}s: $plan" <"$work/runs"
    done
}

cat <<'END'
Of the seeds, those whose plan here is better (+) or worse (-) than the other program's, as good but
with more stops, staging or waves (~), proved (opt), proved only by the other (lost), and proved in
its first term (1st). Then the mean milliseconds, and the peak memory.
                                                                             other      own      own
GPUs, kind, time limit and plan                        +   -   ~ opt lost 1st   CPU      CPU     wall   MB
END
for size in 80 8000; do
    compare paper "$size" 30 30 initial compact reconfigure joint
    compare services "$size" 30 30 initial compact joint make-room
    compare static "$size" 30 30 make-room
    compare half "$size" 30 30 consolidate 'roll --max-down 2'
    compare priced "$size" 30 30 consolidate
    compare jobs "$size" 30 30 'make-room --wait 10h'
done
compare paper 80 5 5 'joint --max-parallel 4' 'compact --max-waves 1' 'reconfigure --window 5m'
compare crowded 80 5 5 spread
compare tight 80 5 5 make-room joint
compare paper 100000 30 30 compact joint
set -- initial compact reconfigure joint make-room consolidate spread
compare combined 80 2 2 "$@"
compare combined 400 30 1 "$@" 'make-room --max-moves 40' 'joint --buy A100-80GB:4' \
    'compact --drain node-0 --wait 1h --max-moves 100 --max-waves 4'
compare combined 8000 5 5 compact make-room
sort "$work/messages" | uniq -c | sort -rn
[ ! -e "$work/failed" ]
