#!/bin/sh
# install.sh BINDIR DATADIR MANDIR DOCDIR: tries the migplan that is installed there, as a user would.
set -eu
work=$(mktemp -d)
socket=$work/tmux
trap 'tmux -S "$socket" kill-server 2>/dev/null || :; rm -rf "$work"' EXIT

fail() {
    echo "install: $*" >&2
    exit 1
}

# shows COMMAND KEY BEFORE AFTER: the interface shows one text, and after the key another.
shows() {
    tmux -S "$socket" -f /dev/null new-session -d -x 100 -y 30 -c / \
        "env XDG_STATE_HOME='$work/state' $1"
    wait_for "$3"
    tmux -S "$socket" send-keys "$2"
    wait_for "$4"
    tmux -S "$socket" kill-server
    socket=$socket+
}

wait_for() {
    for _ in $(seq 600); do
        tmux -S "$socket" capture-pane -p | grep -q "$1" && return
        sleep 0.05
    done
    tmux -S "$socket" capture-pane -p >&2
    fail "the screen never showed '$1'"
}

for file in "$3/man1/migplan.1" "$3/man7/migplan-guide.7" "$2/bash-completion/completions/migplan" \
    "$2/migplan/lessons/01-slices.yaml"; do
    [ -f "$file" ] || [ -f "$file.gz" ] || fail "$file was not installed"
done
"$1/migplan" plan make-room "$4/examples/cloud.yaml" >"$work/plan" || fail "a plan had exit code $?"
grep -q optimal "$work/plan" || fail 'the installed program made no plan'
shows "'$1/migplan'" Enter 'Examples' 'compute'
shows "'$1/migplan' learn" Enter 'Slices and profiles' 'compute'
