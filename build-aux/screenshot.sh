#!/bin/sh
# Takes the README's picture: the real program in xterm, with a proposal on the board.
# Usage: build-aux/screenshot.sh [PROGRAM [PICTURE]]
# Needs tmux, xterm, Xvfb, ImageMagick and the font DejaVu Sans Mono.
set -eu
top=$(cd "$(dirname "$0")/.." && pwd)
program=${1:-$top/build/migplan}
picture=${2:-$top/man/board.png}
columns=110
lines=30

for tool in "$program" tmux xterm Xvfb import; do
    command -v "$tool" >/dev/null || {
        echo "$0: $tool is missing" >&2
        exit 1
    }
done

scratch=$(mktemp -d)
server=
export LC_ALL=C.UTF-8 XDG_STATE_HOME="$scratch"
unset NO_COLOR TMUX

mux() {
    tmux -S "$scratch/socket" -f /dev/null "$@"
}

finish() {
    mux kill-server 2>/dev/null || :
    [ -z "$server" ] || kill "$server"
    wait
    rm -rf "$scratch"
}
trap finish EXIT
trap 'exit 1' HUP INT TERM

await() {
    tries=100
    until "$@"; do
        tries=$((tries - 1))
        [ "$tries" -gt 0 ] || {
            echo "$0: gave up waiting for: $*" >&2
            exit 1
        }
        sleep 0.1
    done
}

shows() {
    mux capture-pane -p | grep -qF "$1"
}

attached() {
    [ -n "$(mux list-clients)" ]
}

Xvfb -displayfd 3 -screen 0 1600x1000x24 -nolisten tcp 3>"$scratch/display" 2>/dev/null &
server=$!
await test -s "$scratch/display"
DISPLAY=:$(cat "$scratch/display")
export DISPLAY

mux new-session -d -x "$columns" -y "$lines" \
    env TERM=tmux-256color "$program" "$top/scenarios/cloud.yaml" \; set-option status off
await shows 'Plan it'
mux send-keys '!'
await shows Accept

xterm -u8 -tn xterm-256color -fa 'DejaVu Sans Mono' -fs 12 -bg '#14161b' -fg '#d8dee9' -b 8 -bw 0 \
    -geometry "${columns}x$lines+0+0" -e tmux -S "$scratch/socket" attach 2>/dev/null &
await attached
# Nothing tells when xterm has painted.
sleep 2
import -window root -trim +repage +dither -colors 255 -strip "PNG8:$picture"
