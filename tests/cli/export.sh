#!/bin/sh
# migplan export: a plan's JSON gives the bytes that plan prints, and what is no plan is refused.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

# agrees CODE FORMATS ARGUMENT...: leaves the plan in plan.json.
agrees() {
    status=$1 formats=$2
    shift 2
    run "$status" plan "$@" --format json --output plan.json
    for format in $formats; do
        run "$status" plan "$@" --format "$format"
        mv out planned
        run "$status" export plan.json --format "$format"
        same planned out
    done
}
all='text json markdown script mig-parted configmap'

agrees 0 "$all" make-room "$data/static.yaml"
agrees 0 "$all" make-room "$data/static.yaml" --buy A100-80GB:1:2.5 --max-moves 0
agrees 0 "$all" roll "$data/services.yaml" --window 20m
agrees 0 "$all" consolidate "$TOP/scenarios/smaller-bill.yaml" --survive node
agrees 0 'text json' consolidate "$TOP/scenarios/smaller-bill.yaml"
has plan.json node_failure
agrees 1 "$all" drain "$data/jobs.yaml" --drain a --drain b
has plan.json '"fix": "wait"'
agrees 1 'text json' initial "$data/leftovers.yaml" --why huge-1
agrees 0 'text json' compact "$data/names.yaml"
agrees 1 'text json' make-room "$TOP/tests/data/import/dra/dynamic-claims.json" --drain worker-2 --buy A100-80GB:2
has plan.json '"notes"'

# A plan that ran out of time cannot be made twice, but its JSON can.
run 0 generate --kind services --gpus 200 -o large.yaml
"$MIGPLAN" plan joint large.yaml --time-limit 0.01 --format json >plan.json || :
"$MIGPLAN" export plan.json --format json >again.json || :
same plan.json again.json

run 0 plan joint "$data/staging.yaml" --format json --output plan.json
jq -S . plan.json >sorted.json
run 0 export sorted.json --format json
same plan.json out
for edit in '.steps[0].to.start += 1' '.steps |= .[:-1]' '.steps += .steps[:1]' '.placements[0].start += 1' \
    '.placements |= .[1:]' '.pending += ["x"]' '.status = "heuristic"'; do
    jq "$edit" plan.json >edited.json
    refuses "differs from the plan under 'saved'" export edited.json
    grep -q '^edited.json:[0-9][0-9]*: ' err || fail 'the line is missing'
done
sed 's/wave: 1,/wave: 2,/' plan.json >edited.json
refuses 'does not match its checksum' export edited.json
head -c 2000 plan.json >short.json
refuses 'short.json:' export short.json
run 0 show "$data/staging.yaml" --format json --output shown.json
run 0 export plan.json --format script --output plan.sh
: >empty.json
for file in shown.json plan.sh empty.json "$data/staging.yaml"; do
    refuses ':1: this is not a plan' export "$file"
done
refuses 'holds its own cluster' export plan.json "$data/staging.yaml"
refuses '--drain applies only to the FILE' export plan.json --drain a
refuses 'would overwrite the input' export plan.json --output plan.json

# The JSON holds a scenario with a saved plan. Once that is edited, it is no longer proved.
jq -j '.saved.scenario[]' plan.json >saved.yaml
run 0 export saved.yaml --format script
same plan.sh out
run 0 export saved.yaml --format json
json .status '"optimal"'
sed '1a\
name: other' saved.yaml >edited.yaml
run 0 export edited.yaml --format json
json .status '"feasible"'
sed 's/wave: 1, action: move, workload: [^,]*/wave: 1, action: move, workload: nobody/' saved.yaml >edited.yaml
refuses "the cluster has no workload 'nobody'" export edited.yaml
refuses 'choose one with --plan NAME' export "$TOP/tests/compat/plans-v1.yaml" --plan absent

# The JSON of 0.2 and before has no cluster.
cp "$TOP"/tests/compat/plan-* .
run 0 export plan-0.2.json
has out 'move chat-1 from old/0 at 0 (4g.40gb) to new/0 at 0'
run 1 export plan-v1.json --format json
same plan-v1.json out
refuses 'plan-0.2.json:1: the script format cannot be written: this plan lacks' export plan-0.2.json --format script
run 0 export plan-0.2.json plan-0.2.yaml --format json
json '[.status, .steps]' "$(jq -c '["feasible", .steps]' plan-0.2.json)"
run 1 export plan-v1.json plan-v1.yaml --format script
refuses 'that this plan was made from' export plan-0.2.json plan-v1.yaml
