#!/bin/sh
# Whole nodes: static ones, consolidate, --buy and roll, in every format.
# Backticks in single quotes are Markdown's.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
fleet=$data/services.yaml
static=$data/static.yaml

run 0 show "$static"
says 'Assumed for b: the starts and the model.'
says 'a A100-80GB gpu-operator'
has out '|=======================|'
run 0 show "$static" --format json
json '.idle[0]' '{"profile":"3g.40gb","gpu":"a/0","start":4}'

run 0 plan make-room "$static" --format json --save after.yaml
json '.steps[1]' '{"wave":2,"action":"repartition","node":"a","instances":[{"profile":"7g.80gb","gpu":"a/0","start":0}]}'
json '[[.warnings[].kind], .assumptions[1]]' '[["taints"],{"node":"b","assumed":["starts","model"]}]'
run 0 show after.yaml --format json
json '[.idle, .pending]' '[[],[]]'
run 0 plan make-room "$static"
says 'a gpu-operator, in wave 2 Layout GPU 0: 1 x 7g.80gb First small moves to b'
run 0 plan make-room "$static" --format markdown
has out 'Assumed for b: the starts and the model.'
has out 'The layout to reach is: GPU 0: 1 x 7g.80gb.'
sed -n '/^way_back/,$p' out >back
has back '"3g.40gb": 2'
run 0 plan make-room "$static" --format mig-parted
has out '# Assumed for b'
says 'Apply it in wave 2, while the node is empty: first small # moves to b.'
has out '"7g.80gb": 1'
run 0 plan compact "$static" --max-moves 0 --format mig-parted
[ "$(grep -c '"3g.40gb": 2' out)" = 2 ] || fail 'idle instances are not kept'
sed 's/assumed: \[starts\]/assumed: [model]/' "$static" >guess.yaml
run 0 plan make-room guess.yaml --format json
json '[.warnings[].kind]' '["assumed_hardware","taints"]'

# A node with a manager gets no nvidia-smi command. A live one's assumed starts are checked first.
for manager in gpu-operator dra-static slurm static dra-dynamic hami das; do
    sed "s/^manager: .*/manager: $manager/" "$static" >managed.yaml
    run 0 plan make-room managed.yaml --format markdown
    lacks out 'nvidia-smi mig -i'
    case $manager in
    dra-dynamic | hami | das) has out '**Some starts were assumed.**' ;;
    *) lacks out 'assumed start' ;;
    esac
    case $manager in hami | das) has out 'The script checks each pod' ;; *) lacks out 'can be told' ;; esac
    run 0 plan make-room managed.yaml --format script
    lacks out 'nvidia-smi mig -i'
    mv out plan.sh
    exits 0 shellcheck plan.sh
    exits 0 sh plan.sh
    has out 'move small from a/0 to b/0'
done

run 0 plan consolidate "$fleet"
says 'falls from 40 to 6.5, which saves 33.5.'
says 'can be handed back: a and c, worth 40.'
run 0 plan consolidate "$fleet" --format json
json '[.nodes_freed, .nodes_unused]' '[["a","c"],[]]'
run 0 tradeoff "$fleet" --by cost --format json
json '[.metric, .before, .points[-1].value]' '["node_cost",40,6.5]'
run 0 tradeoff "$fleet" --by nodes
says 'Nodes freed against memory slices moved 2 nodes in use now.'
refuses 'drop --target-cost' tradeoff "$fleet" --by cost --target-cost 5

{
    cat "$data/jobs.yaml"
    echo '  - {name: more, profile: 7g.80gb, replicas: 3}'
} >demand.yaml
run 0 plan make-room demand.yaml --buy A100-80GB:2:7.5 --save bought.yaml
says 'Buys 2 nodes of 2 x A100-80GB for 15: new-1 and new-2.'
run 0 check bought.yaml
has out '5 nodes, 7 GPUs, 6 workloads'
run 0 plan initial demand.yaml --buy A100-80GB:4 --format json
json .nodes_bought '[{"node":"new-1","model":"A100-80GB","gpus":4,"cost":4}]'
run 0 compare initial demand.yaml --buy A100-80GB:4 --format json
json '[.methods[] | select(.status != "refused").cost.purchase_cost]' '[4]'
run 1 plan make-room demand.yaml --buy A30:4
says 'no node on offer would help'

run 0 plan roll "$fleet" --window 20m --format json
json '[.steps[] | select(.action == "maintain").node] | sort' '["a","b","c"]'
json '[.least_rounds, (.windows | length), ([.windows[].seconds] | add) == .estimate.seconds]' '[3,3,true]'
run 0 plan roll "$fleet" --window 20m
says 'Maintains 3 nodes in 3 rounds.'
says 'the lower bound is 3 rounds, which this plan meets. Needs 3 windows of 20m; in the first: '
run 0 plan roll "$fleet" --window 20m --format markdown
has out '**Window 2 ends here.**'
has out 'Maintain `b`. **This cannot be undone.**'
run 0 plan roll "$fleet" --maintain west --max-down 2
says 'Round 1, wave 2: '
says 'Maintains 2 nodes in 1 round.'
run 1 plan roll "$fleet" --pin api-2 --format json
json '[.nodes_left_out, (.remedies[0] | .blocker, .fix)]' '[["c"],"api-2","unpin"]'

for command in plan compare; do
    refuses '--maintain applies only to the goal roll' $command compact "$fleet" --maintain a
    refuses '--max-down applies only to the goal roll' $command compact "$fleet" --max-down 1
    refuses '--max-down must be' $command roll "$fleet" --max-down 0
    refuses "'a/1' is a GPU; name a" $command roll "$fleet" --maintain a/1
    refuses 'needs a goal that drains or places pending' $command compact "$fleet" --buy A30:1
    refuses "unknown model 'H100-80G'" $command joint "$fleet" --buy H100-80G:8
    refuses 'COST must be' $command joint "$fleet" --buy A30:1:-2
done
refuses '--maintain-time applies only to the goal roll' tradeoff "$fleet" --maintain-time 10m
refuses 'does not take --buy' tradeoff "$fleet" --buy A30:1

# The short names that a report shows can be typed back.
cloud=$TOP/scenarios/cloud.yaml
run 1 plan initial "$cloud" --drain ip-10-0-43-18.eu-central-1.compute.internal --pin media/whisper-1
mv out whole
run 1 plan initial "$cloud" --drain 43-18 --pin whisper-1
same whole out

# A restart is not down while another node is maintained.
cat >restart.yaml <<'END'
{model: A30, nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}], services: [{name: index, max_surge: 0}],
 workloads: [{name: index-0, service: index, profile: 1g.6gb, gpu: a/0, start: 0}]}
END
run 0 plan roll restart.yaml --allow-downtime --format json
json '[.steps[] | [.wave, .action]] | sort' '[[1,"maintain"],[2,"stop"],[3,"maintain"],[3,"start"]]'
