# shellcheck shell=sh disable=SC2015,SC2016,SC2030,SC2031,SC2034,SC2154

# All that can be known before the first change. Each check prints what is wrong, a line for each.

check_managers() {
    nodes_where '$5 != "" && index($5, id) != 1' |
        sed "s/\$/ is closed by another plan's script; resume that one, or run this one with --cleanup/"
    ! is_defined repartition_node || return 0
    for node in $repartitioned_nodes; do
        if [ -n "$(nodes_where '$8 $9 == ""' "$node")" ]; then
            echo "$node has no MIG manager, so its repartition needs the hook repartition_node"
        else
            check_mig_config "$node" 2>&1
        fi
    done
}

# Plays the steps that are still to do on the live cluster. Beside what is wrong, it prints
# "room MESSAGE" for a lack of room, which may pass, "divert MESSAGE" if there is room elsewhere, and
# "pod ACTION TO LINE" for each pod to act on. After a step that frees some of its quota, TO is "-".
play_steps() {
    while read -r number action key id from to service _; do
        case $number in wave | down) echo "$number|$action" && continue ;; hold) continue ;; esac
        hooks_do_step || echo "step|$action|$key|$(recall_name "$key" "$id")|$from|$to|$service"
    done <"$work/steps" | RELAID=" $repartitioned_nodes " OPEN=$open_nodes awk -F '|' -v hooks="$defined_hooks" "$room_functions"'
        function elsewhere(line, from, nodes, i) {
            for (i = split(ENVIRON["OPEN"], nodes, " "); i; i--) if (nodes[i] != from && lack(line, nodes[i]) == "") return nodes[i]
        }
        FILENAME == ARGV[2] { if (is_live()) { pods[$1 "/" $2] = pods[$2] = like[service(), $4] = $0; named[$2]++ }; next }
        $1 == "wave" { for (; leaving; leaving--) count(left_pod[leaving], left_node[leaving], -1); next }
        $1 == "down" { if (index(ENVIRON["RELAID"], " " $2 " ")) new_layout[$2] = 1; next }
        named[$4] > 1 { print "several namespaces have a pod " $4 "; import the Nodes and Pods too"; next }
        !($3 in line) {
            line[$3] = $4 in pods ? pods[$4] : like[$7, $5 == "-" ? "" : $5]
            split(line[$3], pod, "|")
            if (line[$3] == "" || pod[4] != ($5 == "-" ? "" : $5)) { line[$3] = ""; gone += $2 != "wait" }
        }
        line[$3] == "" { next }
        {
            split(line[$3], pod, "|")
            if ($2 == "move" && pod[8] != "ReplicaSet" && hooks !~ /start_workload/)
                print $4 " is not of a ReplicaSet, so it cannot get a second copy; pin it, or define the hooks"
            else if ($2 == "stop" && pod[8] == "" && hooks !~ /stop_workload/)
                print $4 " has no owner, so nothing would start it again; pin it, or define the hooks"
            else if ($2 == "remove" && pod[8] != "" && pod[8] != "ReplicaSet" && hooks !~ /stop_workload/)
                print $4 " would be replaced by its " pod[8] "; scale that down and plan again, or define stop_workload"
            else if (!seen[$2, pod[1], pod[9]]++)
                print "pod", $2, (pod[1] in freed ? "-" : $6), line[$3]
            if ($6 == "-") freed[pod[1]] = 1
            if ($5 != "-") { left_pod[++leaving] = line[$3]; left_node[leaving] = $5 }
            if ($6 == "-") next
            why = lack(line[$3], $6)
            other = why == "" || $2 != "move" || hooks ~ /start_workload/ || $6 in shut ? "" : elsewhere(line[$3], $5)
            if (why != "") print (other == "" ? "room " : "divert ") $4 " is to go to " $6 ", which " why
            count(line[$3], other == "" ? $6 : other, 1)
            if (other != "") line[$3] = ""
        }
        END { if (gone) print "gone " gone }' "$work/nodes" "$work/pods" -
}

# need VERB RESOURCE [NAMESPACE]
need() {
    create_once "$work/asked-$(echo "$*" | tr ' /' __)" '' || return 0
    may "$@" || echo "this identity may not $1 $2${3:+ in $3}; migplan-apply(7) has the roles that it needs"
}

