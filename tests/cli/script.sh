#!/bin/sh
# --format script, run against the stand-in for nvidia-smi.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
# shellcheck source=tests/cli/standin.sh
. "$TOP/tests/cli/standin.sh"
need bash
need shellcheck
hooks=$TOP/tests/cli/hooks.sh

# prepare GOAL SCENARIO OPTION...: plan.sh, and the cluster before and after it.
prepare() {
    run 0 plan "$@" --format script --save final.yaml --output plan.sh
    exits 0 shellcheck plan.sh
    build_world initial "$2"
    build_world final final.yaml
    reset_world
}

apply() {
    wanted=$1
    shift
    exits "$wanted" sh plan.sh --apply --hooks "$hooks" "$@"
}

untouched() {
    world_is initial
    [ "$(echo migplan-*.state)" = 'migplan-*.state' ] || fail 'progress was recorded'
}

prepare joint "$data/staging.yaml"

# By default it only prints, and it goes nowhere without every hook.
exits 0 sh plan.sh --hooks "$hooks"
has out 'on node-a: nvidia-smi mig -i 0 -cgi 5:0 -C'
has out 'Nothing was done'
empty world/calls
exits 2 sh plan.sh --apply
has err 'not defined: on_node start_workload wait_workload stop_workload'
sed 's/^stop_workload/other/' "$hooks" >three.sh
exits 2 sh plan.sh --apply --hooks three.sh
has err 'not defined: stop_workload;'
exits 2 sh plan.sh --apply --hooks nowhere.sh
exits 2 sh plan.sh --aply
exits 2 sh plan.sh --until soon
exits 2 sh plan.sh --max-parallel 0
exits 2 sh plan.sh --timeout 5m
exits 0 sh plan.sh --help
has out 'on_node NODE COMMAND'
exits 0 sh plan.sh --check --hooks "$hooks"
has out 'The layout is as expected'
untouched

# It ends where the plan does, and a second run changes nothing.
for shell in sh bash; do
    reset_world
    exits 0 $shell plan.sh --apply --hooks "$hooks"
    exits 0 $shell plan.sh --apply --hooks "$hooks"
    lacks out 'create'
    world_is final
    empty world/harm
done

# Another layout, MIG off or no permission stop it before any change.
reset_world
echo '1 1g.10gb 19 99' >world/nodes/0/0/gi.6
apply 1
has err 'expected: 0:1g.10gb+me 4:1g.10gb'
has err 'found:    0:1g.10gb+me 4:1g.10gb 6:1g.10gb'
rm world/nodes/0/0/gi.6
echo 'A100-80GB none off' >world/nodes/0/1/about
apply 1
has err 'No MIG-enabled devices found.'
cp initial/nodes/0/1/about world/nodes/0/1/about
{
    cat "$hooks"
    echo 'on_node() { echo "No GPU instances found: Insufficient Permissions"; }'
} >denied.sh
exits 1 sh plan.sh --apply --hooks denied.sh
has err 'Insufficient Permissions'
untouched

# It can pause between waves, and checks the layout again before the next.
apply 0 --until 1 --state progress
has out 'Stopped after wave 1'
echo '1 1g.10gb 19 99' >world/nodes/0/1/gi.0
apply 1 --state progress
has err 'node-a, GPU 1 is not as the plan expects'
[ ! -e world/nodes/0/0/gi.0 ] || fail 'wave 2 began'
rm world/nodes/0/1/gi.0
apply 0 --state progress
world_is final

# A replica that dies during a pause keeps its original from being stopped.
reset_world
{
    cat "$hooks"
    echo 'stop_workload() { false; }'
} >stuck.sh
exits 1 sh plan.sh --apply --hooks stuck.sh
rm world/nodes/0/1/run.* world/nodes/0/1/serves.*
apply 1
has err 'wait_workload for video'
[ -e world/nodes/0/0/run.0 ] || fail 'the original was stopped'

# Downtime is exactly what the plan says, and one plan's progress is not another's.
prepare reconfigure "$data/deadlock.yaml" --allow-downtime
apply 2 --state progress
has err 'no record of this plan'
apply 0
world_is final
[ "$(grep -c . world/harm)" = 1 ] || fail "$(cat world/harm)"
has world/harm 'downtime: '

# UUIDs, starts in units, and IDs that must be looked up.
prepare initial "$data/fleet.yaml"
apply 0
has out 'create a 2g.48gb on rtx, GPU GPU-2c3d, start 6'
world_is final
empty world/harm
sed 's/GPU-2c3d/"x; reboot"/' "$data/fleet.yaml" >uuid.yaml
refuses 'nvidia-smi -L' plan initial uuid.yaml --format script

# Names reach the hooks as they are, and nothing in them runs or steers the terminal.
prepare initial "$data/names.yaml"
harmless plan.sh
exits 0 sh plan.sh
lacks out "$escape"
apply 0
lacks out "$escape"
world_is final
empty world/harm
[ ! -e pwned ] || fail 'a name was run'

# Some drivers call a 3g.40gb a 3g.39gb.
prepare compact "$data/compaction.yaml"
{
    sed 's/^on_node()/on_usual_node()/' "$hooks"
    cat <<'END'
on_node() {
    words=$(on_usual_node "$@") && code=0 || code=$?
    printf '%s\n' "$words" | sed 's/3g.40gb/3g.39gb/' | tee -a heard
    return "$code"
}
END
} >respelled.sh
exits 0 sh plan.sh --apply --hooks respelled.sh
has heard 'MIG 3g.39gb'
world_is final

# Hooks in the script itself may use any name, even one of the script's own.
prepare compact "$data/compaction.yaml"
sed "/^#     Slurm, also correct/r $hooks" plan.sh >inline.sh
exits 0 sh inline.sh --apply
world_is final

# A node that does not answer stops the run, in a check and in a step.
for words in -lgi -cgi; do
    reset_world
    sed "s/^on_node() {/&\\n    case \$* in *$words*) sleep 1000 ;; esac/" "$hooks" >hangs.sh
    exits 1 sh plan.sh --apply --hooks hangs.sh --timeout 2
    grep -q -e 'past its deadline' -e 'did not answer in time' err || fail 'the deadline is not named'
done

# A split instance is split again where it arrives.
sed '/name: w6/s/}/, compute_instances: [2, 1]}/' "$data/compaction.yaml" >split.yaml
prepare compact split.yaml
apply 0
has world/nodes/0/0/ci.4 2c.3g.40gb,1c.3g.40gb
empty world/harm

sed '/name: video/s/}/, start_assumed: true}/' "$data/staging.yaml" >assumed.yaml
prepare joint assumed.yaml
apply 0
has err 'Warning: The steps rely on 1 assumed start'

prepare compact "$data/deadlock.yaml"
apply 0
has out 'The plan has no steps'
untouched
