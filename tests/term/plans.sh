#!/bin/sh
# A planning meeting: two plans are compared, saved, opened again and checked on a fresh dump.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

name_it() {
    keys b
    see 'Name this plan'
    write "$1"
    keys Enter
    see "Kept '$1'"
}

cat >monday.yaml <<'END'
version: 1
model: A100-80GB
nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}, {name: c, gpus: 1}]
services: [{name: chat}]
workloads:
  - {name: chat-x1, service: chat, profile: 3g.40gb, gpu: a/0, start: 4}
  - {name: ocr, profile: 1g.10gb, gpu: b/0, start: 0}
END
cp monday.yaml work.yaml
start work.yaml
see 'as found'

keys R
see 'Empty these nodes'
keys D Enter
see Proposal
keys Enter
see 'plan+edits'
name_it 'drain a'
keys 4
see 'Starts after your edits and plan'
keys B Home Enter
see "The board shows 'as found'"
keys R M Enter
see 'Maintains 3 nodes'
name_it 'roll'
keys Escape
see Discarded

keys 3
see 'Your plans'
grep -q 'as found .*drain a .*roll' screen || fail 'the plans are not side by side'
grep -q 'Waves  *1\*' screen || fail 'the plan with fewer waves is not marked'
keys Home Right Enter s
see 'Saved work.yaml'
quit
holds work.yaml chat-x1 'a/0 4' || fail 'the plan replaced the real state'
grep -q 'plans are not used' err || fail 'show did not say that it left the plans out'

start work.yaml
see 'plan+edits'
keys 2
see 'proved optimal'
keys e Enter
see 'Exported work-runbook.md'
grep -q chat-x1 work-runbook.md || fail 'the runbook lacks the step'

# The pod has a new name.
sed 's/chat-x1/chat-y2/' monday.yaml >tuesday.yaml
keys W
write tuesday.yaml
keys Enter
see "'drain a' still holds"
keys Escape
see_no 'About this cluster'
keys 2
see chat-y2
see 'not proved best'
keys s
see 'Save the scenario as'
keys Escape
see_no 'Save the scenario as'
quit_answering d

# Its new slot is taken.
echo '  - {name: theirs, profile: 3g.40gb, gpu: b/0, start: 4}' >>tuesday.yaml
start work.yaml tuesday.yaml
see "'drain a' no longer holds"
keys Escape
see 'a Plan again'
keys a
see 'Proposal  drain, exact: proved optimal'
quit_answering d

# After an edit too, ! finds the run that helps.
start monday.yaml
keys D '!'
see 'Proposal  drain'
quit_answering d

# Esc ends the opening of a file that never comes, and the work stays.
mkfifo never
start work.yaml
keys C-o
write never
keys Enter
see 'Esc cancels'
keys Escape
see 'Nothing has changed'
see 'plan+edits'
quit
