# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# A repartition by the GPU Operator's MIG manager, which acts only on a new value of the node's label.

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
