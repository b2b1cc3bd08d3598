#!/bin/sh
# The lessons in which Enter takes a step: exporting a proposal, waiting and maintaining.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

lessons=$TOP/scenarios/lessons
start learn "$lessons/12-proposal.yaml" "$lessons/15-jobs.yaml" "$lessons/16-roll.yaml"
keys Enter
see '1 of 4: Not all placed. initial'
keys Enter
see 'Not this one'
keys u u
see '3 of 4: make-room'
keys Enter
see '★★★'
has state/migplan/lesson-runbook.md coder

keys Enter
see 'Waiting for jobs'
keys Tab
see 'Enter waits for this job'
keys Enter
see 'tune has ended, after 20m'

keys n
see 'A rolling upgrade'
keys Down Down Enter
see '✓ maintained'
keys u
see_no '✓ maintained'
quit
