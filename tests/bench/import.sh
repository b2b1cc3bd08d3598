#!/bin/sh
# Times the import of a synthetic Kubernetes dump. $1 is the build directory. NODES in the
# environment makes it smaller or larger: 375 gives about 210 MB, and 3570 gives 2 GB.
set -eu
migplan=$1/migplan
measure=$1/tests/bench/measure
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Each node has 8 GPUs, 28 pods on MIG instances and 12 other pods. Each Deployment has 4 replicas,
# an anti-affinity and a budget.
awk -v nodes="${NODES:-375}" '
function item(kind, name, metadata, rest) {
    printf "%s{\"apiVersion\": \"v1\", \"kind\": \"%s\",\n", items++ ? ",\n" : "", kind
    printf " \"metadata\": {\"name\": \"%s\", \"creationTimestamp\": \"2026-11-09T08:00:00Z\"%s},\n %s}",
        name, metadata, rest
}
function repeat(format, count,    i, text) {
    for (i = 0; i < count; i++)
        text = text sprintf(format, i, i)
    return text
}
BEGIN {
    split("1g.10gb 1g.10gb 2g.20gb 3g.40gb", profiles, " ")
    labels = repeat("\n    \"feature.node.kubernetes.io/cpu-cpuid.F%d\": \"true%d\",", 120)
    # As deep as kubectl indents it, which makes a pod about 14 kB.
    line = sprintf("\n%28s", "")
    env = repeat(line "{" line "\"name\": \"SETTING_%d\"," line "\"value\": \"a usual value, %d\"" line "},", 74)
    conditions = repeat("\n    {\"type\": \"Step%d\", \"status\": \"True\", \"reason\": \"Done%d\"," \
        " \"lastTransitionTime\": \"2026-11-09T08:01:00Z\"},", 5)
    resources = "{\"cpu\": \"64\", \"pods\": \"110\", \"nvidia.com/mig-1g.10gb\": \"16\", \"nvidia.com/mig-2g.20gb\": \"8\"," \
        " \"nvidia.com/mig-3g.40gb\": \"8\"}"
    space = ", \"namespace\": \"ml\""
    print "{\"apiVersion\": \"v1\", \"items\": ["
    for (n = 0; n < nodes; n++)
        item("Node", "gpu-" n, ", \"labels\": {" labels "\"kubernetes.io/hostname\": \"gpu-" n "\"," \
            " \"topology.kubernetes.io/zone\": \"z" n % 3 "\", \"karpenter.sh/nodepool\": \"p" n % 2 "\"," \
            " \"nvidia.com/gpu.count\": \"8\", \"nvidia.com/gpu.product\": \"NVIDIA-H100-80GB-HBM3\"," \
            " \"nvidia.com/mig.config\": \"all-balanced\"}",
            "\"status\": {\"capacity\": " resources ", \"allocatable\": " resources "}")
    for (p = 0; p < nodes * 40; p++) {
        n = p % nodes
        place = int(p / nodes)
        app = "app-" place "-" int(n / 4)
        selector = "{\"matchLabels\": {\"app\": \"" app "\"}}"
        limit = place < 28 ? "\"nvidia.com/mig-" profiles[place % 4 + 1] "\": \"1\"" : "\"cpu\": \"1\""
        item("Pod", app "-5c4f-" n, space ", \"labels\": {\"app\": \"" app "\", \"pod-template-hash\": \"5c4f\"}," \
            " \"ownerReferences\": [{\"controller\": true, \"kind\": \"ReplicaSet\", \"name\": \"" app "-5c4f\"}]",
            "\"spec\": {\"nodeName\": \"gpu-" n "\", \"restartPolicy\": \"Always\",\n" \
            " \"affinity\": {\"podAntiAffinity\": {\"requiredDuringSchedulingIgnoredDuringExecution\":" \
            " [{\"labelSelector\": " selector ", \"topologyKey\": \"kubernetes.io/hostname\"}]}},\n" \
            " \"containers\": [{\"name\": \"main\", \"env\": [" env "{\"name\": \"LAST\"}]," \
            " \"resources\": {\"requests\": {\"cpu\": \"1\"}, \"limits\": {" limit "}}}]},\n" \
            " \"status\": {\"phase\": \"Running\", \"conditions\": [" conditions "{\"type\": \"Ready\"}]}")
        if (n % 4 == 0) {
            item("Deployment", app, space, "\"spec\": {\"replicas\": 4, \"selector\": " selector "}")
            item("PodDisruptionBudget", app, space, "\"spec\": {\"minAvailable\": 3, \"selector\": " selector "}")
        }
    }
    print "], \"kind\": \"List\"}"
}' >"$work/dump.json"

for _ in 1 2 3; do
    "$measure" "$work/out" "$migplan" import "$work/dump.json" 2>"$work/notes" >>"$work/times" || {
        cat "$work/notes" >&2
        exit 1
    }
done
printf '\nImporting a Kubernetes dump\n%8s %10s %10s %8s\n' 'dump MB' workloads 'median ms' 'peak MB'
sort -n "$work/times" | awk -v bytes="$(wc -c <"$work/dump.json")" \
    -v workloads="$(grep -c ' service: ' "$work/out")" \
    'NR == 2 { printf "%8.0f %10d %10.0f %8.0f\n", bytes / 1e6, workloads, $1, $2 }'
