# shellcheck shell=sh disable=SC2015,SC2016,SC2034,SC2154

# A stop. The owner replaces the pod at once, so its next pod has to be kept waiting until the step
# that starts it. That pod is given a scheduling gate, by an admission policy or else by its
# StatefulSet's template. The last resort is to close the nodes that would take it.

# Sets $policy_api if admission policies can add a gate here.
find_policy_api() {
    policies=mutatingadmissionpolicies.admissionregistration.k8s.io
    bindings=mutatingadmissionpolicybindings.admissionregistration.k8s.io
    policy_api=$(kubectl api-resources --api-group admissionregistration.k8s.io --no-headers 2>/dev/null |
        awk '$NF == "MutatingAdmissionPolicy" { print $(NF - 2) }')
    [ -n "$policy_api" ] && may create $policies && may delete $policies && may create $bindings && may delete $bindings ||
        policy_api=''
}

# choose_way KIND NAMESPACE: sets $way.
choose_way() {
    if [ -n "$policy_api" ]; then
        way=policy
    elif [ "$1" = StatefulSet ] && may patch statefulsets.apps "$2"; then
        way=template
    else
        way=taints
    fi
}

# A policy takes a moment to come and to go. It makes this pod invalid, which is found out before
# a quota or another policy could refuse it.
policy_applies() {
    printf '%s\n' "{\"apiVersion\": \"v1\", \"kind\": \"Pod\", \"metadata\": {\"generateName\": \"migplan-\", \"ownerReferences\":
        [{\"apiVersion\": \"v1\", \"kind\": \"$kind\", \"name\": \"$owner\", \"uid\": \"$owner_uid\"}]},
        \"spec\": {\"schedulingGates\": [{\"name\": \"migplan/gate\"}], \"containers\": [{\"name\": \"probe\", \"image\": \"none\"}]}}" |
        kubectl -n "$space" create --dry-run=server -f - 2>&1 | grep -q 'Duplicate value'
}

gate_by_policy() {
    policy=migplan-$plan_id-$step
    kubectl create -f - <<END || fail 'cannot create an admission policy'
apiVersion: $policy_api
kind: MutatingAdmissionPolicy
metadata: {name: $policy, labels: {migplan/gated: "$plan_id"}}
spec:
  failurePolicy: Ignore
  reinvocationPolicy: Never
  matchConstraints:
    namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: "$space"}}
    objectSelector: {matchExpressions: [{key: migplan/copy, operator: DoesNotExist}]}
    resourceRules: [{apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}]
  matchConditions:
    - name: owner
      expression: "has(object.metadata.ownerReferences) && object.metadata.ownerReferences.exists(o, o.uid == '$owner_uid')"
  mutations:
    - patchType: JSONPatch
      jsonPatch:
        expression: >-
          [has(object.spec.schedulingGates)
             ? JSONPatch{op: 'add', path: '/spec/schedulingGates/-', value: {'name': 'migplan/gate'}}
             : JSONPatch{op: 'add', path: '/spec/schedulingGates', value: [{'name': 'migplan/gate'}]},
           has(object.metadata.labels)
             ? JSONPatch{op: 'add', path: '/metadata/labels/migplan~1gated', value: '$plan_id'}
             : JSONPatch{op: 'add', path: '/metadata/labels', value: {'migplan/gated': '$plan_id'}}]
---
apiVersion: $policy_api
kind: MutatingAdmissionPolicyBinding
metadata: {name: $policy, labels: {migplan/gated: "$plan_id"}}
spec: {policyName: $policy}
END
    waited=0
    until policy_applies; do
        pause "the admission policy $policy has no effect" 60
    done
}

# look_at_set NAME: once its controller has seen the last change.
look_at_set() {
    for _ in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30; do
        answer=$(kubectl -n "$space" get statefulset "$1" -o 'jsonpath={.metadata.generation}|{.status.observedGeneration}|'\
'{.status.currentRevision}|{.status.updateRevision}|{.spec.updateStrategy}|{.metadata.annotations.migplan/strategy}|{.spec.template.spec.schedulingGates}') || return
        IFS='|' read -r generation observed old_revision revision strategy own_strategy own_gates <<END
$answer
END
        [ "$generation" != "$observed" ] || return 0
        sleep 1
    done
    return 1
}

# without_gate LIST
without_gate() {
    printf '%s\n' "${1:-null}" | sed 's/,\{0,1\}{"name":"migplan\/gate"}//; s/^\[,/[/; s/^\[\]$/null/'
}

# With OnDelete the new template restarts nothing.
gate_by_template() {
    waited=0
    until look_at_set "$owner" && case $strategy in *OnDelete*) ;; *) [ "$old_revision" = "$revision" ] ;; esac do
        pause "$space/$owner is in a rollout"
    done
    own_gates=${own_gates%]}
    kubectl -n "$space" patch statefulset "$owner" --type merge -p "{\"metadata\": {\"labels\": {\"migplan/gated\": \"$plan_id\"},
        \"annotations\": {\"migplan/strategy\": \"$(printf %s "$strategy" | sed 's/"/\\"/g')\"}},
        \"spec\": {\"updateStrategy\": {\"type\": \"OnDelete\", \"rollingUpdate\": null}, \"template\": {
        \"metadata\": {\"labels\": {\"migplan/gated\": \"$plan_id\"}},
        \"spec\": {\"schedulingGates\": ${own_gates:-[}${own_gates:+,}{\"name\": \"migplan/gate\"}]}}}}" && look_at_set "$owner" ||
        fail "cannot change the template of $space/$owner"
}

