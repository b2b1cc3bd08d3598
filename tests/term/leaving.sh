#!/bin/sh
# However migplan leaves the terminal, it is as it was found.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

for terminal in xterm-256color tmux-256color; do
    start_board
    terminal_taken
    keys C-l C-c
    ends 0
    see 'the screen before'
done

for ending in HUP:129 INT:130 QUIT:131 TERM:143 ABRT:134; do
    # shellcheck disable=SC2016
    start_with sh -c 'ulimit -c 0; exec "$MIGPLAN"'
    terminal_taken
    kill -s "${ending%:*}" "$(cat pid)"
    ends "${ending#*:}"
done

start --no-mouse
pane_is "$modes" '1 0 0 0' || fail 'the mouse is on'
quit

# Ctrl-Z, under a shell with job control.
shell_runs() {
    write "$1"
    keys Enter
}

suspend_after_a_move() {
    rm -rf state
    cat "$data/board.yaml" >work.yaml
    open_pane env TERM="$terminal" LC_ALL="$utf8" PS1='prompt> ' sh -i
    see 'prompt>'
    # shellcheck disable=SC2016
    shell_runs 'stty -g >modes.before; sh -c '\''echo $$ >pid; exec "$MIGPLAN" work.yaml'\'
    see embed
    move_chat
    keys C-z
    eventually stopped "$(cat pid)"
    terminal_given_back
}

suspend_after_a_move
rm modes.after
shell_runs 'stty -g >modes.after'
eventually test -s modes.after
same modes.before modes.after
resize 100 30
shell_runs fg
terminal_taken
[ "$(row_of Quit)" = 30 ] || fail 'the new size went unnoticed'
drag embed "$(column_of rank)" "$(row_of ocr)"
save_has embed 'right/0 4'
holds work.yaml chat 'left/1 0' || fail 'the move before Ctrl-Z is lost'

# The same by a signal. In the background it waits, and leaves the shell its screen.
kill -s TSTP "$(cat pid)"
eventually stopped "$(cat pid)"
terminal_given_back
shell_runs 'bg; echo "in the back""ground"'
see 'in the background'
eventually stopped "$(cat pid)"
terminal_given_back
shell_runs fg
terminal_taken
see embed
keys q
eventually gone "$(cat pid)"
terminal_given_back

# A suspended migplan can be ended from the shell, as `kill %1` does it, and has kept the work.
suspend_after_a_move
kill -s TERM "$(cat pid)"
kill -s CONT "$(cat pid)"
eventually gone "$(cat pid)"
terminal_given_back
start
see 'Unsaved work'
