#!/bin/sh
# On the production-like cluster, with the least roles, while one service scales up and down and
# another's pods are deleted at random: a drain, its rollback, a roll and a consolidation.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

churn() {
    for turn in $(seq 1000); do
        [ ! -e calm ] || break
        kubectl -n ml scale deployment noisy --replicas $((1 + turn % 3)) >/dev/null
        sleep 2
        pod=$(pods '.[] | select(.metadata.labels.app == "embed").metadata.name' | shuf -n 1)
        api "namespaces/ml/pods/$pod" -X DELETE >/dev/null
        sleep 2
    done
}

steady_services() {
    pods 'map(select(.metadata.deletionTimestamp == null) | [.metadata.labels.app, .spec.nodeName] |
        select(.[0] | IN("embed", "noisy") | not) | join("@")) | sort | join(" ")'
}

gpu_pods_on() {
    pods "map(select(.spec.initContainers and (.spec.nodeName | IN($1)))) | length"
}

restless='embed|noisy'
# shellcheck disable=SC2016
echo 'maintain_node() { echo "$1" >>maintained; }' >hooks.sh
for manager in '' dra; do
    empty_cluster
    production_cluster "${SEED:-1}" $manager
    watch_for_dips
    kubectl -n ml get deployments --watch -o 'jsonpath={.metadata.name} {.status.conditions[?(@.type=="Available")].status}{"\n"}' >available &
    available=$!
    rm -f calm maintained
    churn &
    churner=$!

    take_stock
    nodes_to_empty >nodes
    node=$(head -n 1 nodes)
    before=$(steady_services)
    plan drain --drain "$node"
    apply 0
    check 0 gpu_pods_on "\"$node\""
    script 0 --rollback
    check "$before" steady_services
    left_tidy ''

    take_stock
    # shellcheck disable=SC2046 # plain words
    plan roll $(tail -n 3 nodes | sed 's/^/--maintain=/')
    apply 0 --hooks hooks.sh
    check "$(tail -n 3 nodes | sort)" sort maintained
    left_tidy ''

    take_stock
    plan consolidate --time-limit 5 --max-moves 12 --max-repartitions 0
    apply 0
    check 0 gpu_pods_on "$(jq -r '.nodes_freed | map(tojson) | join(",")' plan.json)"
    left_tidy "$(jq -r '.nodes_freed | sort | join(" ")' plan.json)"

    touch calm
    wait $churner
    kill $available
    no_dip
    has available 'chat True'
    ! grep -v '^noisy ' available | grep False || fail 'a Deployment was unavailable'
    check '' items events '.[] | select(.reason == "Preempted" or (.reason == "FailedScheduling" and
        (.message | test("migplan/closed")) and (.message | test("NodeAffinity") | not))) | .message'
done
