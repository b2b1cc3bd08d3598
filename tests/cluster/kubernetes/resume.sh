#!/bin/sh
# Kills a script, or presses Ctrl-C, after each change that it makes, and resumes.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

dra_class
{ dra_node a 1 && claim_template small 1g.10gb && owner Deployment embed 1 claim:small && budget embed 1; } | create
eventually is 1 count_ready
dra_node b 1 | create
watch_for_dips

# The pod goes back and forth. A run has made its last change once it ends by itself.
for SIGNAL in KILL INT; do
    SIGNAL_AT=0
    while :; do
        SIGNAL_AT=$((SIGNAL_AT + 1))
        export SIGNAL SIGNAL_AT
        node=$(where embed)
        take_stock
        plan initial --drain "$node"
        : >changes
        code=0
        env --default-signal=INT "PATH=$scratch/bin:$PATH" setsid -w sh plan.sh --apply >out 2>err || code=$?
        [ "$(wc -l <changes)" -ge $SIGNAL_AT ] || break
        echo "$SIGNAL after change $SIGNAL_AT: exit code $code"
        [ $SIGNAL = KILL ] || left_tidy "$node"
        SIGNAL_AT='' apply 0
        left_tidy "$node"
        verdict 'done'
        no_dip
        kubectl uncordon "$node" >/dev/null
    done
    [ "$code" = 0 ] || fail "exit code $code"
    [ $SIGNAL_AT -gt 9 ] || fail "only $SIGNAL_AT changes"
    kubectl uncordon "$node" >/dev/null
    echo "measured: resumed after SIG$SIGNAL at each of $((SIGNAL_AT - 1)) changes"
done

# Killed before its last change, a script has only the taints left to take off.
unset SIGNAL_AT
take_stock
plan initial --drain "$(where embed)"
apply 0
for node in a b; do
    kubectl taint node $node "migplan/closed=$(cat migplan-*.state):NoSchedule" >/dev/null
    kubectl uncordon $node >/dev/null
done
verdict under-way
json '[.notes[].kind]' '["open","closed"]'
apply 0
has out 'Left cordoned'
left_tidy "$(cordoned)"
[ -n "$(cordoned)" ] || fail 'the drained node is not cordoned again'

# A resume that has to refuse still undoes the move that was under way.
kubectl uncordon a b >/dev/null
kubectl -n ml scale deployment embed --replicas 0 >/dev/null
eventually is 0 pods length
kubectl cordon b >/dev/null
kubectl -n ml scale deployment embed --replicas 2 >/dev/null
eventually is 2 count_ready
kubectl uncordon b >/dev/null
# Claims alone give no namespaces and no services.
kubectl get resourceslices,resourceclaims -A -o json >cluster.dump
run 0 import cluster.dump --output cluster.yaml
plan initial --drain a --max-parallel 1
verdict not-begun
: >changes
SIGNAL=KILL SIGNAL_AT=3 env "PATH=$scratch/bin:$PATH" setsid -w sh plan.sh --apply >out 2>err || :
leftovers >out
has out 'no owner'
kubectl -n ml delete pod "$(jq -r '.steps[1].workload' plan.json)" >/dev/null
apply 1
has err 'there is no pod'
has err 'the move is undone'
left_tidy a
eventually is 2 count_ready
