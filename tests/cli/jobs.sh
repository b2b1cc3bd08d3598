#!/bin/sh
# Jobs, waits and what a wait would gain, in every format.
# Backticks in single quotes are Markdown's.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
jobs=$data/jobs.yaml

run 0 show "$jobs"
says 'train: a job, ends within 2h 10m'
says 'notebook: a job, no known end'
has out '@7g.80gb'

run 0 plan initial "$jobs" --drain a --drain b --wait 3h
says 'about 2 hours 10 minutes.'
run 0 plan initial "$jobs" --drain a --wait 1h
says 'The drain of a takes about 20 minutes.'
run 0 plan initial "$jobs" --drain a --wait 1h --format json --save after.yaml
json .steps '[{"wave":1,"action":"wait","workload":"sweep","from_profile":"7g.80gb","from":{"gpu":"a/0","start":0},"ends_in_seconds":1200}]'
json '[[.placements[].workload], .pending]' '[["train","notebook"],[]]'
lacks after.yaml sweep
run 0 plan initial "$jobs" --drain a --wait 1h --format markdown
has out 'Wait for `sweep` on `a/0` at 0 to end'
has out 'no_undo 1 1'
lacks out 'stop_copy sweep'
run 0 plan initial "$jobs" --drain a --wait 1h --format script --output plan.sh
exits 2 sh plan.sh --apply
has err 'not defined: on_node wait_job;'

for format in text json markdown script mig-parted; do
    run 1 plan initial "$jobs" --drain b --drain c --wait 1h --format $format
    sed -i 's/^# //' out
    says 'with --wait 2h10m, b is empty'
    says 'drain of c can never finish: the job notebook has no known end'
done
run 1 plan initial "$jobs" --drain b --format json
json '.remedies[0] | [.aim, .node, .obstacle, .blocker, .fix, .wait_seconds]' '["drain","b","job","train","wait",7800]'

sed 's/job: true/job: true, restartable: true/' "$jobs" >restartable.yaml
run 0 plan initial restartable.yaml --drain c --wait 1h --allow-downtime --format json
json '[.warnings[].kind]' '["job_restarted"]'

{
    cat "$jobs"
    echo '  - {name: more, profile: 7g.80gb, replicas: 2}'
} >queue.yaml
run 0 tradeoff queue.yaml --by wait --format json
json '[.metric, [.points[] | [.waited_seconds, .value]]]' '["pending_size",[[0,16],[1200,8],[7800,0]]]'
run 0 tradeoff "$jobs" --by wait --goal compact
says 'GPUs used without a wait: 3.'
says '2h10m 2 1 '
refuses '--goal applies only to --by wait' tradeoff "$jobs" --goal compact
