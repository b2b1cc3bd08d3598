#!/bin/sh
# run.sh MIGPLAN [TEST...]: carries plans out on a real Kubernetes control plane and a real Slurm.
# Each TEST is a file here, such as kubernetes/drain.sh; by default, all of them. It needs root.
# The servers get a network namespace of their own, so no other cluster can be reached.
set -eu
MIGPLAN=$(realpath "$1")
shift
cd "$(dirname "$0")"
TOP=$(realpath ../..)
export MIGPLAN TOP

# The inner run: one test after another, beside the servers.
if [ -n "${INSIDE-}" ]; then
    for test; do
        began=$(date +%s)
        if timeout 600 sh "$test" >"$RESULTS.log" 2>&1 </dev/null; then result=PASS; else result=FAIL; fi
        echo "$result: tests/cluster/$test ($(($(date +%s) - began)) s)" | tee -a "$RESULTS"
        if [ $result = FAIL ]; then cat "$RESULTS.log"; else sed -n 's/^measured: /    /p' "$RESULTS.log"; fi
    done
    exit
fi

[ $# -gt 0 ] || set -- kubernetes/*.sh slurm/*.sh
RESULTS=$(mktemp) INSIDE=yes
export RESULTS INSIDE
trap 'rm -f "$RESULTS" "$RESULTS.log"' EXIT
for kind in kubernetes slurm; do
    # shellcheck disable=SC2046 # plain words
    (set -- $(printf '%s\n' "$@" | grep "^$kind/") && [ $# -gt 0 ] || exit 0
        unshare --net --pid --fork --mount-proc --kill-child sh "servers/$kind.sh" sh run.sh "$MIGPLAN" "$@")
done
passed=$(grep -c ^PASS "$RESULTS") || :
echo "$passed of $# tests on real servers passed"
[ "$passed" = $# ]
