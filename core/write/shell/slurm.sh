# shellcheck shell=sh disable=SC2015,SC2034,SC2154

# Nodes and jobs under Slurm. A node is closed by a drain, whose reason tells ours from others'.

# jobs_on NODE: prints the ID, the state and the time left of each job there.
jobs_on() {
    squeue -h -a -w "$1" -o '%i %T %L'
}

# job_on NODE ID: prints the state and the time left of that job, if it is there.
job_on() (
    list=$(squeue -h -a -w "$1" -o '%i %A %T %L') || exit
    printf '%s\n' "$list" | awk -v id="$2" '$1 == id || ($2 == id && $1 !~ /_/) { print $3 ", at most " $4 " left" }'
)

# offered NODE: prints the instances of a node that answers, as in "1g.10gb=4 3g.40gb=2".
offered() {
    scontrol -a show node "$1" | awk '
        $1 ~ /^State=.*(\*|NOT_RESPONDING|INVAL|UNKNOWN)/ { print "not-ready=1" }
        $1 ~ /^Gres=/ { for (i = split($1, gres, ","); i; i--)
            if (match(gres[i], /[0-9]+g\.[0-9]+gb[^:]*:[0-9]+/)) {
                split(substr(gres[i], RSTART, RLENGTH), part, ":"); n[part[1]] += part[2]
            } }
        END { for (name in n) print name "=" n[name] }' | tr + . | LC_ALL=C sort | paste -s -d ' ' -
}

# send_job ID NODE: has a queued job ask for that node. One that needs several is left to Slurm.
send_job() {
    [ "$(squeue -h -a -r -j "$1" -t PENDING -o %D 2>/dev/null)" != 1 ] || scontrol update "JobId=$1" "ReqNodeList=$2"
}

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

# with_reason PATTERN: prints the nodes whose reason is "migplan" and then that.
with_reason() {
    listed=$(list_nodes) || return
    printf '%s\n' "$listed" | awk -F '|' -v reason="^migplan $1\$" '$3 ~ reason { print $1 }'
}

scheduler_closed() {
    with_reason "$plan_id hold"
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

# scheduler_cordon WHY NODE...
scheduler_cordon() {
    record=$1
    shift
    if [ "$record" = drained ]; then word=drain; else word=maintenance; fi
    drain_with "$word" "$@" || return
    for each in $(with_reason "$plan_id $word"); do
        ! has "$each" "$*" || mark "$record-$each"
    done
}

# A drained node is the plan's result, and no longer something to clean up.
scheduler_settle() {
    listed=$(with_reason "$plan_id drain" | paste -s -d , -)
    [ -z "$listed" ] || scontrol update "NodeName=$listed" State=DRAIN "Reason=migplan $plan_id drained"
}

# scheduler_uncordon WHY NODE: a reboot may have returned it to service already.
scheduler_uncordon() {
    ! list_nodes | grep -q -e "^$2|drain" -e "^$2|down" || scheduler_open "$2"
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

release_job() {
    scontrol release "$1" && scontrol update "JobId=$1" AdminComment=
}

# A job that was stopped is not left held.
scheduler_leave() {
    for file in "$progress"/pod-held-*; do
        [ -e "$file" ] || break
        release_job "${file##*-}"
        rm -f "$file"
    done
}

scheduler_cleanup() {
    listed=$(with_reason '[0-9a-f]+ (hold|maintenance|drain)') || return
    for node in $listed; do
        scheduler_open "$node" && say "  resumed $node" || return
    done
    listed=$(squeue -h -a -r -t PENDING -O 'JobID:30,AdminComment:30') || return
    for job in $(printf '%s\n' "$listed" | awk '$2 == "migplan-held" { print $1 }'); do
        release_job "$job" && say "  released job $job" || return
    done
}

# Slurm has nothing to do for these.
empty_limit=''
scheduler_protect() { :; }
scheduler_look() { :; }
scheduler_has() { :; }
scheduler_take_down() { :; }
scheduler_list_others() { :; }
scheduler_strays() { :; }
scheduler_check_harm() { :; }
scheduler_reserve() { :; }
scheduler_begin() { :; }
scheduler_name_for() { :; }
scheduler_before_stop() { :; }
scheduler_after_stop() { :; }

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
    if [ "$action" = stop ] && [ -n "$job" ]; then
        mark "pod-held-$id"
        scontrol update "JobId=$id" AdminComment=migplan-held || fail "cannot mark job $id"
    fi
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
    release_job "$id" || fail "cannot release job $id"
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
