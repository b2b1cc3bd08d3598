#!/bin/sh
# Moving workloads with the mouse and with the keys.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

by_mouse() {
    start_board
    terminal_taken
    slice_0=$(column_of chat) slice_1=$(column_of tts) slice_4=$(column_of rank)
    left_0=$(row_of chat) left_1=$(row_of rank) right_0=$(row_of ocr) right_1=$(row_of tts)
    tray=$(row_of embed)

    drag chat "$slice_4" "$left_1"
    see Refused
    grep Refused screen >refusal
    has refusal rank
    drag chat "$slice_1" "$left_1"
    see 'can start only at'
    drag ocr "$slice_0" "$left_1"
    see 'ocr is pinned'
    lacks screen 'work.yaml *'

    grab chat
    move_to "$slice_4" "$right_0"
    see 'Put back'
    see fits
    release "$slice_4" "$right_0"
    save_has chat 'right/0 4'

    drag embed "$slice_0" "$left_0"
    save_has embed 'left/0 0'
    drag rank "$slice_4" "$tray"
    save_has rank pending

    grab tts
    move_to "$slice_4" "$right_1"
    see 'Put back'
    keys Escape
    see_no 'Put back'
    release "$slice_4" "$right_1"
    keys u u
    save_has rank 'left/1 4'
    holds work.yaml tts 'right/1 1' || fail 'Esc did not end the drag'
    quit
}

by_keys() {
    start_board
    keys Space Down Down Space
    see Refused
    grep Refused screen >refusal
    has refusal ocr
    keys Up Space
    keys s
    eventually holds_move work.yaml
    keys u s
    eventually not holds_move work.yaml
    keys C-r
    save_has chat 'left/1 0'
    keys g Tab Space l l Enter
    save_has embed 'left/0 2'
    quit
}

for terminal in xterm-256color tmux-256color; do
    by_mouse
    by_keys
done

# The legacy encoding, in one burst: a press must not be lost to the motion behind it.
legacy() {
    awk -v b="$1" -v x="$2" -v y="$3" 'BEGIN { printf "\033[M%c%c%c", b + 32, x + 32, y + 32 }'
}
start_board
x=$(column_of rank) y=$(row_of ocr)
write "$(legacy 0 "$(column_of chat)" "$(row_of chat)")$(legacy 32 "$x" "$y")$(legacy 3 "$x" "$y")"
save_has chat 'right/0 4'

# A click on the footer is its key.
grab Quit
ends 0

# Held at the lower edge, a drag scrolls to a GPU that was out of sight.
cat >work.yaml <<'END'
version: 1
model: A100-80GB
nodes: [{name: near, gpus: 12}, {name: far, gpus: 2}]
workloads:
  - {name: chat, profile: 3g.40gb, gpu: near/0, start: 0}
  - {name: rank, profile: 2g.20gb, gpu: far/0, start: 4}
END
start work.yaml
x=$(column_of chat)
lacks screen rank
grab chat
move_to "$x" "$rows"
see rank
at_the_end() {
    shows rank && sed -n "/rank/,\$p" screen | grep -q 'GPU 1 '
}
eventually at_the_end
# Away from the edge it stops. The target is named once the screen has caught up.
over_far_0() {
    move_to "$x" "$(row_of rank)"
    shows 'far/0 at 0'
}
eventually over_far_0
release "$x" "$(row_of rank)"
save_has chat 'far/0 0'
quit

# Beyond column 223, which the legacy encoding cannot reach. The reports go through a tmux client,
# which passes on only what migplan has asked for.
columns=400 rows=24
{
    printf 'version: 1\nmodel: A100-80GB\nnodes:\n'
    for n in 1 2 3 4 5 6 7 8; do
        echo "  - {name: n$n, gpus: 4}"
    done
    echo 'workloads:'
    for n in 1 2 3 4 5 6 7 8; do
        for g in 0 1 2 3; do
            echo "  - {name: w$n-$g, profile: 1g.10gb, gpu: n$n/$g, start: 4}"
        done
    done
    echo '  - {name: embed, profile: 1g.10gb}'
} >work.yaml
start work.yaml
see embed
mux set-option -g mouse on
mux new-session -d -s outer -x "$columns" -y "$rows" \
    env -u TMUX TERM=xterm-256color tmux -u -S "$scratch/socket" attach-session -t main
outer_is_ready() {
    [ "$(mux display-message -p -t outer: '#{mouse_sgr_flag}')" = 1 ]
}
eventually outer_is_ready
keyboard=outer:
see embed
far=$(tr -d '\200-\277' <screen | cut -c 230- | sed -n 's/.*\(w[0-9]-[0-9]\).*/\1/p' | head -n 1)
[ -n "$far" ] || fail 'no GPU is drawn beyond column 223'
x=$(column_of "$far") y=$(row_of "$far")
drag "$far" "$(column_of embed)" "$(row_of embed)"
save_has "$far" pending
drag embed "$x" "$y"
save_has embed "$(echo "$far" | tr w- n/) 4"
quit
