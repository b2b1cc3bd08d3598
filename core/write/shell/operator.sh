# shellcheck shell=sh disable=SC2015,SC2030,SC2031,SC2034,SC2154

# A repartition by the GPU Operator's MIG manager, which acts only on a new value of the node's label.

# mig_manager NODE: prints the namespace and the name of the MIG manager's pod there, if any.
mig_manager() {
    kubectl get pods -A -l app=nvidia-mig-manager --field-selector "spec.nodeName=$1" \
        -o jsonpath='{range .items[*]}{.metadata.namespace} {.metadata.name}{"\n"}{end}' | tail -n 1
}

# mig_config_map NODE: prints the namespace and the name of the ConfigMap to add a config to, and then
# the ClusterPolicy if that has yet to be pointed at it. The operator would undo a change to its
# default ConfigMap, so that one is never chosen.
mig_config_map() (
    pod=$(mig_manager "$1")
    IFS=/ read -r policy space old <<END
$(kubectl get clusterpolicies.nvidia.com 2>/dev/null \
        -o jsonpath='{.items[0].metadata.name}/{.items[0].status.namespace}/{.items[0].spec.migManager.config.name}')
END
    [ -z "$pod" ] || space=${pod% *}
    [ -n "$policy" ] || [ -z "$pod" ] || old=$(kubectl -n "$space" get pod "${pod#* }" \
        -o jsonpath='{.spec.volumes[?(@.name=="mig-parted-config")].configMap.name}')
    map=${MIGPLAN_MIG_CONFIGMAP:-$old}
    if [ -z "$map" ] && [ -n "$(kubectl -n "${space:-gpu-operator}" get configmap "$1-mig-config" --ignore-not-found -o name)" ]; then
        echo "the GPU Operator generates each node's MIG configs, and a config for $1 would end that on every node. Define repartition_node, or accept that by setting MIGPLAN_MIG_CONFIGMAP to a new name" >&2
        exit 1
    fi
    case $map in '' | default-mig-parted-config) map=${policy:+migplan-mig-config} ;; esac
    [ -n "$map" ] || { echo "no ClusterPolicy says which ConfigMap the MIG manager of $1 reads; set MIGPLAN_MIG_CONFIGMAP" >&2; exit 1; }
    [ "$map" != "$old" ] || policy=''
    echo "${space:-gpu-operator} $map $policy"
)

# read_map NAME: prints its version, and then its text.
read_map() {
    kubectl -n "$space" get configmap "$1" --ignore-not-found -o jsonpath='{.metadata.resourceVersion}{"\n"}{.data.config\.yaml}'
}

