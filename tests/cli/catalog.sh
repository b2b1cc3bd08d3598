#!/bin/sh
# models and generate.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

run 0 models
says 'A30 4/4 1g.6gb 4g.24gb captured captured'
says 'H800-80GB 7/8 1g.10gb 7g.80gb inferred inferred'
run 0 models 'NVIDIA A100-SXM4-40GB'
says '3g.20gb 9 3/4 [0x ][4 ]'
says '1g.5gb 19 1/1 [0 ][1 ][2 ][3 ][4 ][5 ][6x ]'
run 0 models rtx-pro-6000
says '1g.24gb 14 1/1 [0 ][3 ][6 ][9 ]'
says '+me.all shares its GPU with -me instances only'
run 0 models H200-141GB
says 'Placements inferred'
refuses 'did you mean A100-40GB or A100-80GB?' models A100
run 0 models RTX-PRO-6000 --format json
json '.models[].profiles[] | select(.profile == "2g.48gb")' \
    '{"profile":"2g.48gb","id":5,"compute":2,"memory":2,"starts":[0,6]}'

run 0 models --format json
for model in $(jq -r '.models[].model' out); do
    run 0 models "$model"
    ! grep -q '.\{81\}' out || fail 'a line is too long'
    run 0 generate --model "$model" -o cluster.yaml
    run 0 show cluster.yaml --format json
    json '.gpus | [length, (map(.model) | unique)]' "[8,[\"$model\"]]"
done

run 0 generate --gpus 80 --seed 18446744073709551615
mv out first
has first '+me'
run 0 generate --gpus 80 --seed 18446744073709551615
same first out
run 0 generate --gpus 80 --seed 2
[ "$(grep gpu: out)" != "$(grep gpu: first)" ] || fail 'the seed has no effect'
run 0 generate --gpus 80 --no-me --gpus-per-node 4 --used 100 --pending 0 -o cluster.yaml
run 0 show cluster.yaml --format json
json '[.metrics.gpus_used, .metrics.nodes_used, .pending, any(.placements[]; .profile | test("me"))]' \
    '[80,20,[],false]'
refuses '--gpus must be a whole number from 1 to' generate --gpus 2000000000
refuses '--used must be' generate --used 101
refuses '--seed must be' generate --seed -1
refuses 'unknown model' generate --model T4
