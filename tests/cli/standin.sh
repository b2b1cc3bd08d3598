# Builds clusters for nvidia-smi.sh and hooks.sh. Source it after lib.sh.
# shellcheck shell=sh

need jq

add_gpu() { # NODE-NUMBER NODE INDEX MODEL UUID
    mkdir -p "$world/nodes/$1/$3"
    printf '%s\n' "$2" >"$world/nodes/$1/name"
    echo "$4 $5 on" >"$world/nodes/$1/$3/about"
}

add_instance() { # NODE-NUMBER INDEX START PROFILE
    SMI_NODE=$world/nodes/$1
    export SMI_NODE
    read -r _ selector _ <"$SMI_NODE/$2/about"
    [ "$selector" != none ] || selector=$2
    id=$(sh "$TOP/tests/cli/nvidia-smi.sh" mig -i "$selector" -lgip |
        awk -v name="$4" '$4 == name { print $5 }')
    sh "$TOP/tests/cli/nvidia-smi.sh" mig -i "$selector" -cgi "$id:$3" -C >/dev/null
}

add_workload() { # NODE-NUMBER INDEX START PROFILE NAME
    add_instance "$@"
    printf %s "$5" >"$SMI_NODE/$2/run.$3"
    : >"$SMI_NODE/$2/serves.$3"
}

# build_world DIRECTORY SCENARIO
build_world() {
    world=$1
    rm -rf "$world"
    run 0 show "$2" --format json
    additions=$(jq -r '
        def node: .gpu | sub("/[0-9]+$"; "");
        def index: .gpu | split("/") | last;
        (.gpus | map(node) | unique) as $nodes
        | def number: node as $name | $nodes | map(. == $name) | indices(true)[0];
        (.gpus[] | @sh "add_gpu \(number) \(node) \(index) \(.model) \(.uuid // "none")"),
        (.idle[] | @sh "add_instance \(number) \(index) \(.start) \(.profile)"),
        (.placements[] | @sh "add_workload \(number) \(index) \(.start) \(.profile) \(.workload)")' out)
    eval "$additions"
    : >"$world/harm"
    : >"$world/calls"
}

# Makes ./world a copy of ./initial, with no progress recorded.
reset_world() {
    rm -rf world migplan-*.state migplan-*.state.d
    cp -R initial world
}

# world_is DIRECTORY: the same instances, with the same workloads serving on them.
world_is() {
    diff -r "$1/nodes" world/nodes >&2 || fail "the cluster is not as in $1"
}
