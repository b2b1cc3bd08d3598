#!/bin/sh
# A drain that waits for jobs: none is killed, and none is let in.
# shellcheck source=tests/cluster/slurm.sh
. "$TOP/tests/cluster/slurm.sh"

# shellcheck disable=SC2016 # a name that must stay text
first=$(submit first 3g.20gb --nodelist n1 --job-name '$(touch pwned) run')
array=$(submit array 3g.20gb --nodelist n1 --array 7)
eventually is 2 sh -c 'squeue -h -t RUNNING | wc -l'
take_stock
plan drain --drain n1 --wait 5m
exits 0 shellcheck plan.sh
verdict not-begun

apply 1 --timeout 2
has out 'Acting on the Slurm cluster test.'
has err "job $first is still on n1"
check RUNNING state_of "$first"

sh plan.sh --apply >log 2>&1 &
script=$!
eventually grep -qs "job ${array}_7 is RUNNING" log
late=$(submit late 3g.20gb --nodelist n1)
elsewhere=$(submit elsewhere 3g.20gb)
touch first.end
eventually is COMPLETED state_of "$first"
eventually is RUNNING state_of "$elsewhere"
verdict under-way
touch array.end
wait $script || fail "$(cat log)"
check COMPLETED state_of "$array"
check PENDING state_of "$late"
check n2 cat elsewhere.ran
check n1 drained
verdict 'done'
[ ! -e late.ran ] || fail 'a job was let in'
[ ! -e pwned ] || fail 'a name was run'

# A job that may restart is requeued onto the planned node.
scancel "$late"
resume n1
take_stock
sed -i '/elsewhere/s/}$/, restartable: true}/' cluster.yaml
plan drain --drain n2 --allow-downtime
sbatch --nodelist n2 --output /dev/null --wrap 'sleep 100' >/dev/null
eventually is 2 sh -c 'squeue -h -t RUNNING | wc -l'
apply 0
has err 'These jobs use no GPU'
scancel --name wrap
eventually is 'n2 n1' paste -s -d ' ' elsewhere.ran
check n2 drained
verdict 'done'

# Going back requeues it again.
script 0 --rollback
eventually is 'n2 n1 n2' paste -s -d ' ' elsewhere.ran
check '' drained

# A run that is killed while it waits is cleaned up.
take_stock
plan drain --drain n2 --wait 5m
setsid sh plan.sh --apply >log 2>&1 &
script=$!
eventually grep -qs 'is RUNNING' log
kill -s KILL -- -$script
check n2 drained
script 0 --cleanup --state lost
check '' drained
touch elsewhere.end
eventually is COMPLETED state_of "$elsewhere"
