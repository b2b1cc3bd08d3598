#!/bin/sh
# Colour, characters and width, and what happens when a result cannot be written.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
cp "$data/compaction.yaml" c.yaml
run 0 generate --gpus 2000 -o big.yaml

run 0 plan compact c.yaml
harmless out
! grep -q '[^ -~]' out || fail 'it is not ASCII'
mv out plain
exits 0 env LC_ALL=C.UTF-8 "$MIGPLAN" plan compact c.yaml
has out '│w1 '
exits 0 env LC_ALL=C.UTF-8 "$MIGPLAN" plan compact c.yaml --ascii
same plain out
run 0 plan compact c.yaml --color always
has out "${escape}[32moptimal${escape}[0m"
run 0 plan compact c.yaml --output written
empty out
same plain written
refuses 'would overwrite the input' plan compact c.yaml --output ./c.yaml
same "$data/compaction.yaml" c.yaml

# Wide characters take two columns in a block.
run 0 plan initial "$data/names.yaml" --save placed.yaml
exits 0 env LC_ALL=C.UTF-8 "$MIGPLAN" show placed.yaml
has out '│日本語…│'

run 0 generate --gpus 24 -o small.yaml
for width in 64 80 120; do
    for words in show 'plan compact' 'compare compact --max-moves 9' tradeoff; do
        # shellcheck disable=SC2086
        exits 0 env COLUMNS=$width "$MIGPLAN" $words small.yaml
        ! grep -q ".\{$((width + 1))\}" out || fail "a line is over $width columns"
    done
done

# piped COMMAND...: runs it into a pipe that is closed early.
piped() {
    { "$@" || echo $? >code; } | head -n 1
}
exits 0 piped "$MIGPLAN" show big.yaml --format json
empty err
[ "$(cat code)" = 3 ] || fail 'a closed pipe is not exit code 3'

# capped BLOCKS COMMAND...: a limit on file size stands in for a full disk.
capped() (
    ulimit -f "$1"
    shift
    "$@"
)
# Long JSON is written in parts, so the disk may also fill after some of them.
for blocks in 8 300; do
    exits 3 capped $blocks "$MIGPLAN" show big.yaml --format json
    has err 'cannot write to standard output'
    empty out
done
run 0 plan joint big.yaml --format json --output whole.json
run 0 plan joint big.yaml --format json
same out whole.json
mkdir kept
echo old >kept/file
for option in --output --save; do
    exits 3 capped 8 "$MIGPLAN" plan compact big.yaml --format json $option kept/file
    empty out
    [ "$(ls -A kept) $(cat kept/file)" = 'file old' ] || fail 'the old file is not whole and alone'
done
run 3 show c.yaml --output nowhere/file
has err 'nowhere/file'

# starved KILOBYTES COMMAND...: the sanitizers cannot start under such a limit.
starved() (
    # shellcheck disable=SC3045
    ulimit -v "$1"
    shift
    "$@"
)
if [ -z "${SANITIZED-}" ]; then
    exits 3 starved 40000 "$MIGPLAN" generate --gpus 400000 -o kept/file
    has err 'migplan: out of memory'
    [ "$(ls -A kept) $(cat kept/file)" = 'file old' ] || fail 'the old file is not whole and alone'
fi

need script
# on_terminal VARIABLES [OPTIONS]
on_terminal() {
    exits 0 script -qec "$1 \"\$MIGPLAN\" show c.yaml ${2-}" /dev/null </dev/null
    has out 'Headroom'
}
on_terminal TERM=xterm
has out "$escape"
for variables in 'TERM=xterm NO_COLOR=1' TERM=dumb; do
    on_terminal "$variables"
    lacks out "$escape"
done
on_terminal TERM=xterm '--color never'
lacks out "$escape"
