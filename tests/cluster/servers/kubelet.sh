#!/bin/sh
# A stand-in for every kubelet. A pod that has a node runs, and a moment later is Ready, unless its
# label "app" is in the file $SERVERS/never-ready. One that is deleted goes after a moment too.
# shellcheck source=tests/cluster/servers/api.sh
. "$(dirname "$0")/api.sh"

while :; do
    watch pods | jq --unbuffered -r 'select(.type != "DELETED") | .object | select(.spec.nodeName) |
        "namespaces/\(.metadata.namespace)/pods/\(.metadata.name) \(.metadata.uid) \(.metadata.labels.app // "none") " +
        if .metadata.deletionTimestamp then "go"
        elif .status.phase == "Pending" then "False"
        elif .status.phase == "Running" and (.status.conditions | any(.type == "Ready" and .status == "False")) then "True"
        else empty end' | while read -r pod uid app next; do
        {
            [ "$next" = False ] || sleep 0.3
            if [ "$next" = go ]; then
                api "$pod" -X DELETE -H 'Content-Type: application/json' \
                    -d "{\"gracePeriodSeconds\": 0, \"preconditions\": {\"uid\": \"$uid\"}}"
            elif [ "$next" = False ] || ! grep -qx "$app" "$SERVERS/never-ready" 2>/dev/null; then
                merge "$pod/status" "{\"metadata\": {\"uid\": \"$uid\"}, \"status\": {\"phase\": \"Running\",
                    \"conditions\": [{\"type\": \"Ready\", \"status\": \"$next\", \"lastTransitionTime\": \"$(date -u +%FT%TZ)\"}]}}"
            fi
        } &
    done
    sleep 0.5
done
