# Sourced by the command tests. Each runs in a directory of its own, which is removed at the end.
# shellcheck shell=sh

set -eu
: "${MIGPLAN:?run the tests with make check}" "${TOP:?}"
LC_ALL=C
export LC_ALL
unset COLUMNS NO_COLOR

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 1' HUP INT TERM
cd "$scratch"
HOME=$scratch XDG_STATE_HOME=$scratch/state
export HOME XDG_STATE_HOME
# A plan's script must find no cluster but a test's own.
if [ -z "${SERVERS-}" ]; then
    : >no-cluster
    export KUBECONFIG="$scratch/no-cluster" SLURM_CONF="$scratch/no-cluster"
fi
: >out
: >err
last=
# shellcheck disable=SC2034
data=$TOP/tests/data/cli escape=$(printf '\033')

fail() {
    printf 'FAIL: %s\nafter: %s\n--- stdout\n' "$*" "$last" >&2
    head -n 100 out >&2
    echo '--- stderr' >&2
    head -n 40 err >&2
    exit 1
}

# need PROGRAM: fails the test if it is not installed. A skipped check would look like a pass.
need() {
    command -v "$1" >/dev/null || { echo "FAIL: this test needs $1; install it" >&2; exit 1; }
}

# exits CODE COMMAND...: runs it into the files `out` and `err`.
exits() {
    wanted=$1
    shift
    last=$*
    code=0
    "$@" >out 2>err || code=$?
    [ "$code" = "$wanted" ] || fail "exit code $code, not $wanted"
}

# run CODE ARGUMENT...: the same for migplan.
run() {
    wanted=$1
    shift
    exits "$wanted" "$MIGPLAN" "$@"
}

# is_file FILE: a check for what a file lacks would pass on one that was never written.
is_file() {
    [ -f "$1" ] || fail "there is no file $1"
}

# has FILE TEXT, lacks FILE TEXT: fixed text within one line.
has() {
    grep -qF -e "$2" "$1" || fail "$1 lacks: $2"
}

lacks() {
    is_file "$1"
    ! grep -qF -e "$2" "$1" || fail "$1 has: $2"
}

# says TEXT: standard output has it, however it was wrapped or aligned.
says() {
    tr -s ' \n' '  ' <out | grep -qF -e "$1" || fail "out does not say: $1"
}

empty() {
    is_file "$1"
    [ ! -s "$1" ] || fail "$1 is not empty"
}

# same FILE FILE
same() {
    diff -u "$1" "$2" >&2 || fail "$1 and $2 differ"
}

# json FILTER VALUE: jq's compact answer on standard output.
json() {
    answer=$(jq -c "$1" out) || fail "out is not JSON"
    [ "$answer" = "$2" ] || fail "$1 is $answer, not $2"
}

# refuses TEXT ARGUMENT...: migplan exits 2, prints nothing and has TEXT in its message.
refuses() {
    message=$1
    shift
    run 2 "$@"
    empty out
    has err "$message"
}

# harmless FILE: it has nothing that could steer a terminal or reorder a line.
harmless() {
    is_file "$1"
    ! grep -aq '[[:cntrl:]]' "$1" || fail "$1 has a control character"
    lacks "$1" "$(printf '\342\200\256')"
}

# follow_guide FILE: runs the commands in a manual's examples. Each must print the lines after it,
# where three dots stand for any lines. Exit code 1 is an answer, and any higher one a failure.
follow_guide() {
    sed -n '/^\.Bd -literal/,/^\.Ed/{/^\./d;s/^\\&//;s/\\e/\\/g;p;}' "$1" | awk '
        continued || sub(/^\$ /, "") { if (!continued) { print "next_command" >"commands"; print "$" }
            print >"commands"; continued = /\\$/; next } { print }' >shown
    has commands migplan
    # shellcheck disable=SC2016
    exits 0 env COLUMNS=72 bash -o pipefail -c '
        migplan() { "$MIGPLAN" "$@"; }
        next_command() { code=$?; [ $code -le 1 ] || exit $code; echo "$"; }
        . ./commands; next_command'
    sed -i 's/ *$//' out
    awk 'NR == FNR { printed[++count] = $0; next }
        $0 == "..." { skipping = 1; next }
        { while (skipping && at < count && printed[at + 1] != $0 && printed[at + 1] != "$") at++ }
        printed[++at] != $0 { print "the guide shows: " $0 >"/dev/stderr"; exit 1 }
        { skipping = 0 }' out shown || fail 'the guide shows other output'
}
