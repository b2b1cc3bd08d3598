#!/bin/sh
# After each change that a script makes: kills it and cleans up without its state, kills it and
# resumes, or presses Ctrl-C and resumes.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

dra_class
{ dra_node a 1 && claim_template small 1g.10gb && owner Deployment embed 1 claim:small && budget embed 1; } | create
eventually is 1 count_ready
dra_node b 1 | create
watch_for_dips

# The pod goes back and forth. A run has made its last change once it ends by itself.
for way in KILL:cleanup KILL:resume INT:resume; do
    at=0
    while :; do
        at=$((at + 1))
        eventually is 1 pods length
        node=$(where embed)
        take_stock
        plan drain --drain "$node"
        : >changes
        code=0
        SIGNAL=${way%:*} SIGNAL_AT=$at env --default-signal=INT "PATH=$scratch/bin:$PATH" setsid -w sh plan.sh --apply >out 2>err || code=$?
        [ "$(wc -l <changes)" -ge $at ] || break
        echo "$way after change $at: exit code $code"
        if [ $way = KILL:cleanup ]; then
            rm -r migplan-*.state migplan-*.state.d
            [ $at != 3 ] || { take_stock && has err '--cleanup'; }
            script 0 --cleanup
            check '' leftovers
            check '' kubectl get nodes -l migplan/cordoned -o name
        else
            [ $way = KILL:resume ] || check '' leftovers
            apply 0
            left_tidy "$node"
            verdict 'done'
            # Every other change will do.
            at=$((at + 1))
        fi
        no_dip
        kubectl uncordon "$node" >/dev/null
    done
    [ "$code" = 0 ] || fail "exit code $code"
    [ $at -gt 9 ] || fail "only $at changes"
    kubectl uncordon "$node" >/dev/null
done

# Claims alone give no namespaces and no services.
kubectl get resourceslices,resourceclaims -A -o json >cluster.dump
run 0 import cluster.dump --output cluster.yaml
node=$(where embed)
plan drain --drain "$node"
apply 0
left_tidy "$node"
no_dip