# look_at_map NODE: sets $space, $map and $policy, and $text to what the ConfigMap has or would begin
# with: the configs that the node has now.
look_at_map() {
    found=$(mig_config_map "$1") || return
    space=${found%% *} policy=${found##* } map=${found#* } && map=${map% *}
    for each in "$map" "$1-mig-config" default-mig-parted-config; do
        text=$(read_map "$each") || return
        [ -z "$text" ] || break
    done
    text=$(printf '%s\n' "$text" | sed 1d)
    [ -n "$text" ] || text=$(printf '%s\n' 'version: v1' 'mig-configs:' '  all-disabled:' '    - {devices: all, mig-enabled: false}')
}

# check_mig_config NODE: a manager that is pointed at a file without its node's config fails.
check_mig_config() (
    look_at_map "$1" || exit 0
    need patch configmaps "$space" && need create configmaps "$space"
    [ -n "$policy" ] && create_once "$work/asked-$map" '' || exit 0
    need patch clusterpolicies.nvidia.com
    cut -d '|' -f 8 "$work/nodes" | sort -u | while read -r name; do
        printf '%s\n' "$text" | tr -d "\"' " | grep -qF -e "$name:" ||
            echo "a node uses the MIG config $name; add it to $space/$map, or that node's manager will fail"
    done
)

# add_mig_config NODE NAME ENTRIES: adds a config to that ConfigMap, and keeps the rest. Pointing the
# ClusterPolicy at it restarts every MIG manager.
add_mig_config() (
    look_at_map "$1" && found=$(read_map "$map") || exit
    if [ -z "$found" ]; then
        printf '%s\n' "$text" | kubectl -n "$space" create configmap "$map" --from-file config.yaml=/dev/stdin &&
            found=$(read_map "$map") || exit
    fi
    text=$(printf '%s\n' "$found" | sed 1d | NAME=$2 ENTRIES=$3 awk '
        after && !/^ *(#|$)/ { match($0, /^ */); indent = substr($0, 1, RLENGTH)
            print indent ENVIRON["NAME"] ":"
            for (i = 1; i <= split(ENVIRON["ENTRIES"], line, "\n"); i++) if (line[i] != "") print indent line[i]
            added = indent != ""; after = 0 }
        { print } /^mig-configs: *(#.*)?$/ { after = 1 } END { exit !added }') ||
        { echo "$space/$map has no block of mig-configs to add to" >&2; exit 1; }
    { printf 'metadata: {resourceVersion: "%s"}\ndata:\n  config.yaml: |\n' "$(printf '%s\n' "$found" | head -n 1)"
        printf '%s\n' "$text" | sed 's/^/    /'; } |
        kubectl -n "$space" patch configmap "$map" --type merge --patch-file /dev/stdin || exit
    [ -n "$policy" ] || exit 0
    kubectl patch clusterpolicies.nvidia.com "$policy" --type merge \
        -p "{\"spec\": {\"migManager\": {\"config\": {\"name\": \"$map\"}}}}"
)

# manager_sees NODE NAME: whether the config has reached that node's MIG manager yet.
manager_sees() (
    pod=$(mig_manager "$1") && [ -n "$pod" ] || exit 1
    kubectl -n "${pod% *}" exec "${pod#* }" -- \
        nvidia-mig-parted assert --valid-config -f /mig-parted-config/config.yaml -c "$2"
)

# mig_state NODE: prints the node's config and its state, as in "all-balanced success".
mig_state() {
    kubectl get node "$1" \
        -o jsonpath='{.metadata.labels.nvidia\.com/mig\.config} {.metadata.labels.nvidia\.com/mig\.config\.state}'
}

# A ConfigMap takes a while to reach a pod, and a name that the manager lacks fails for good.
await_config() {
    [ -n "$manager_pod" ] || return 0
    waited=0
    until answer=$(manager_sees "$1" "$config" 2>&1); do
        case $answer in
        '' | *'exit code'*) pause "the MIG manager of $1 does not see the config $config" ;;
        # It cannot be asked, so it gets as long as a kubelet takes by default.
        *) [ "$waited" -lt 900 ] && pause "waiting for the config to reach $1" || return 0 ;;
        esac
    done
}

# operator_apply NODE ENTRIES. Each attempt has a new name, and the state label goes in the same
# request, so that no earlier success can be mistaken for this one's.
operator_apply() {
    labels=$(mig_state "$1") || fail "cannot read the node $1"
    config=${labels% *}
    case $again:$labels in
    yes:*' failed') config='' ;;
    "yes:migplan-$plan_id-$step-"*) ;;
    *) config='' ;;
    esac
    if [ -z "$config" ]; then
        config=migplan-$plan_id-$step-$(date +%s)-$$
        manager_pod=$(mig_manager "$1")
        lock mig-config
        add_mig_config "$1" "$config" "$2" || fail "cannot add the config $config for the MIG manager"
        unlock
        await_config "$1"
        kubectl label node "$1" "nvidia.com/mig.config=$config" nvidia.com/mig.config.state- --overwrite ||
            fail "cannot label $1"
    fi
    waited=0
    until labels=$(mig_state "$1") && [ "$labels" = "$config success" ]; do
        [ "$labels" != "$config failed" ] ||
            fail "the MIG manager failed on $1; see its log, and the node's nvidia.com/gpu.deploy labels"
        pause "$1 has the config and state: $labels"
    done
}
