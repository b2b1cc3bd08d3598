#!/bin/sh
# A step makes the same few changes however many steps there are. PODS sets their number.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

count=${PODS:-20}
nodes=$(((count + 55) / 56))
for number in $(seq $nodes); do plugin_node "old-$number" 8 1g.10gb=56; done | create
owner Deployment embed "$count" 1g.10gb | jq '.spec.strategy.rollingUpdate.maxSurge = "100%"' | create
eventually is "$count" count_ready
for number in $(seq $nodes); do plugin_node "new-$number" 8 1g.10gb=56; done | create
watch_for_dips
take_stock
# shellcheck disable=SC2046 # plain words
plan drain $(seq $nodes | sed 's/^/--drain=old-/')
: >calls
: >changes
apply 0 --timeout 600
verdict 'done'
no_dip
check '' leftovers
# Create, mark and hand over; and for the whole run, to protect and to cordon, and their undoing.
[ "$(wc -l <changes)" -le $((3 * count + 4)) ] || fail "$(wc -l <changes) changes"
echo "measured: $count moves called kubectl $(wc -l <calls) times, and $(wc -l <changes) of those changed something"
