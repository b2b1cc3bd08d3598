# shellcheck shell=sh disable=SC2015,SC2016,SC2030,SC2031,SC2034,SC2154

# Takes back what a run has marked in the cluster, and needs no other record. $whose is "=ID" for the
# marks of this plan, and empty for those of any.

# for_marked KIND LABEL FORMAT FUNCTION: calls that with each name and what FORMAT gives, in $space.
for_marked() {
    marked=$(list "$1" "{.metadata.namespace} {.metadata.name} {.metadata.deletionTimestamp}|$3" -A -l "migplan/$2$whose") || return
    printf '%s\n' "$marked" | {
        tidy=0
        while IFS='|' read -r which detail; do
            # shellcheck disable=SC2086
            set -- "$1" "$2" "$3" "$4" $which
            [ $# -eq 6 ] || continue
            space=$5
            "$4" "$6" "$detail" </dev/null >/dev/null && say "  $cleaned $space/$6" || tidy=1
        done
        exit "$tidy"
    }
}

remove_copy() {
    cleaned='deleted the second copy'
    kubectl -n "$space" delete pod "$1" --ignore-not-found --wait=false
}

restore_cost() {
    cleaned='restored the deletion cost of' cost=$(printf %s "$2" | tr -cd '0-9-')
    if [ -n "$cost" ]; then cost=\"$cost\"; else cost=null; fi
    kubectl -n "$space" patch pod "$1" --type merge -p "{\"metadata\": {\"labels\": {\"migplan/leaving\": null},
        \"annotations\": {\"migplan/cost\": null, \"controller.kubernetes.io/pod-deletion-cost\": $cost}}}"
}

resume_job() {
    cleaned='resumed the Job'
    suspend_job "$1" false
}

restore_template() {
    cleaned='restored the template of'
    restore_set "$1"
}

remove_gate() {
    cleaned='took the gate off'
    ungate "$1"
}

# The scripts of version 0.2 took a moving pod out of its ReplicaSet.
give_back() {
    cleaned='gave its ReplicaSet back'
    kubectl -n "$space" patch pod "$1" --type merge -p "{\"metadata\": {\"labels\": {\"pod-template-hash\": \"$2\", \"migplan/replaced\": null}}}"
}

# delete_marked KINDS OPTION...: leaves their names in $removed.
delete_marked() {
    removed=$(kubectl delete "$@" -o name) || return
    removed=$(printf '%s\n' "$removed" | sed -n '/\//s/^/  deleted /p')
    [ -z "$removed" ] || printf '%s\n' "$removed"
}

# One goes on gating pods for a moment.
remove_policies() {
    [ -n "$policy_api" ] || return 0
    delete_marked "$bindings,$policies" -l "migplan/gated$whose" && { [ -z "$removed" ] || sleep 3; }
}

# It goes on after a failure, since each part frees something.
tidy_pods() {
    left=0
    for_marked pods copy '' remove_copy || left=1
    for_marked pods leaving '{.metadata.annotations.migplan/cost}' restore_cost || left=1
    if [ -n "$has_stops" ]; then
        remove_policies || left=1
        ! may list statefulsets.apps || for_marked statefulsets gated '' restore_template || left=1
        ! may list jobs.batch || for_marked jobs suspended '' resume_job || left=1
        for_marked pods gated '' remove_gate || left=1
    fi
    [ -z "$uses_dra" ] || delete_marked resourceclaims -A -l migplan/hold || left=1
    return "$left"
}

scheduler_tidy() {
    whose="=$plan_id"
    tidy_pods
}

scheduler_leave() {
    scheduler_tidy
    set -- $?
    look_at_nodes && unprotect '== id' && return "$1"
}

scheduler_cleanup() {
    whose='' has_stops=yes uses_dra=''
    find_policy_api
    ! kubectl get resourceclaims -A -l migplan/hold >/dev/null 2>&1 || uses_dra=yes
    tidy_pods
    set -- $?
    for_marked pods replaced '{.metadata.labels.migplan/replaced}' give_back || set -- 1
    nodes_where '$5 != ""' | sed 's/^/  opens /'
    nodes_where '$16 != ""' | sed 's/^/  uncordons /'
    nodes_where '$18 $19 != ""' | sed 's/^/  leaves to its autoscaler again /'
    listed=$(nodes_where '$5 != ""')
    # shellcheck disable=SC2086
    [ -z "$listed" ] || scheduler_open $listed >/dev/null || set -- 1
    uncordon_nodes '$16 != ""' '$17 != ""' || set -- 1
    unprotect '!= ""' && return "$1"
}
