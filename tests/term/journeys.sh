#!/bin/sh
# The main jobs, from end to end.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

# A listing of nvidia-smi is opened, rearranged by hand and by the optimiser, and saved.
cat "$data/listing.txt" >listing.txt
start listing.txt --model H100-80GB --node host --gpus 3
keys Escape
see 2g.20gb
keys Space Down Space
see 'listing.txt *'
keys c
see Accept
keys Enter
see Accepted
keys s
see listing.yaml
keys Down Right Enter
see Saved
quit
same listing.txt "$data/listing.txt"
run 0 show listing.yaml --format json
json '[.placements[] | [.profile, .gpu]] | sort' \
    '[["1g.10gb","host/1"],["2g.20gb","host/1"],["3g.40gb","host/1"]]'
json '[.placements[] | select(.profile != "1g.10gb") | .start] | sort' '[0,4]'
json '[.gpus[].model] | unique' '["H100-80GB"]'

# A discarded proposal changes nothing.
start_board
keys c
see Accept
keys Escape
see_no Accept
quit

# From a drain to a runbook.
start_board
keys D i
see Accept
keys 2
see wave
keys e
see work-runbook.md
keys Enter
see Exported
grep -e '- \[ \]' work-runbook.md >checklist || fail 'the runbook has no checklist'
has work-runbook.md chat
has work-runbook.md rank
keys Enter
see Accepted
keys S Down Right Enter
see Saved
quit
run 0 show work.yaml --format json
json '[.placements[].gpu | split("/")[0]] | unique' '["right"]'
json '.pending' '[]'
has work.yaml 'drain: [left]'

# With no file there are examples to choose from.
start
see Examples
keys Enter
see Pending
quit

# The cluster may come down a pipe while the keys come from the terminal.
# shellcheck disable=SC2016
start_with sh -c '"$MIGPLAN" generate --gpus 4 | "$MIGPLAN" -'
see Pending
quit

# A lesson is played to its goal, and the next start remembers it.
cat >swap.yaml <<'END'
version: 1
model: A100-80GB
nodes: [{name: lab, gpus: 1}]
workloads:
  - {name: rank, profile: 2g.20gb, gpu: lab/0, start: 4}
  - {name: big, profile: 4g.40gb}
lesson:
  title: Our own lesson
  goal: initial
  text: A team can write one.
  task: Place what is pending.
END
start learn swap.yaml
see 'Our own lesson'
lacks screen '★'
keys Enter
see 'A team can write one.'
drag big "$(column_of rank)" "$(row_of rank)"
see 'can start only at'
keys Space n Space
see '★★★'
quit
start learn swap.yaml
see '★★★'
quit

# The solver plays the first lesson of the built-in course, which leads to the second.
start learn
keys Enter
see 'Lesson 1 of'
keys s s s s s s Enter
see 'Lesson 2 of'
quit
