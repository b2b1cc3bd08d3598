#!/bin/sh
# Fills 16 GPUs under dynamic DRA to about 92%, in random order, and carries out make-room for the
# pods that the scheduler alone leaves waiting. SEEDS='1 2 3 4 5' makes the figures in the manual.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

random() {
    state=$(((state * 1103515245 + 12345) % 2147483648))
    number=$((state / 65536 % $1))
}

# Services of one to three replicas, until they ask for 118 of the 128 memory slices.
services() {
    state=$1 left=118 count=0
    while [ $left -gt 0 ]; do
        random 10
        case $number in
        0 | 1 | 2) profile=1g.10gb size=1 ;;
        3) profile=1g.20gb size=2 ;;
        4 | 5) profile=2g.20gb size=2 ;;
        6 | 7) profile=3g.40gb size=4 ;;
        8) profile=4g.40gb size=4 ;;
        9) profile=7g.80gb size=8 ;;
        esac
        random 3
        [ $((size * (number + 1))) -le $left ] || continue
        left=$((left - size * (number + 1))) count=$((count + 1))
        owner Deployment "service-$count" $((number + 1)) "claim:$profile"
    done
}

has_settled() {
    is "$total" pods "map(($ready), select(any(.status.conditions[]?; .reason == \"Unschedulable\"))) | length"
}

dra_class
for seed in ${SEEDS:-1}; do
    empty_cluster
    {
        for name in a b c d; do dra_node $name 4; done
        for profile in 1g.10gb 1g.20gb 2g.20gb 3g.40gb 4g.40gb 7g.80gb; do claim_template $profile $profile; done
    } | create
    services "$seed" >services.json
    total=$(jq -s 'map(.spec.replicas) | add' services.json)
    create <services.json
    eventually has_settled
    sleep 3
    eventually has_settled
    watch_for_dips
    take_stock
    plan make-room
    [ -n "${SEEDS-}" ] || [ "$(jq .cost.moves plan.json)" -gt 0 ] || fail 'the scheduler left nothing to do'
    : >calls
    apply 0
    check "$total" count_ready
    left_tidy ''
    verdict 'done'
    no_dip
    # verify has compared each GPU and start. So does this, without it.
    run 0 show now.dump --format json
    json '[.placements[] | [.service, .gpu, .start]] | sort' "$(jq -c '[.placements[] | [.service, .gpu, .start]] | sort' plan.json)"
    jq -r --arg seed "$seed" --arg calls "$(wc -l <calls)" '"measured: seed \($seed): \(.before.pending_size) of 128 slices waited, and " +
        "\(.after.pending_size) after \(.cost.moves) moves (\(.steps | length) steps, \(.cost.waves) waves, \($calls) calls of kubectl)"' plan.json
done
