#!/bin/sh
# Runs plans' scripts with hooks that sleep as long as the estimate assumes, and compares the time
# with the estimate. $1 is the build directory.
set -eu
migplan=$(realpath "$1/migplan")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cat >hooks.sh <<'END'
start_workload() { sleep 0.5; }
wait_workload() { sleep 4; }
stop_workload() { sleep 0.5; }
END

printf '\nA script with hooks that sleep\n%6s %6s %9s %9s\n' steps waves estimate took
for size in 8:8 100:100 1000:1000 100:25; do
    awk -v count="${size%:*}" 'BEGIN {
        print "version: 1\nmodel: A100-80GB\nmanager: static\ndrain: [a]"
        printf "nodes: [{name: a, gpus: %d}, {name: b, gpus: %d}]\nworkloads:\n", count, count
        for (i = 0; i < count; i++) printf "  - {name: w%d, profile: 7g.80gb, gpu: a/%d, start: 0, load_seconds: 4}\n", i, i
        print "idle:"
        for (i = 0; i < count; i++) printf "  - {profile: 7g.80gb, gpu: b/%d, start: 0}\n", i
    }' >cluster.yaml
    for format in json script; do
        "$migplan" plan initial cluster.yaml --max-parallel "${size#*:}" --partition-time 0.5 --format $format --output "plan.$format"
    done
    began=$(date +%s.%N)
    sh plan.script --apply --hooks hooks.sh >log 2>&1
    jq -r '"\(.steps | length) \(.cost.waves) \(.estimate.seconds)"' plan.json |
        awk -v began="$began" -v ended="$(date +%s.%N)" '{ printf "%6d %6d %7.1f s %7.1f s\n", $1, $2, $3, ended - began }'
done
