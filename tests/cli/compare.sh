#!/bin/sh
# compare and tradeoff.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

run 0 compare reconfigure "$data/compaction.yaml" --format json
json '[.goal, .before.gpus_used, (.methods | map(.method))]' \
    '["reconfigure",3,["exact","wpm","rules","first-fit","load-balanced"]]'
mv out compared
for method in exact rules load-balanced; do
    run 0 plan reconfigure "$data/compaction.yaml" --method $method --format json
    json '[.status, .after, .cost]' \
        "$(jq -c ".methods[] | select(.method == \"$method\") | [.status, .after, .cost]" compared)"
done

run 0 compare reconfigure "$data/compaction.yaml"
grep -q '^  exact  *2\* #' out || fail 'the best is not marked'
grep -q '^  now  *3  #' out || fail 'the starting point is missing'
says 'Status exact optimal'
says 'Zero for all: Slices pending;'

run 0 compare compact "$data/compaction.yaml" --max-moves 1
says 'rules refused method rules cannot honour --max-moves'
run 0 compare compact "$data/compaction.yaml" --max-moves 1 --format json
json '.methods | map(.status)' '["optimal","refused","refused","refused","refused"]'

run 0 tradeoff "$data/compaction.yaml" --format json
json '[.gpus_before, .sampled, (.points | map([.gpus_used, .moved_size, .moves, .waves]))]' \
    '[3,false,[[3,0,0,0],[2,5,2,1]]]'
run 0 tradeoff "$data/compaction.yaml"
says 'Slices moved 5 | o | 3 | | | 0 | o +'
says '0 3 0 0 0 0s optimal 1 2 5 2 1 2m 50s optimal'
run 0 tradeoff "$data/compaction.yaml" --max-moves 0
says 'No plan was found that frees any.'

# --target-gpus gives each point's plan.
run 0 generate --gpus 16 -o small.yaml
run 0 tradeoff small.yaml --format json
json '.points | length > 2' true
jq -r '.points[] | "\(.gpus_used) \(.moved_size)"' out >points
while read -r gpus moved; do
    run 0 plan compact small.yaml --target-gpus "$gpus" --format json
    json '[.after.gpus_used, .cost.moved_size]' "[$gpus,$moved]"
done <points

run 0 generate --gpus 2000 --no-me -o large.yaml
run 0 tradeoff large.yaml
says 'The curve is sampled'
