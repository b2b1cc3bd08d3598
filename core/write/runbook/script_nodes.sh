# shellcheck shell=sh disable=SC2034,SC2154

# Usage: a plan that takes nodes down needs a fifth hook.
#
# maintain_node NODE
#     Do the maintenance of that node, which is empty, and return once it is back with MIG on.
#     It runs at once for all the nodes of a round, without standard input. If it fails for one
#     of them, it runs again for them all on resuming.

# need_hooks NAME...
need_hooks() {
    [ "$mode" != apply ] || find_hooks "$@"
}

# clear_idle NODE GPU START PROFILE LAYOUT-WITH LAYOUT-WITHOUT
clear_idle() {
    take idle "$@"
    if [ "$mode" = print ]; then
        say "  destroy the idle $profile on $place"
    elif is_due; then
        if [ "$again" = yes ]; then require "$5" "$6"; else require "$5"; fi
        begin "destroy the idle $profile on $place"
        destroy_instance
        require "$6"
        finish
    fi
}

# Waits for each process, and fails if one did.
join_hooks() {
    failed=0
    for process; do
        wait "$process" || failed=$((failed + 1))
    done
    [ "$failed" -eq 0 ] || fail "maintain_node failed for $failed of $# nodes"
}

# maintain NODE... An interruption waits for the hooks, so that none is left running unseen.
maintain() {
    if [ "$mode" = print ]; then
        for node; do say "  maintain $node"; done
    elif is_due; then
        begin "maintain $*"
        trap 'say "Interrupted. Waiting for maintain_node to end." >&2; wait; fail interrupted' INT TERM
        processes=''
        for node; do
            (
                call maintain_node "$node"
                status=$?
                [ "$status" -eq 0 ] || say "maintain_node for $node: exit code $status" >&2
                exit "$status"
            ) &
            processes="$processes $!"
        done
        # shellcheck disable=SC2086
        join_hooks $processes
        trap - INT TERM
        finish
    fi
}