# restore_set NAME: its gated pods are given the revision of the true template, or it would restart them.
restore_set() {
    look_at_set "$1" && kubectl -n "$space" patch statefulset "$1" --type merge -p "{\"spec\": {\"template\": {
        \"metadata\": {\"labels\": {\"migplan/gated\": null}}, \"spec\": {\"schedulingGates\": $(without_gate "$own_gates")}}}}" &&
        look_at_set "$1" && listed=$(list_pods -n "$space" -l migplan/gated) || return
    for each in $(printf '%s\n' "$listed" | awk -F '|' -v owner="$1" '$8 == "StatefulSet" && $9 == owner { print $2 }'); do
        kubectl -n "$space" patch pod "$each" --type merge -p "{\"metadata\": {\"labels\": {\"controller-revision-hash\": \"$revision\"}}}" || return
    done
    # Its controller has to see those labels first.
    sleep 1
    kubectl -n "$space" patch statefulset "$1" --type merge -p "{\"metadata\": {\"labels\": {\"migplan/gated\": null},
        \"annotations\": {\"migplan/strategy\": null}}, \"spec\": {\"updateStrategy\": ${own_strategy:-$strategy}}}"
}

# ungate NAME
ungate() {
    own_gates=$(kubectl -n "$space" get pod "$1" -o 'jsonpath={.spec.schedulingGates}') &&
        kubectl -n "$space" patch pod "$1" --type merge \
            -p "{\"metadata\": {\"labels\": {\"migplan/gated\": null}}, \"spec\": {\"schedulingGates\": $(without_gate "$own_gates")}}"
}

# Closes the nodes that would take the pod: now, or once the plan has freed something there.
fence() {
    listed=$(nodes_with_room "$old") || fail 'cannot list the nodes and pods'
    # shellcheck disable=SC2086
    { printf '%s\n' "$listed" | cut -d ' ' -f 1 && printf '%s\n' $used_nodes; } | sort -u >"$work/fence-$key"
    look_at_nodes || fail 'cannot list the nodes'
    listed=$(nodes_where '$2 != "true" && $5 == ""' "$(paste -s -d ' ' "$work/fence-$key")" | paste -s -d ' ' -)
    tell "close ${listed:-no more nodes} until $space/$pod starts again"
    scheduler_close "$listed" || fail 'cannot close the nodes'
}

unfence() {
    [ -e "$work/fence-$key" ] || return 0
    rm -f "$work/fence-$key"
    lock nodes
    close "$(list_held)" no-more || fail 'cannot open the nodes again'
    unlock
}

# evict [?dryRun=All]: waits for the disruption budget.
evict() {
    waited=0
    until answer=$(printf '{"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": "%s"}}' "$pod" |
        kubectl create --raw "/api/v1/namespaces/$space/pods/$pod/eviction${1-}" -f - 2>&1); do
        case $answer in
        *NotFound*) return 0 ;;
        *TooManyRequests* | *'disruption budget'*) pause "its disruption budget does not let $space/$pod stop" ;;
        *) fail "cannot evict $space/$pod" "$answer" ;;
        esac
    done
}

# Prints UID/NAME for the owner's pods that have no node.
list_waiting() {
    listed=$(list_pods -n "$space" --field-selector spec.nodeName=) &&
        printf '%s\n' "$listed" | awk -F '|' -v owner="$owner_uid" "$pod_functions"'$10 == owner && is_live() { print $3 "/" $2 }'
}

# The budget is asked first: it may be waiting for the very pod that a gate would hold up.
catch_next_pod() {
    lock "$space.$owner"
    is_defined stop_workload || evict '?dryRun=All'
    choose_way "$kind" "$space"
    waiting_before=$(list_waiting) || fail "cannot list the pods of $space/$owner"
    case $way in policy) gate_by_policy ;; template) gate_by_template ;; *) fence ;; esac
}

# suspend_job true | null
suspend_job() {
    if [ "$2" = true ]; then set -- "$1" true "\"$plan_id\""; else set -- "$1" false null; fi
    kubectl -n "$space" patch job "$1" --type merge -p "{\"metadata\": {\"labels\": {\"migplan/suspended\": $3}}, \"spec\": {\"suspend\": $2}}"
}

# Suspending a Job counts no failure, but stops all its pods.
stop_pod() {
    if [ "$action:$kind" = stop:Job ] && [ "$(kubectl -n "$space" get job "$owner" -o 'jsonpath={.status.active}')" = 1 ]; then
        suspend_job "$owner" true || fail "cannot suspend the Job $space/$owner"
        await_end
        suspend_job "$owner" false || fail "cannot resume the Job $space/$owner"
    else
        evict
    fi
}

list_new_waiting() {
    list_waiting | grep -v -x -F "${waiting_before:-none}" | cut -d / -f 2
}

# Any other pod that the owner has made meanwhile is let go.
claim_next_pod() {
    waited=0
    until new=$(list_new_waiting | if [ "$kind" = StatefulSet ]; then grep -x -F "$pod"; else head -n 1; fi) && [ -n "$new" ]; do
        pause "$kind $space/$owner has made no new pod that waits; see 'kubectl -n $space get events'" 120
    done
    mark "pod-$key" "$space/$new"
    case $way in
    taints) unlock && return ;;
    template) restore_set "$owner" || fail "cannot restore the template of $space/$owner" ;;
    policy)
        kubectl delete "$bindings,$policies" "$policy" || fail "cannot delete the admission policy $policy"
        waited=0
        while policy_applies; do
            pause "the admission policy $policy still has effect" 60
        done
        ;;
    esac
    for each in $(list_new_waiting); do
        [ "$each" = "$new" ] || ungate "$each" || fail "cannot let $space/$each go"
    done
    unlock
}
