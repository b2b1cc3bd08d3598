#!/bin/sh
# The part of the guide that needs a cluster.
# shellcheck source=tests/cluster/kubernetes.sh
. "$TOP/tests/cluster/kubernetes.sh"

{ plugin_node gpu-1 1 3g.40gb=2 && owner Deployment chat 1 3g.40gb; } | create
eventually is 1 count_ready
plugin_node gpu-2 1 3g.40gb=2 | create
sed -n '/^\.Sh CARRY A PLAN OUT/,/^\.Sh/p' "$TOP/man/migplan-guide.7" >guide
follow_guide guide
check gpu-2 where chat
