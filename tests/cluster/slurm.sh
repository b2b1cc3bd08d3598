# Sourced by the tests on Slurm. Each begins with no job, and both nodes in service.
# shellcheck source=tests/cluster/lib.sh shell=sh
. "$TOP/tests/cluster/lib.sh"

dump() {
    scontrol -d show node
    scontrol -d show job
}

# submit NAME PROFILE OPTION...: prints the ID of a job that runs until the file NAME.end exists.
submit() {
    name=$1 profile=$2
    shift 2
    sbatch --parsable --job-name "$name" --gres "gpu:a100_$profile:1" --time 3 --output /dev/null "$@" \
        --wrap "echo \$SLURMD_NODENAME >>'$scratch/$name.ran'; until [ -e '$scratch/$name.end' ]; do sleep 0.2; done"
}

state_of() {
    squeue -h -t all -j "$1" -o %T
}

drained() (
    nodes=$(sinfo -h -N -t drain -o %N) && printf '%s\n' "$nodes" | paste -s -d ' ' -
)

# resume NODE
resume() {
    scontrol update "NodeName=$1" State=RESUME 2>/dev/null || :
    eventually is idle sinfo -h -N -n "$1" -o %T
}

scancel --user root
eventually is '' squeue -h
# A node that was resumed while it was busy can take long to show as idle.
for node in $(drained); do resume "$node"; done
