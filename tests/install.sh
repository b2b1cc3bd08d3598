#!/bin/sh
# Installs the tarball in $1, and the Debian package of a clone of this repository, as a user would,
# and runs each with the source tree gone. It builds twice and needs root, so .ci/run calls it and
# make check does not.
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

# try PREFIX
try() {
    for file in man/man1/migplan.1 man/man7/migplan-guide.7 bash-completion/completions/migplan \
        migplan/lessons/01-slices.yaml; do
        [ -f "$1/share/$file" ] || [ -f "$1/share/$file.gz" ] || fail "$file was not installed"
    done
    "$1/bin/migplan" plan make-room "$1/share/doc/migplan/examples/cloud.yaml" | grep -q optimal ||
        fail 'the installed program made no plan'
    shows "'$1/bin/migplan'" Enter 'Examples' 'compute'
    shows "'$1/bin/migplan' learn" Enter 'Slices and profiles' 'compute'
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

mkdir "$work/source"
tar -xzf "$1" -C "$work/source" --strip-components=1
(
    cd "$work/source"
    ./configure -q --prefix="$work/prefix" CFLAGS=-O0
    make -s -j "$(getconf _NPROCESSORS_ONLN)"
    make -s install DESTDIR="$work/staged"
    [ ! -e "$work/prefix" ] || fail 'make install ignored DESTDIR'
    make -s uninstall DESTDIR="$work/staged"
    [ -z "$(find "$work/staged" -type f)" ] || fail 'make uninstall left files behind'
    make -s install
) >/dev/null
rm -rf "$work/source"
try "$work/prefix"

[ ! -e /usr/bin/migplan ] || fail 'a package of migplan is installed already; remove it first'
if [ -e "$top/.git" ]; then
    git clone -q "file://$top" "$work/source"
else
    echo 'install: not a git checkout, so the package is made from the tarball'
    mkdir "$work/source"
    tar -xzf "$1" -C "$work/source" --strip-components=1
fi
package=$("$work/source/bootstrap" deb 2>"$work/log") || fail "$(cat "$work/log")"
mv "$package" "$work"
package=$work/${package##*/}
rm -rf "$work/source"
# The licence is the owner's to choose.
lintian --allow-root --fail-on error,warning --suppress-tags copyright-without-copyright-notice "$package"
trap 'as_root dpkg --purge migplan >/dev/null; tmux -S "$socket" kill-server 2>/dev/null || :; rm -rf "$work"' EXIT
# Some images are set up to leave manuals and examples out.
as_root dpkg --path-include '/usr/share/*' --install "$package" >/dev/null
try /usr
