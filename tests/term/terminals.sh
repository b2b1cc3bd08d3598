#!/bin/sh
# Plain terminals, odd names, and no terminal at all.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

# Quits, and waits until the terminal's echo shows that `bytes` has caught up.
quit_and_flush() {
    quit
    write 'all sent'
    eventually grep -q 'all sent' bytes
}

# Goes through every view and a drag, and leaves all that was sent in `bytes`.
tour() {
    rm -rf state
    cat "$data/board.yaml" >work.yaml
    start_with "$@"
    see embed
    keys Space Down
    see fits
    keys Space c
    see Accept
    keys Enter 2
    see wave
    keys 3
    see first-fit
    keys 4 '?'
    see Close
    keys q 1 z
    see embed
    keys z s
    see Saved
    quit_and_flush
}

has_colour() {
    grep -aqE "$escape\\[([0-9]*;)*[34][0-8][;m]" bytes
}

is_ascii() {
    [ -z "$(tr -d '\000-\177' <bytes)" ]
}

tour "$MIGPLAN" work.yaml
has_colour || fail 'no colour'
has bytes "${escape}[?2004l"
not is_ascii || fail 'only ASCII'

tour NO_COLOR=1 "$MIGPLAN" work.yaml
not has_colour || fail 'colour in spite of NO_COLOR'

tour LC_ALL= LC_CTYPE= LANG=C "$MIGPLAN" work.yaml
is_ascii || fail 'more than ASCII with LANG=C'

tour "$MIGPLAN" --ascii work.yaml
is_ascii || fail 'more than ASCII with --ascii'

tour TERM=xterm "$MIGPLAN" work.yaml
has_colour || fail 'no colour'
lacks bytes '38;5;'

tour TERM=vt100 "$MIGPLAN" work.yaml
not has_colour || fail 'colour on a VT100'
is_ascii || fail 'more than ASCII on a VT100'

# Each GPU has an odd name and then a marker, and the markers must line up.
cat >work.yaml <<'END'
version: 1
model: A100-80GB
nodes: [{name: n, gpus: 5}]
workloads:
  - {name: plain, profile: 2g.20gb, gpu: n/0, start: 0}
  - {name: "模型", profile: 2g.20gb, gpu: n/1, start: 0}
  - {name: "cafe\u0301", profile: 2g.20gb, gpu: n/2, start: 0}
  - {name: "a模型模型模型模型模型模型", profile: 2g.20gb, gpu: n/3, start: 0}
  - {name: "\e]2;x\a\u202E\x9B2J", profile: 2g.20gb, gpu: n/4, start: 0}
  - {name: at0, profile: 1g.10gb, gpu: n/0, start: 4}
  - {name: at1, profile: 1g.10gb, gpu: n/1, start: 4}
  - {name: at2, profile: 1g.10gb, gpu: n/2, start: 4}
  - {name: at3, profile: 1g.10gb, gpu: n/3, start: 4}
  - {name: at4, profile: 1g.10gb, gpu: n/4, start: 4}
END
accent=$(printf '\314\201')
run 0 show work.yaml --format json
names=$(jq -c '[.placements[].workload] | sort' out)

markers_line_up() {
    see at4
    sed -e 's/模/../g' -e 's/型/../g' -e "s/$accent//g" screen | tr -d '\200-\277' |
        awk 'match($0, /at[0-4]/) { print RSTART }' | sort | uniq -c >columns
    [ "$(awk '{ print $1 }' columns)" = 5 ] || fail "the markers are in columns $(cat columns)"
}

start work.yaml
markers_line_up
has screen '模型'
has screen "cafe$accent"
keys G Space Right Right Space I
see Close
keys q 2
see wave
keys s
see Saved
keys 1 /
write '模型模'
see 'Find'
keys Enter Space Right Right Space
save_has 'a模型模型模型模型模型模型' 'n/3 2'
quit_and_flush
lacks bytes "$escape]2;x"
lacks bytes "$(printf '\342\200\256')"
lacks bytes "$(printf '\302\233')"
run 0 show work.yaml --format json
json '[.placements[].workload] | sort' "$names"

start_with LC_ALL=C "$MIGPLAN" work.yaml
markers_line_up
quit_and_flush
is_ascii || fail 'a name is not in ASCII'

# No terminal, on either side.
refuses 'needs a terminal' work.yaml </dev/null
has err 'migplan plan'
refuses 'needs a terminal' learn </dev/null
# shellcheck disable=SC2016
for command in '"$MIGPLAN" work.yaml >out' '"$MIGPLAN" </dev/null'; do
    start_with sh -c "$command"
    ends 2
    has messages 'needs a terminal'
done

for type in dumb no-such-terminal ''; do
    start_with TERM="$type" "$MIGPLAN" work.yaml
    ends 2
    has messages "of type '$type'"
done

start_with "$MIGPLAN" missing.yaml
ends 2
has messages missing.yaml
