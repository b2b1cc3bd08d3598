# shellcheck shell=sh disable=SC2016,SC2154

# Devices under DRA. The scheduler takes the first that is free, so all others are held for a moment,
# by claims in a namespace whose quota is no tenant's.

find_hold_space() {
    hold_space=${MIGPLAN_NAMESPACE:-migplan}
    [ -n "${MIGPLAN_NAMESPACE-}" ] || kubectl get namespace migplan >/dev/null 2>&1 || hold_space=default
}

# dra_devices NODE: prints "device API POOL NAME GPU-UUID PROFILE GPU START COUNTER..." for each MIG
# device. Older drivers name one gpu-GPU-mig-ID-START-SIZE, and newer ones end with the start.
dra_devices() (
    list=$(kubectl get resourceslices --field-selector "spec.nodeName=$1,spec.driver=gpu.nvidia.com" -o go-template='
        {{- range .items}}{{$slice := .}}{{range .spec.devices}}{{$name := .name}}{{with or .basic .}}
        {{- if .attributes.profile}}device {{$slice.apiVersion}} {{$slice.spec.pool.name}} {{$name}}
        {{- " "}}{{or .attributes.parentUUID.string "none"}} {{.attributes.profile.string}}
        {{- range .consumesCounters}}{{range $counter, $_ := .counters}} {{$counter}}{{end}}{{end}}
        {{- "\n"}}{{end}}{{end}}{{end}}{{end}}') || exit
    printf '%s\n' "$list" | awk 'NF { n = split($4, part, "-"); $6 = $6 " " part[2] " " part[part[4] ~ /^[0-9]+$/ ? 5 : n]; print }'
)

# dra_offered NODE: prints how many devices of each profile a node has, as in "1g.10gb=4 3g.40gb=2".
dra_offered() {
    dra_devices "$1" | awk '{ n[$6]++ } END { for (name in n) print name "=" n[name] }' |
        tr + . | LC_ALL=C sort | paste -s -d ' ' -
}

# dra_choose NODE GPU:START:PROFILE...: prints API POOL DEVICE for free devices that together leave
# the scheduler no choice but those. Exit code 2 means that one of those is taken, or that a pod
# beside it is still going away.
dra_choose() (
    node=$1
    shift
    facts=$(dra_devices "$node" && dra_claims && list_pods -A --field-selector "spec.nodeName=$node" |
        awk -F '|' "$pod_functions"'is_live() { print "pod " $1 "/" $2 }') || exit 1
    printf '%s\n' "$facts" | awk -v wanted=" $* " '
        function use(d, i, parts) { for (i = split(slices[d], parts); i; i--) used[gpu[d], parts[i]] = 1 }
        function is_free(d, i, parts) {
            for (i = split(slices[d], parts); i; i--) if ((gpu[d], parts[i]) in used) return 0
            return !(d in holder)
        }
        function hold(d) { print api, pool, d; use(d) }
        $1 == "device" {
            api = $2; pool = $3; d = names[++count] = $4; plain[d] = $6 !~ /[+-]/; gpu[d] = $7
            for (i = 9; i <= NF; i++) if ($i ~ /^memory-?[sS]lice/) { slices[d] = slices[d] " " $i; size[d]++; dynamic = 1 }
            if (size[d] > size[largest[gpu[d]]]) largest[gpu[d]] = d
            if (index(wanted, " " $5 ":" $8 ":" $6 " ") || index(wanted, " " $7 ":" $8 ":" $6 " ")) {
                want[d] = 1; target[gpu[d]] = 1; found++
            }
        }
        $1 == "claim" && $2 == pool { holder[$3] = $4; use($3) }
        $1 == "pod" { running[$2] = 1 }
        END {
            if (found != split(wanted, part, " ")) { print "the node offers no such device" >"/dev/stderr"; exit 1 }
            for (d in want) if (!is_free(d)) { print d " is taken" >"/dev/stderr"; exit 2 }
            for (d in holder) if ((gpu[d] in target || !dynamic) && holder[d] != "" && !(holder[d] in running)) {
                print holder[d] " is still giving up " d >"/dev/stderr"; exit 2
            }
            for (d in want) use(d)
            for (i = 1; i <= count; i++) {
                d = names[i]
                if (d in want || d in holder) continue
                if (!dynamic || (gpu[d] in target ? size[d] == 1 && plain[d] && is_free(d) : d == largest[gpu[d]])) hold(d)
            }
        }'
)

# hold_slices NAME NODE GPU:START:PROFILE...: claims all that is free on the node but those devices.
hold_slices() (
    space=$hold_space name=$1
    shift
    choice=$(dra_choose "$@") || exit
    printf '%s\n' "$choice" | awk 'NF {
            api = $1
            results = results (n++ ? "," : "") "{\"request\":\"hold\",\"driver\":\"gpu.nvidia.com\",\"pool\":\"" $2 "\",\"device\":\"" $3 "\"}"
            if (n == 32) { print ++claim, api, n, results; n = 0; results = "" }
        } END { if (n) print ++claim, api, n, results }' | while read -r number api count results; do
        request="deviceClassName: mig.nvidia.com, count: $count"
        [ "${api#*/}" = v1beta1 ] || request="exactly: {$request}"
        printf '%s\n' "apiVersion: $api" 'kind: ResourceClaim' \
            "metadata: {name: $name-$number, labels: {migplan/hold: $name}}" \
            "spec: {devices: {requests: [{name: hold, $request}]}}" | kubectl -n "$space" create -f - &&
            kubectl -n "$space" patch resourceclaim "$name-$number" --subresource status --type merge \
                -p "{\"status\": {\"allocation\": {\"devices\": {\"results\": [$results]}}}}" || exit 1
    done
)

# release_slices NAME
release_slices() {
    kubectl -n "$hold_space" delete resourceclaims -l "migplan/hold=$1"
}

# dra_placed NODE NAMESPACE POD: prints GPU:START:PROFILE for each device that a pod has.
dra_placed() {
    { dra_devices "$1" && dra_claims; } | awk -v pod="$2/$3" '
        $1 == "device" { slot[$3, $4] = $5 ":" $8 ":" $6 } $1 == "claim" && $4 == pod { print slot[$2, $3] }'
}

# restart_dra_plugin NODE: it finds static instances only when it starts.
restart_dra_plugin() {
    kubectl get pods -A --field-selector "spec.nodeName=$1" \
        -o jsonpath='{range .items[*]}{.metadata.namespace} {.metadata.name}{"\n"}{end}' |
        awk '/nvidia/ && $2 ~ /kubelet-plugin/' | while read -r space pod; do
        kubectl -n "$space" delete pod "$pod" --wait=false
    done
}
