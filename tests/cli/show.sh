#!/bin/sh
# show and check.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

run 0 check "$data/leftovers.yaml"
has out 'valid: 3 nodes, 4 GPUs, 11 workloads (7 pending)'
sed 's/start: 4}/start: 3}/' "$data/compaction.yaml" >bad.yaml
refuses 'bad.yaml:11: ' check bad.yaml
grep -q '^bad.yaml:11: ' err || fail "the message does not begin with its place: $(cat err)"
refuses 'bad.yaml:11: ' show bad.yaml
refuses 'missing.yaml' check missing.yaml

run 0 show "$data/compaction.yaml" --pin w3 --cordon node-a/2 --drain node-a/4
cat >expected <<'END'
1 node, 5 GPUs, 7 workloads

node-a  A100-80GB
         0       1       2       3       4       5       6       7
  GPU 0 |w1                             |.......|.......|.......|
        |4g.40gb                        |.......|.......|.......|.......|

  GPU 1 |w2     |xxxxxxx|w3             |w4     |w5     |.......|
        |1g.20gb        |*2g.20gb       |1g.10gb|1g.10gb|.......|.......|

  GPU 2 |w6                     |xxxxxxx|w7     |.......|.......|
 cordon |3g.40gb                        |1g.10gb|.......|.......|.......|

  GPU 3  empty
  GPU 4  empty  drained

  Compute slices above, memory below.  . free  x wasted  * pinned

Headroom  how many more of any one profile fit
  7g.80gb  4g.40gb  3g.40gb  2g.20gb  1g.20gb  1g.10gb  1g.10gb+me
        1        1        3        4        7       11           3

Metrics
  GPUs used                    3
  Nodes used                   1
  Compute slices wasted        2
  Memory slices wasted         0
  Compute utilization      61.9%
  Memory utilization       62.5%
  Slices available            11
  Slices pending               0
  Slices on drained GPUs       0
END
same expected out

run 0 show "$data/fleet.yaml"
says 'rtx RTX-PRO-6000 0 3 6 9 GPU 0 |render |'
run 0 show "$data/fleet.yaml" --format json
json '.gpus[0]' '{"gpu":"rtx/0","model":"RTX-PRO-6000","uuid":"GPU-0a1b","drained":true}'
json '.placements[2]' '{"workload":"chat","profile":"3g.48gb","gpu":"h20/0","start":0}'
json '[.version, .pending, .metrics.gpus_used, .metrics.stranded_size]' '[1,[],3,6]'

run 0 show "$data/leftovers.yaml"
says 'GPU 1 used whole, with MIG off'
says 'On drained GPUs 1g.10gb billing on leaving/0 it is pinned'
says '7g.80gb huge-1, huge-2 no room'
says '3g.40gb awkward room but no legal start'
says 'video the +me limit'
says 'foreign no such profile here'
says 'llama weights: 7B parameters x 2 bytes (fp16) = 14.0 GB'
says 'KV cache: 2 x 32 layers x 4096 x 2 bytes x 4096 tokens = 2.1 GB'
run 0 show "$data/leftovers.yaml" --format json
json '[.pending_reasons[] | .workloads[0] + " " + .reason] | join(",")' \
    '"huge-1 no_room,awkward no_legal_start,video media_limit,foreign no_such_profile,barred gpus_closed,llama fits"'
json '.stranded_reasons | map(.reason)' '["pinned","no_legal_start"]'
json '.sizing | map([.workload, .model, .profile])' '[["llama","A100-80GB","1g.20gb"]]'
json '.headroom[] | select(.profile == "1g.10gb")' '{"profile":"1g.10gb","count":5}'

# An LLM has another profile on each model.
cat >llm.yaml <<'END'
nodes: [{name: a, gpus: [H100-80GB, RTX-PRO-6000]}]
workloads: [{name: chat, llm: {parameters: 16B, precision: fp16}}]
END
run 0 show llm.yaml
says '2g.48gb chat it would fit on a/0, as a 3g.40gb'
says 'on RTX-PRO-6000: 2g.48gb holds 42.2 GB after a 12% margin on H100-80GB: 3g.40gb'

run 0 show "$data/scattered.yaml" --why large
says 'Room for large Of 1 node, 1 has the slices free, but not where a 3g.40gb may start. 1 workload must move, and no fewer will do. Wave 1 1 move c'
run 0 show "$data/scattered.yaml" --why large --format json
json '.why[] | [.workload, .placed, .status, .cost.moves, .steps[-1].to.start]' \
    '["large",true,"optimal",1,4]'
run 0 show "$data/leftovers.yaml" --why huge-1 --why llama
says 'No moves can make room for it. huge-1 stays pending: no room was found for it; with one spare node'
says '1 has a free 1g.20gb and all else that it needs. It fits without any move.'
refuses "'a' is running already" show "$data/scattered.yaml" --why a

# A name that is cut in its block is given in full below.
run 0 plan initial "$data/names.yaml" --save placed.yaml
harmless out
run 0 show placed.yaml
harmless out
has out '日本語のとても長い名前のモデル'
run 0 show placed.yaml --format json
harmless out
json '.placements[2].workload == "two\nlines \u001b[31mred\u202e\t%s\\n"' true

run 0 generate --gpus 400 --used 100 --pending 0 -o big.yaml
run 0 show big.yaml
says 'and 272 more GPUs; --all shows everything'
run 0 show big.yaml --all
[ "$(grep -c '^  GPU [0-7] |' out)" = 400 ] || fail 'GPUs are missing'
