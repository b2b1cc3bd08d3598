#!/bin/sh
# Unsaved work outlives a dropped connection and a kill.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

nothing_is_kept() {
    [ -z "$(find state -name 'unsaved-*')" ] || fail "left behind: $(ls state/migplan)"
}

# recovers [ARGUMENT]: the move of move_chat comes back, and saves with no further question.
recovers() {
    eventually gone "$(cat pid)"
    same work.yaml "$data/board.yaml"
    start "$@"
    see 'Unsaved work'
    keys r
    see 'work.yaml *'
    save_has chat 'left/1 0'
    quit
    nothing_is_kept
}

start_board
move_chat
mux kill-session -t main
recovers work.yaml

start_board
move_chat
kill -s KILL "$(cat pid)"
recovers

start_board
move_chat
kill -s TERM "$(cat pid)"
ends 143
recovers

# The terminal goes, and no signal says so: the session's leader ignores it, and stays.
cat "$data/board.yaml" >work.yaml
open_pane sh -c 'trap "" HUP; exec "$@"' sh \
    sh "$TOP/tests/term/pane.sh" TERM="$terminal" LC_ALL="$utf8" "$MIGPLAN" work.yaml
see embed
move_chat
mux kill-session -t main
eventually test -s code
recovers

# The offer can be put off, survives a kill of its own, and can be declined.
start_board
move_chat
kill -s KILL "$(cat pid)"
eventually gone "$(cat pid)"
start work.yaml
see 'Unsaved work'
keys a
quit
start work.yaml
see 'Unsaved work'
kill -s TERM "$(cat pid)"
ends 143
start work.yaml
see 'Unsaved work'
keys d
quit
nothing_is_kept

# A file that has changed since the work was lost is not overwritten unasked.
start_board
move_chat
kill -s KILL "$(cat pid)"
eventually gone "$(cat pid)"
echo '  - {name: late, profile: 1g.10gb}' >>work.yaml
start
see 'Unsaved work'
keys r s
see 'Changed on disk'
keys c
quit_answering d
nothing_is_kept

# The work of a migplan that is still running is not offered to another.
start_board
move_chat
first=$(cat pid)
mux rename-session -t main first
start work.yaml
see embed
lacks screen 'Unsaved work'
quit
mux kill-session -t first
eventually gone "$first"

# A damaged copy is said to be so, and is not taken for the work.
for copy in state/migplan/unsaved-*[0-9]; do
    head -c 100 "$copy" >short
    mv short "$copy"
done
start work.yaml
see 'Unsaved work'
keys r
see 'Not recovered'
lacks screen 'work.yaml *'
quit

# A large cluster is written out after a pause, with no further key.
rm -r state
"$MIGPLAN" generate --gpus 2000 --seed 1 >work.yaml
start work.yaml
keys D
see 'work.yaml *'
has_copy() {
    grep -qs 'drain:' state/migplan/unsaved-*
}
eventually has_copy
kill -s KILL "$(cat pid)"
eventually gone "$(cat pid)"
start
see 'Unsaved work'
keys r s
see Saved
has work.yaml 'drain:'
quit
nothing_is_kept

# With nowhere to keep it, the user is told.
cat "$data/board.yaml" >work.yaml
start_with XDG_STATE_HOME="$scratch/work.yaml/state" "$MIGPLAN" work.yaml
see embed
move_chat
see 'would not survive'
quit_answering d
