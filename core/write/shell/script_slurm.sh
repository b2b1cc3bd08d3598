# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# Nodes and jobs under Slurm. A node is closed by a drain, whose reason tells ours from others'.

list_nodes() {
    sinfo -h -a -N -o '%N|%T|%E' >"$work/sinfo-$step" && sort -u "$work/sinfo-$step"
}

scheduler_connect() {
    # These would hide jobs and nodes.
    for variable in $(env | sed -n 's/^\(SQUEUE_[A-Z_]*\)=.*/\1/p; s/^\(SINFO_[A-Z_]*\)=.*/\1/p'); do
        unset "$variable"
    done
    problem='scontrol is missing, or Slurm does not answer'
    cluster=$(scontrol show config 2>/dev/null | sed -n 's/^ClusterName *= *//p')
    [ -n "$cluster" ] && list_nodes >"$work/nodes" || return
    say "Acting on the Slurm cluster $cluster."
    check_nodes "the Slurm cluster $cluster"
}

# A job may end at any time, so one that is missing is no fault.
scheduler_check() {
    [ ! -e "$state" ] || return 0
    while IFS='|' read -r node node_state reason; do
        case $node_state in
        drain* | down* | fail*) ! has "$node" "$target_nodes" || echo "$node is $node_state ($reason), and the plan puts jobs there" ;;
        esac
    done <"$work/nodes"
}

scheduler_closed() {
    listed=$(list_nodes) || return
    printf '%s\n' "$listed" | awk -F '|' -v reason="migplan $plan_id hold" '$3 == reason { print $1 }'
}

# drain_with WORD NODE...: leaves alone a node that is out of service for another reason.
drain_with() {
    word=$1
    shift
    listed=$(list_nodes) || return
    listed=$(printf '%s\n' "$listed" | NODES=" $* " awk -F '|' -v hold="migplan $plan_id hold" \
        'index(ENVIRON["NODES"], " " $1 " ") && ($2 !~ /drain|down|fail/ || $3 == hold) { print $1 }' | paste -s -d , -)
    [ -z "$listed" ] || scontrol update "NodeName=$listed" State=DRAIN "Reason=migplan $plan_id $word"
}

scheduler_close() {
    drain_with hold "$@"
}

scheduler_open() {
    scontrol update "NodeName=$(echo "$@" | tr ' ' ,)" State=RESUME
}

scheduler_drain() {
    drain_with drain "$@"
}

scheduler_cordon() {
    drain_with maintenance "$1" || fail "cannot drain $1"
    ! list_nodes | grep -q "^$1|.*|migplan $plan_id maintenance\$" || mark "cordoned-$1"
}

scheduler_take_down() {
    :
}

scheduler_uncordon() {
    is_marked "cordoned-$1" || return 0
    # A reboot may have returned it to service already.
    ! list_nodes | grep -q -e "^$1|drain" -e "^$1|down" || scheduler_open "$1" || fail "cannot resume $1"
    rm -f "$progress/cordoned-$1"
}

scheduler_uses_gpus() {
    scontrol -a -d show node "$1" | grep -Eq 'GresUsed=(.*,)?gpu:([^:,]*:)?[1-9][0-9]*(\(|,|$)'
}

scheduler_list() {
    jobs_on "$1"
}

# scheduler_offers NODE MANAGER COUNTS: leaves what it has in $found.
scheduler_offers() {
    found=$(offered "$1")
    [ "$found" = "$3" ]
}

# A job that was stopped is not left held.
scheduler_leave() {
    for file in "$progress"/pod-held-*; do
        [ -e "$file" ] || break
        scontrol release "${file##*-}"
        rm -f "$file"
    done
}

scheduler_begin() {
    :
}

scheduler_name_for() {
    :
}

await_job_end() {
    waited=0
    until job=$(job_on "$from" "$id") && [ -z "$job" ]; do
        [ "$waited" -gt 0 ] || tell "job $id is $job"
        pause "job $id is still on $from ($job), and is left to run"
    done
}

scheduler_wait_for_end() {
    await_job_end
}

# On resuming, the job may be anywhere.
scheduler_stop() {
    listed=$(squeue -h -a -r -o '%i %T') || fail 'cannot list the jobs'
    job=$(printf '%s\n' "$listed" | awk -v id="$id" '$1 == id { print $2 }')
    [ "$action" != stop ] || [ -z "$job" ] || mark "pod-held-$id"
    case $action:$job in
    *:) ;;
    remove:*) scancel "$id" ;;
    *:PENDING | *:COMPLETING) scontrol hold "$id" ;;
    *) scontrol requeuehold "$id" ;;
    esac || fail "cannot stop job $id"
    await_job_end
}

scheduler_start() {
    is_marked "step-$step.nodes" || mark "step-$step.nodes" "$(squeue -h -a -r -j "$id" -o %n 2>/dev/null)"
    send_job "$id" "$to" || fail "cannot send job $id to $to"
    is_marked "pod-held-$id" || return 0
    scontrol update "JobId=$id" StartTime=now
    scontrol release "$id" || fail "cannot release job $id"
    rm -f "$progress/pod-held-$id"
}

# A job that has come and gone already counts as started.
scheduler_await() {
    waited=0
    while :; do
        if job=$(job_on "$to" "$id") && listed=$(squeue -h -a -r -o '%i %T %R'); then
            [ -z "$job" ] || return 0
            job=$(printf '%s\n' "$listed" | awk -v id="$id" '$1 == id { $1 = ""; print substr($0, 2) }')
            case $job in
            '') return 0 ;;
            PENDING*) ;;
            *) [ -n "$(job_on "$to" "$id")" ] || fail "job $id did not start on $to; import and plan again" ;;
            esac
        fi
        pause "job $id is $job"
    done
}

# A job that has not started gets back the nodes that it asked for.
scheduler_undo() {
    is_marked "step-$step.nodes" || return 0
    read -r request <"$progress/step-$step.nodes"
    scontrol update "JobId=$id" "ReqNodeList=$request" && mark "step-$step" '0 no'
}
