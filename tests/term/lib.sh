# Sourced by the tests that drive the interface in a real terminal: a tmux server of their own.
# Nothing here waits for a fixed time. Every step polls for what it expects.
# shellcheck shell=sh

# shellcheck source=tests/cli/lib.sh
. "${TOP:?run the tests with make check}/tests/cli/lib.sh"
need tmux
need jq
need pgrep

data=$TOP/tests/data/term
utf8=$(locale -a | grep -i -E '^(C|en_US)\.utf-?8$' | head -n 1)
[ -n "$utf8" ] || fail 'this test needs the locale C.UTF-8 or en_US.UTF-8'
unset TMUX LINES ENV
SHELL=/bin/sh
export SHELL
patience=${PATIENCE:-60} # seconds

# What the next `start` uses.
columns=80 rows=24 terminal=xterm-256color

mux() {
    LC_ALL=$utf8 tmux -u -f /dev/null -S "$scratch/socket" "$@"
}

trap 'mux kill-server 2>/dev/null || :; rm -rf "$scratch"' EXIT
mux new-session -d -s keeper cat \; set-option -g status off
: >messages

fail() {
    printf 'FAIL: %s\nafter: %s\n--- screen (%s)\n' "$*" "$last" "$terminal" >&2
    mux capture-pane -p -t main: >&2 || :
    echo '--- stderr' >&2
    head -n 60 messages err >&2
    exit 1
}

# eventually COMMAND...: polls until it succeeds.
eventually() {
    give_up=$(($(date +%s) + patience))
    until "$@"; do
        [ "$(date +%s)" -lt "$give_up" ] || fail "gave up waiting for: $*"
        sleep 0.02
    done
}

not() {
    ! "$@"
}

# open_pane COMMAND...: in place of the last one. All that it is sent is kept in the file `bytes`.
open_pane() {
    last=$*
    mux kill-session -t main 2>/dev/null || :
    rm -f pid code bytes
    : >bytes
    mux new-session -d -s main -x "$columns" -y "$rows" -c "$scratch" "$@" \; \
        pipe-pane -t main: "cat >>'$scratch/bytes'"
}

# start_with [VARIABLE=VALUE...] COMMAND...
start_with() {
    open_pane sh "$TOP/tests/term/pane.sh" TERM="$terminal" LC_ALL="$utf8" "$@"
}

# start ARGUMENT...: migplan, up to its first frame.
start() {
    start_with "$MIGPLAN" "$@"
    see ' migplan '
}

# start_board: on a new copy of the usual scenario, with no unsaved work to be offered.
start_board() {
    rm -rf state work.yaml
    cat "$data/board.yaml" >work.yaml
    start work.yaml
    see embed
}

# shows TEXT: the screen has it now. Leaves the screen in the file `screen`.
shows() {
    mux capture-pane -p -t main: >screen
    grep -qF -e "$1" screen
}

see() {
    eventually shows "$1"
}

see_no() {
    eventually not shows "$1"
}

# pane_is FORMAT VALUE: tmux's view of the terminal.
pane_is() {
    [ "$(mux display-message -p -t main: "$1")" = "$2" ]
}

# keys KEY...: by their names in tmux.
keys() {
    last="keys $*"
    mux send-keys -t main: "$@"
}

# write TEXT: to the pane that `keyboard` names.
keyboard=main:
write() {
    last="write $1"
    mux send-keys -t "$keyboard" -l -- "$1"
}

# resize COLUMNS ROWS: returns once the kernel has the size, which tmux passes on after a delay.
resize() {
    last="resize $*"
    mux resize-window -t main: -x "$1" -y "$2"
    eventually has_size "$2 $1"
}

has_size() {
    [ "$(stty size <"$(mux display-message -p -t main: '#{pane_tty}')")" = "$1" ]
}

# column_of TEXT, row_of TEXT: where it first is, from 1. Only narrow characters may precede it.
place_of() {
    see "$1"
    tr -d '\200-\277' <screen | awk -v text="$1" 'index($0, text) { print index($0, text), NR; exit }'
}

column_of() {
    place_of "$1" | cut -d ' ' -f 1
}

row_of() {
    place_of "$1" | cut -d ' ' -f 2
}

# press, move_to, release COLUMN ROW: the left button, in SGR reports.
press() {
    write "${escape}[<0;$1;$2M"
}

move_to() {
    write "${escape}[<32;$1;$2M"
}

release() {
    write "${escape}[<0;$1;$2m"
}

# grab TEXT: presses on it.
grab() {
    press "$(column_of "$1")" "$(row_of "$1")"
}

# drag TEXT COLUMN ROW
drag() {
    grab "$1"
    move_to "$2" "$3"
    release "$2" "$3"
}

# holds FILE WORKLOAD PLACE: the scenario has it at "left/0 4", or "pending".
holds() {
    "$MIGPLAN" show "$1" --format json >held 2>err && [ "$(jq -r --arg name "$2" '
        (.placements[] | select(.workload == $name) | "\(.gpu) \(.start)"),
        (.pending[] | select(. == $name) | "pending")' held)" = "$3" ]
}

# holds_move FILE: beside the real state, it has the move of move_chat, with or without its steps.
holds_move() {
    holds "$1" chat 'left/0 0' && grep -Eq '(chat, from.* to: .|name: chat, )gpu: left/1' "$1"
}

# save_has WORKLOAD PLACE: saves the board as the real state, which must then have it there.
save_has() {
    keys S Down Right Enter
    eventually holds work.yaml "$1" "$2"
    see_no 'work.yaml *'
}

# move_chat: from left/0 to left/1, by the keys, on the board of start_board.
move_chat() {
    keys Space Down Space
    see 'work.yaml *'
}

# Orphans stay zombies in a container whose first process does not reap them.
gone() {
    ! ps -o stat= -p "$1" | grep -qv Z
}

stopped() {
    ps -o stat= -p "$1" | grep -q T
}

modes='#{alternate_on} #{mouse_any_flag} #{mouse_sgr_flag} #{cursor_flag}'

terminal_taken() {
    eventually pane_is "$modes" '1 1 1 0'
}

terminal_given_back() {
    eventually pane_is "$modes" '0 0 0 1'
}

# ends CODE: migplan exits with it, and leaves the terminal as it was.
ends() {
    eventually test -s code
    [ "$(cat code)" = "$1" ] || fail "exit code $(cat code), not $1"
    same modes.before modes.after
    terminal_given_back
}

quit() {
    keys q
    ends 0
    empty messages
}

# quit_answering KEY: to the question about unsaved changes.
quit_answering() {
    keys q
    see 'Unsaved changes'
    keys "$1"
    ends 0
    empty messages
}

# start_slow_run: the paper's MIP on a fleet too large for it. Sets `solver` to the process, which
# is then held still, so that the run outlasts the test on any machine.
start_slow_run() {
    rm -rf state
    "$MIGPLAN" generate --gpus 160 --seed 1 >work.yaml
    start work.yaml
    keys R Enter Down Right Enter
    see 'with wpm'
    solver=$(pgrep -P "$(cat pid)") || fail 'there is no solver process'
    kill -s STOP "$solver"
}
