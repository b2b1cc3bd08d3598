#!/bin/sh
# Node resources, quotas, whole GPUs, the goal drain, --survive and patterns.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
cp "$data/resources.yaml" cluster.yaml

# Only c has the memory for chat. The pod that is pending does not fail the drain.
run 0 plan drain cluster.yaml --drain a --format json
json '[.status, (.steps[] | .workload, .to.gpu), .pending]' '["optimal","chat-1","c/0",["large"]]'
json '.nodes[2].left' '{"cpu":"3","memory":"80Gi"}'
run 1 plan drain cluster.yaml --drain a --cordon c
says 'lack memory (needs 48Gi, most free 40Gi)'
says 'no other place was found for chat-1; with one spare node of 1 A100-80GB, a is empty'

# Both copies count during a move, and a restart has only one.
run 1 plan drain cluster.yaml --drain b
says 'The quota search has no room for a second copy of rerank-1; with 1 more 2g.20gb in it'
run 0 plan drain cluster.yaml --drain b --allow-downtime --format json
json '[.steps[].action]' '["stop","start"]'

run 0 show cluster.yaml --why large
says 'Of 3 nodes, 3 have a free 3g.40gb but lack memory (needs 200Gi, most free 128Gi).'
says 'search 2g.20gb 0 of 1'
cp cluster.yaml odd.yaml
echo "  - {name: odd, profile: 1g.10gb, reason: \"0/3 nodes are available: 3 node(s) didn't match pod affinity rules.\"}" >>odd.yaml
run 0 show odd.yaml --format json
json '[.pending_reasons[].reason]' '["resources","not_modelled"]'

# A node that is handed back is no headroom, and no spare.
run 1 plan consolidate cluster.yaml --format json
json '[.nodes_freed, (.headroom[] | select(.profile == "3g.40gb") | .before, .after)]' '[["c"],3,2]'
json '[.warnings[].kind]' '["node_failure","zone_failure"]'
run 1 plan consolidate cluster.yaml --survive node --format json
json '[.nodes_freed, .warnings]' '[[],[]]'

run 1 plan drain cluster.yaml --drain a --pin 'ch*'
run 0 plan drain cluster.yaml --drain a --pin '*' --unpin chat
run 0 plan drain cluster.yaml --drain a --pin 'none*'
has err "'none*' matches no workload"

cat >policy.yaml <<'END'
nodes:
  - {name: "[ab]", cost: 30}
services:
  - {name: "ch*", pinned: true}
workloads:
  - {name: gone-*, load_seconds: 9}
END
run 1 plan drain cluster.yaml --drain a --policy policy.yaml --format json
json '[[.nodes[].cost], .stranded_reasons[0].reason]' '[[30,30,1],"pinned"]'
has err "'gone-*' matches no"
run 0 plan drain cluster.yaml --drain a --policy policy.yaml --unpin chat-1
sed 's/cost: 30/cost: dear/' policy.yaml >bad.yaml
refuses 'bad.yaml:2: ' show cluster.yaml --policy bad.yaml

# edited EDIT MESSAGE
edited() {
    sed "$1" cluster.yaml >bad.yaml
    refuses "$2" check bad.yaml
}
edited 's/64Gi/64GB/' 'bad.yaml:4: '
edited 's/cpu: 4,/cpu: -4,/' 'bad.yaml:10: '
edited 's/quota: search/quota: serach/' 'bad.yaml:11: '
has err "'search'"
# shellcheck disable=SC2016
edited '$s/name: large,/name: x, group: g,/;$a\  - {name: y, group: g, profile: 1g.10gb, requests: {cpu: 1}}' 'bad.yaml:17: '

cat >whole.yaml <<'END'
model: A100-80GB
nodes: [{name: a, gpus: 1}, {name: b, gpus: 2}]
services: [{name: big}]
workloads:
  - {name: big-1, service: big, profile: whole, gpu: a/0, start: 0}
idle:
  - {profile: whole, gpu: b/1, start: 0}
END
run 0 plan drain whole.yaml --drain a --format json
json '[.steps[0].to.gpu, .estimate.seconds]' '["b/1",330]'
run 0 plan drain whole.yaml --drain a --format script --output plan.sh
exits 0 sh plan.sh
has out 'start big-1 on b'
lacks out 'create a'
sed '/^idle/,$d' whole.yaml >taken.yaml
run 1 survive taken.yaml
says 'loses every replica of big'
run 0 plan drain taken.yaml --drain a --buy A100-80GB:1 --format mig-parted
has out 'mig-enabled: false'
lacks out '"whole"'

# A node is worth waiting for.
cat >jobs.yaml <<'END'
model: A30
nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}]
workloads:
  - {name: long, profile: 1g.6gb, gpu: a/0, start: 0, ends_in: 9h}
  - {name: short, profile: 1g.6gb, gpu: b/0, start: 0, ends_in: 1h}
END
run 0 plan consolidate jobs.yaml --wait 2h --format json
json '[.nodes_freed, .cost.waited_seconds]' '[["b"],3600]'

# A wait that only frees a GPU is not the shortest.
cat >waits.yaml <<'END'
model: A30
nodes: [{name: a, gpus: 2}, {name: b, gpus: 2}]
workloads:
  - {name: w1, profile: 1g.6gb+me, gpu: a/1, start: 0, ends_in: 40m}
  - {name: w2, profile: 1g.6gb+me, gpu: b/1, start: 0, ends_in: 20m}
  - {name: w3, profile: 2g.12gb, gpu: b/0, start: 2}
  - {name: w4, profile: 2g.12gb+me, gpu: b/0, start: 0, ends_in: 0s}
  - {name: w5, profile: 1g.6gb+me}
END
run 0 plan joint waits.yaml --wait 50m --max-moves 1 --max-waves 1 --format json
json '[.status, .cost.waited_seconds]' '["optimal",0]'
