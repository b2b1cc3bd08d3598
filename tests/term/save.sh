#!/bin/sh
# Saving never loses the old file, a change made by someone else, or the open work.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

save_as() {
    keys C-u
    write "$1"
    keys Enter
    eventually holds_move "$1"
}

start_board
move_chat
quit_answering d
same work.yaml "$data/board.yaml"

start_board
move_chat
keys C-c
see 'Unsaved changes'
keys Escape
see_no 'Unsaved changes'
quit_answering s
holds_move work.yaml || fail 'the move was not saved'
[ ! -e work.yaml.bak ] || fail 'a file with no comments got a backup'

# A paste is not a run of commands, but it fills a field, whose form it does not submit.
paste_line() {
    mux set-buffer "$1
" \; paste-buffer -p -t main:
}
start_board
paste_line 'xsq'
see 'Pasted text'
move_chat
keys S C-u
paste_line pasted
paste_line .yaml
see pasted.yaml
keys Enter
eventually holds_move pasted.yaml
quit
same work.yaml "$data/board.yaml"

# A read-only file. A failed save on the way out does not quit.
rm work.yaml
cat "$data/board.yaml" >work.yaml
chmod a-w work.yaml
start work.yaml
move_chat
keys q s
see read-only
keys Escape
see_no read-only
see 'work.yaml *'
keys s
see read-only
save_as other.yaml
quit
same work.yaml "$data/board.yaml"

# A write that stops half-way, as on a full disk: files are limited to one block.
rm work.yaml
{
    cat "$data/board.yaml"
    echo '  - {name: filler, profile: 1g.10gb, replicas: 60}'
} >work.yaml
cp work.yaml whole.yaml
# shellcheck disable=SC2016
start_with sh -c 'ulimit -f 1; exec "$MIGPLAN" work.yaml'
see embed
move_chat
keys s
see 'Not saved'
same work.yaml whole.yaml
[ -z "$(find . -name '.migplan-*' -o -name '*.bak')" ] || fail 'a partial file is left'
keys Escape
see 'work.yaml *'
quit_answering d

# Someone else changes the file.
start_board
move_chat
echo '  - {name: theirs, profile: 1g.10gb}' >>work.yaml
cp work.yaml theirs.yaml
keys s
see 'Changed on disk'
keys Enter
see 'Save the scenario as'
save_as mine.yaml
same work.yaml theirs.yaml

# Nor is another file replaced unasked.
keys S C-u
write work.yaml
keys Enter
see 'The file exists'
same work.yaml theirs.yaml
keys o
eventually holds_move work.yaml
lacks work.yaml theirs
quit

# Comments cannot be kept, so the old file is.
{
    echo '# Ask before touching ocr.'
    cat "$data/board.yaml"
} >work.yaml
cp work.yaml commented.yaml
start work.yaml
move_chat
keys q s
see work.yaml.bak
keys Enter
ends 0
same work.yaml.bak commented.yaml
holds_move work.yaml || fail 'the move was not saved'
