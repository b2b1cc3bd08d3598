#!/bin/sh
# The solver runs beside the interface, and never outlives it.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

# The keys work while it runs, Esc ends it, and the next run is none the worse.
start_slow_run
keys '?'
see Close
keys q
see 'with wpm'
keys Escape
see Cancelled
eventually gone "$solver"
lacks screen 'work.yaml *'
keys R Enter Down Left Enter
see Accept
keys Escape
quit

# On a large cluster it is started after the frame, with no further key.
"$MIGPLAN" generate --gpus 2000 --seed 1 >work.yaml
start work.yaml
keys c
see Accept
quit

# A solver that dies is reported.
start_slow_run
kill -s KILL "$solver"
see 'without an answer'
quit

start_slow_run
quit
eventually gone "$solver"

start_slow_run
kill -s TERM "$(cat pid)"
ends 143
eventually gone "$solver"

start_slow_run
mux kill-session -t main
eventually gone "$(cat pid)"
eventually gone "$solver"

if [ "$(uname)" = Linux ]; then
    start_slow_run
    kill -s KILL "$(cat pid)"
    eventually gone "$solver"
fi
