# Sourced by the tests on real servers, which define `dump`.
# shellcheck source=tests/cli/lib.sh shell=sh
. "$TOP/tests/cli/lib.sh"

# eventually COMMAND...
eventually() {
    tries=0
    until "$@"; do
        tries=$((tries + 1))
        [ $tries -lt 600 ] || fail "never true: $*"
        sleep 0.2
    done
}

# is TEXT COMMAND...: whether it succeeds and prints that.
is() {
    text=$1
    shift
    printed=$("$@") && [ "$printed" = "$text" ]
}

# check TEXT COMMAND...
check() {
    is "$@" || { shift && fail "$* fails, or prints '$printed' and not '$text'"; }
}

take_stock() {
    dump >cluster.dump
    run 0 import cluster.dump --output cluster.yaml
}

# plan GOAL OPTION...: the plan for cluster.yaml as plan.json and plan.sh.
plan() {
    rm -rf migplan-*.state migplan-*.state.d
    goal=$1
    shift
    for format in json:json script:sh; do
        run "${PLAN_EXIT:-0}" plan "$goal" cluster.yaml "$@" --format "${format%:*}" --output "plan.${format#*:}"
    done
}

# script CODE OPTION...: in a process group of its own, as at a terminal.
script() {
    wanted=$1
    shift
    exits "$wanted" env --default-signal=INT "PATH=$scratch/bin:$PATH" setsid -w sh plan.sh --timeout 90 "$@"
}

apply() {
    wanted=$1
    shift
    script "$wanted" --apply "$@"
}

# verdict STATE
verdict() {
    dump >now.dump
    if [ "$1" = diverged ]; then code=1; else code=0; fi
    run "$code" verify plan.json now.dump --format json
    json .state "\"$1\""
}
