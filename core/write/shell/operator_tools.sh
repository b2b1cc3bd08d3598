# shellcheck shell=sh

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
    case $map in '' | default-mig-parted-config) map=${policy:+migplan-mig-config} ;; esac
    [ -n "$map" ] || { echo "no ClusterPolicy says which ConfigMap the MIG manager of $1 reads; set MIGPLAN_MIG_CONFIGMAP" >&2; exit 1; }
    [ "$map" != "$old" ] || policy=''
    echo "${space:-gpu-operator} $map $policy"
)

# add_mig_config NODE NAME ENTRIES: adds a config to that ConfigMap, and keeps the rest. A new one
# begins as a copy of the default. Pointing the ClusterPolicy at it restarts every MIG manager.
add_mig_config() (
    found=$(mig_config_map "$1") || exit
    space=${found%% *} policy=${found##* } map=${found#* } && map=${map% *}
    read_map() {
        kubectl -n "$space" get configmap "$1" --ignore-not-found \
            -o jsonpath='{.metadata.resourceVersion}{"\n"}{.data.config\.yaml}'
    }
    found=$(read_map "$map") || exit
    if [ -z "$found" ]; then
        text=$(read_map default-mig-parted-config | sed 1d)
        [ -n "$text" ] || text=$(printf '%s\n' 'version: v1' 'mig-configs:' '  all-disabled:' \
            '    - {devices: all, mig-enabled: false}')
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
    for name in $(kubectl get nodes -o jsonpath='{.items[*].metadata.labels.nvidia\.com/mig\.config}'); do
        printf '%s\n' "$text" | tr -d "\"' " | grep -qF -e "$name:" ||
            { echo "a node uses the config $name; add it to $space/$map, or that node's manager will fail" >&2; exit 1; }
    done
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