# The server tries its quotas and policies on a copy, and keeps nothing.
check_copy() {
    need get replicasets.apps "$space" && need create pods "$space" && need patch pods "$space" && need delete pods "$space"
    [ "$to" != - ] && look_at_owner 2>/dev/null && [ -z "$rollout" ] || return 0
    aim=''
    answer=$(print_copy | kubectl create --dry-run=server -f - 2>&1) ||
        case $answer in
        *'cannot create resource'*) ;;
        *'exceeded quota'*) echo "room $space/$pod cannot get a second copy: ${answer#*forbidden: }" ;;
        *) echo "$space/$pod cannot get a second copy: $answer" | paste -s -d ' ' - ;;
        esac
    # A claim is charged only once its pod exists.
    [ -n "$uses_dra" ] && create_once "$work/quotas-$space" '' || return 0
    list resourcequotas '{.metadata.name}|{.status.hard}|{.status.used}' -n "$space" 2>/dev/null |
        awk -F '|' -v space="$space" "$room_functions"'{
            split("", hard); split("", taken); add($2, hard); add($3, taken)
            for (r in hard) if (r ~ /nvidia.com.deviceclass|resourceclaims/ && hard[r] > 0 && taken[r] >= hard[r])
                print "room the quota " space "/" $1 " has no " r " left for a second copy" }' /dev/null /dev/./null -
}

check_stop() {
    need create pods/eviction "$space" && need patch pods "$space"
    [ "$kind" != Job ] || need patch jobs.batch "$space"
    choose_way "$kind" "$space"
    [ "$way" != policy ] || need create pods "$space"
    [ "$way" = taints ] || return 0
    need patch nodes
    say "Warning: no admission policy can gate the next pod of $space/$owner, so the nodes that would take it are closed while it is down." >&2
}

check_pod() {
    case $action:$kind in
    move:*) is_defined start_workload || check_copy ;;
    stop:*) check_stop ;;
    place:*) need patch pods "$space" ;;
    remove:ReplicaSet)
        need get replicasets.apps "$space" && need patch pods "$space" && need delete pods "$space"
        if [ -n "$hash" ]; then need update deployments.apps/scale "$space"; else need update replicasets.apps/scale "$space"; fi
        ;;
    remove:*) need create pods/eviction "$space" ;;
    esac
}

# Later waves take devices that earlier ones free.
check_devices() {
    need create resourceclaims "$hold_space" && need delete resourceclaims "$hold_space" && need patch resourceclaims/status "$hold_space"
    awk '$1 == "wave" && ++waves > 1 { exit } $9 ~ /^dra-/ && $10 != "" { wanted[$6] = wanted[$6] "," $10 }
        END { for (node in wanted) print node, wanted[node] }' "$work/steps" | tr , ' ' | while read -r node wanted; do
        # shellcheck disable=SC2086
        answer=$(dra_choose "$node" $wanted 2>&1 >/dev/null </dev/null) || echo "divert on $node, $answer"
    done
}

check_once() {
    rm -f "$work"/asked-* "$work"/quotas-*
    look_at_nodes && list_pods -A >"$work/pods" || { echo 'the nodes and pods could not be listed' && return; }
    check_managers
    [ -z "$drained_nodes$freed_nodes" ] && ! grep -q -e '^down' -e '^hold' "$work/steps" || need patch nodes
    [ -z "$uses_dra" ] || check_devices
    play_steps | while read -r word action to rest; do
        case $word in
        pod) begin_with "$rest" && check_pod </dev/null ;;
        gone) [ "$mode" != check ] || say "$action of the plan's pods have left by themselves, so their steps will be skipped." >&2 ;;
        *) echo "$word $action $to $rest" ;;
        esac
    done
}

# Room that another pod has taken often comes free again, and a move can go elsewhere. Once the plan
# has begun, each step sees to its own.
scheduler_check() {
    may_change_nodes=yes
    may patch nodes || { may_change_nodes='' &&
        say 'Warning: this identity may not patch nodes, so an autoscaler could remove those that the plan needs.' >&2; }
    [ -z "$has_stops" ] || find_policy_api
    [ -z "$uses_dra" ] || find_hold_space
    [ -z "$changing" ] || scheduler_tidy >&2 || echo 'what an earlier run left could not be removed'
    since=$(date +%s)
    while check_once | sort -u >"$work/found" && [ "$mode" = apply ] && [ ! -e "$state" ] && grep -q '^room ' "$work/found" &&
        ! grep -q -v -e '^room ' -e '^divert ' "$work/found" && [ $(($(date +%s) - since)) -lt "$((${timeout:-30} < 30 ? ${timeout:-30} : 30))" ]; do
        [ -z "$interrupted" ] || break
        sleep 2
    done
    if [ -e "$state" ]; then
        sed '/^room /d; /^divert /d' "$work/found"
    elif [ "$mode" = apply ]; then
        sed -n 's/^divert \(.*[^ ]\) *$/Warning: \1. Unless that changes, the pod goes elsewhere./p' "$work/found" >&2
        sed 's/^room //; /^divert /d' "$work/found"
    else
        sed 's/^room //; s/^divert \(.*[^ ]\) *$/\1; --apply would send the pod elsewhere/' "$work/found"
    fi
}
