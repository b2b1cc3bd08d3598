#!/bin/sh
# plan, as text and JSON: each option has its effect, and each outcome its exit code.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
cp "$data/compaction.yaml" c.yaml

plan() {
    wanted=$1
    shift
    run "$wanted" plan "$@" --format json
}

run 0 plan compact c.yaml
empty err
sed -n '4,/^Timeline/p' out >drawn
cat >expected <<'END'
         Before                               After
node-a  A100-80GB
         0   1   2   3   4   5   6   7        0   1   2   3   4   5   6   7
  GPU 0 |w1             |...|...|...|     -> |w1             |w6         |
        |4g.40gb        |...|...|...|...|    |4g.40gb        |+3g.40gb       |

  GPU 1 |w2 |xxx|w3     |w4 |w5 |...|     -> |w2 |xxx|w3     |w4 |w5 |w7 |
        |1g.20gb|2g.20gb|1g |1g |...|...|    |1g.20gb|2g.20gb|1g |1g |+1g|xxx|

  GPU 2 |w6         |xxx|w7 |...|...|     -> |...|...|...|...|...|...|...|
        |-3g.40gb       |-1g|...|...|...|    |...|...|...|...|...|...|...|...|

  Compute slices above, memory below.  . free  x wasted  - leaves  + arrives

Steps
  Wave 1  2 steps at once
    1  move  w6  3g.40gb  node-a/2 at 0 -> node-a/0 at 4
    2  move  w7  1g.10gb  node-a/2 at 4 -> node-a/1 at 6

Timeline (an estimate)
END
same expected drawn
says 'Wave 1 2m 50s ####'
says 'at 0.25 GB/s, and creating or destroying an instance to take 5s.'
says 'Before 2 2 5 7 12 20 5 After 3 3 6 9 12 21 3'
says 'GPUs used 3 2 Workloads moved 2'
says 'Status: optimal Proved to have the fewest GPUs in use, then slices moved, then slices wasted.'
says 'Frees 1 GPU, leaving 2 in use. Takes 2 moves in 1 wave'

plan 0 compact c.yaml
json '[.version, .goal, .method, .status, .before.gpus_used, .after.gpus_used, .cost.moved_size]' \
    '[1,"compact","exact","optimal",3,2,5]'
json '.steps[0] | [.wave, .action, .workload, .from, .to]' \
    '[1,"move","w6",{"gpu":"node-a/2","start":0},{"gpu":"node-a/0","start":4}]'
json '[.after.compute_utilization, .headroom[0]]' '[92.9,{"profile":"7g.80gb","before":2,"after":3}]'

# Constraints and limits.
plan 0 initial c.yaml --drain node-a/1 --drain node-a/2 --cordon node-a/0
json '[.placements[] | select(.workload != "w1").gpu] | unique' '["node-a/3","node-a/4"]'
plan 1 initial c.yaml --drain node-a/2 --pin w7
json '[.after.stranded_size, .stranded_reasons[0].workloads]' '[1,["w7"]]'
run 1 plan initial "$data/leftovers.yaml" --drain closed
says 'The drain is not complete.'
says 'The drain does not move what runs with MIG off, on closed/1.'
plan 0 compact c.yaml --max-moves 0
json '[.status, .steps]' '["optimal",[]]'
plan 0 compact c.yaml --max-parallel 1
json '.steps | map(.wave)' '[1,2]'
plan 0 compact c.yaml --target-gpus 3
json .cost.moves 0
plan 1 make-room "$data/scattered.yaml" --max-waves 1
json .pending '["large"]'
plan 1 make-room "$data/scattered.yaml" --window 1m
json '.estimate.seconds <= 60' true
run 0 plan make-room "$data/scattered.yaml" --window 1h --max-waves 2
says 'Limits: at most 2 waves, a window of 1h.'
says 'after 1'
says 'Total 3m 35s ### Window 1h ####'
plan 0 compact c.yaml --load-rate 2 --partition-time 1m --time-limit 1m
json .estimate '{"seconds":140,"wave_seconds":[140],"load_rate":2,"partition_seconds":60}'

# What downtime would gain, and the gain.
run 0 plan reconfigure "$data/deadlock.yaml"
says 'Allowing downtime would give: 2 GPUs in use, 0 slices wasted (here 2), 3 slices moved (here 0).'
plan 0 reconfigure "$data/deadlock.yaml"
json '[.status, .downtime_gains, .bound.wastage, (.reason | test("downtime"))]' \
    '["feasible",true,0,true]'
plan 0 reconfigure "$data/deadlock.yaml" --allow-downtime
json '[.status, (.steps | map([.action, has("from"), has("to")]))]' \
    '["optimal",[["stop",true,false],["move",true,true],["start",false,true]]]'
run 0 plan joint "$data/staging.yaml"
has out '  staging'

# Pending workloads fail only the goals that place them.
run 1 plan initial "$data/scattered.yaml" --why large
says 'Still pending 3g.40gb large room but no legal start'
says '1 workload must move after the plan'
run 0 plan make-room "$data/scattered.yaml" --why large
says 'Room for large The plan places it, on node-a/0 at 4.'
run 0 plan compact "$data/staging.yaml"
says 'but compact places no pending workloads'
refuses '--why needs --format text or json' plan initial "$data/scattered.yaml" --why large \
    --format script

# Methods and their weights.
for method in rules first-fit load-balanced; do
    plan 0 compact c.yaml --method $method
    json '[.method, .status]' "[\"$method\",\"heuristic\"]"
done
refuses 'rules cannot honour --max-moves' plan compact c.yaml --method rules --max-moves 1
refuses '--wpm-gpu applies only to --method wpm' plan compact c.yaml --wpm-gpu 1
plan 0 compact c.yaml --method wpm
json .after.gpus_used 2
plan 0 compact c.yaml --method wpm --wpm-place 1000 --wpm-gpu 0 --wpm-waste 0 --wpm-migrate 5 \
    --wpm-repartition 5
json .cost.moves 0

# Without any time there is still a legal plan, and no false claim.
run 0 generate --gpus 400 -o big.yaml
plan 0 reconfigure big.yaml --time-limit 0
json '[.status, (.reason | test("time limit")), has("bound")]' '["feasible",true,true]'

plan 0 joint big.yaml --save saved.yaml
mv out first
plan 0 joint big.yaml
same first out
run 0 show saved.yaml --format json
json '[.placements, .pending, .metrics]' "$(jq -c '[.placements, .pending, .after]' first)"
refuses '--save needs a file of its own' plan compact c.yaml --save -
refuses '--save needs a file of its own' plan compact c.yaml --save x --output x

run 0 plan joint big.yaml
has out 'more steps; --all shows everything'
run 0 plan joint big.yaml --all
lacks out '--all'
[ "$(grep -cE '^ +[0-9]+  (move|place) ' out)" = "$(jq '.steps | length' first)" ] ||
    fail 'steps are missing'
