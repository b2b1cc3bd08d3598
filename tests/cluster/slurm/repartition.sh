#!/bin/sh
# Waits for a job, repartitions its node by the hook, and starts the job that needed the new layout.
# shellcheck source=tests/cluster/slurm.sh
. "$TOP/tests/cluster/slurm.sh"

cat >hooks.sh <<'END'
. "$TOP/tests/cluster/servers/slurm_nodes.sh"
repartition_node() {
    [ "$(sinfo -h -N -n "$1" -o %T)" = drained ]
    [ ! -e broken ]
    stop_daemon "$1"
    configure_node "$1" $("$MIGPLAN" show "$2" --config "$3" --model A100-40GB --format json |
        jq -r '.placements | "\(.[0].profile) \(length)"')
    stop_daemon slurmctld
    start_daemon slurmctld
    start_daemon "$1"
}
END
running=$(submit running 3g.20gb --nodelist n1)
eventually is RUNNING state_of "$running"
take_stock
# Slurm takes no job for a type that no node has, so this one is submitted later.
sed -i 's/^workloads:/&\n  - {name: wanted, profile: 7g.40gb, job: true}/' cluster.yaml
plan make-room --cordon n2 --wait 5m
apply 2
has err 'not defined: start_workload wait_workload repartition_node'
cat >>hooks.sh <<'END'
start_workload() { sbatch --job-name "$1" --gres "gpu:a100_$5:1" --nodelist "$2" --output /dev/null --wrap 'sleep 60'; }
wait_workload() { until [ "$(squeue -h --name "$1" -o %T)" = RUNNING ]; do sleep 0.2; done; }
END

touch broken
sh plan.sh --apply --hooks hooks.sh >log 2>&1 &
script=$!
eventually grep -qs "job $running is RUNNING" log
late=$(submit late 3g.20gb --nodelist n1)
touch running.end
! wait $script || fail 'the hook did not fail'
has log 'n1 is left cordoned'
check n1 drained
[ ! -e late.ran ] || fail 'a job was let in'
scancel "$late"

rm broken
apply 0 --hooks hooks.sh
check gpu:a100_7g.40gb:1 sinfo -h -N -n n1 -o %G
check '' drained
check n1 squeue -h --name wanted -o %N
