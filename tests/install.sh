#!/bin/sh
# Installs from the tarball in $1 and from a clone of this repository, as a user would, and runs
# the result with the source tree gone. It builds twice, so .ci/run calls it and make check does not.
set -eu
top=$(cd "$(dirname "$0")/.." && pwd)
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

install_and_run() {
    prefix=$work/prefix
    (
        cd "$work/source"
        ./configure -q --prefix="$prefix" CFLAGS=-O0
        make -s -j "$(getconf _NPROCESSORS_ONLN)"
        make -s install DESTDIR="$work/staged"
        [ ! -e "$prefix" ] || fail 'make install ignored DESTDIR'
        make -s uninstall DESTDIR="$work/staged"
        [ -z "$(find "$work/staged" -type f)" ] || fail 'make uninstall left files behind'
        make -s install
    ) >/dev/null
    rm -rf "$work/source"
    for file in man/man1/migplan.1 man/man5/migplan-scenario.5 bash-completion/completions/migplan; do
        [ -f "$prefix/share/$file" ] || fail "$file was not installed"
    done
    "$prefix/bin/migplan" generate | "$prefix/bin/migplan" plan compact - | grep -q optimal ||
        fail 'the installed program made no plan'
    shows "'$prefix/bin/migplan'" Enter 'Examples' 'compute'
    shows "'$prefix/bin/migplan' learn" Enter 'Slices and profiles' 'compute'
    rm -rf "$prefix"
}

mkdir "$work/source"
tar -xzf "$1" -C "$work/source" --strip-components=1
install_and_run

if [ -e "$top/.git" ]; then
    git clone -q "file://$top" "$work/source"
    (cd "$work/source" && autoreconf -i 2>/dev/null)
    install_and_run
else
    echo 'install: not a git checkout, so no clone was tried'
fi
