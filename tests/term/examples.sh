#!/bin/sh
# Each example about whole nodes goes from opening its file to a saved runbook.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

# export_runbook NAME
export_runbook() {
    keys e
    see "$1-runbook.md"
    keys Enter
    see Exported
    quit_answering d
}

start "$TOP/scenarios/smaller-bill.yaml"
keys C
see Accept
has screen 'would leave workloads pending'
keys v
see 'handed back: spot-1, hourly-1 and hourly-2'
keys Escape
keys Enter
see Accepted
export_runbook smaller-bill
has smaller-bill-runbook.md 'goal consolidate'
has smaller-bill-runbook.md chat-2

start "$TOP/scenarios/driver-upgrade.yaml"
keys M
see 'Max nodes down'
keys Down Down Down 2 Enter
see Accept
keys Enter
see Accepted
keys 2
see maintain
export_runbook driver-upgrade
has driver-upgrade-runbook.md 'goal roll'
for node in a b c d e f; do
    grep -e '- \*\*Step.* Maintain' driver-upgrade-runbook.md | grep -q "node-$node" ||
        fail "the runbook does not maintain node-$node"
done
