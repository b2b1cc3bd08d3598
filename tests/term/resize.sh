#!/bin/sh
# A terminal that changes size at the worst moments.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

down_and_back() {
    resize 30 8
    see 'Too small'
    resize 1 1
    resize 200 50
    see ' migplan '
    resize 1 1
    resize 80 24
    eventually fills_the_screen
}

fills_the_screen() {
    shows ' migplan ' && sed -n 24p screen | grep -q Help
}

start_board
x=$(column_of rank) y=$(row_of ocr)
grab chat
move_to "$x" "$y"
see 'Put back'
down_and_back
see 'Put back'
move_to "$x" "$y"
release "$x" "$y"
save_has chat 'right/0 4'
quit

start_board
keys Space Down
see 'Put back'
down_and_back
keys Space
save_has chat 'left/1 0'

# What cannot be seen is not changed: neither a key nor the end of a drag counts.
x=$(column_of rank) y=$(row_of ocr)
grab rank
move_to "$x" "$y"
see 'Put back'
resize 30 8
see 'Too small'
release "$x" "$y"
keys x q
ends 0
holds work.yaml rank 'left/1 4' || fail 'rank has moved'

start_slow_run
down_and_back
see 'with wpm'
not gone "$solver" || fail 'a resize ended the run'
keys Escape
see Cancelled
quit
