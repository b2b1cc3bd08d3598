#!/bin/sh
# A stand-in for kubectl and its cluster, which is the List in the file $KUBE_STATE. kubectl.jq does
# the work. A script may hide a failure, so a call that is not understood also goes to the file
# $KUBE_STATE.unknown. A call that matches the pattern $KUBE_FORBIDS is refused. After change number
# $KUBE_KILL_AT, the whole script is killed.
set -eu

# shellcheck disable=SC2254 # a pattern
case $* in ${KUBE_FORBIDS-})
    echo 'Error from server (Forbidden)' >&2
    exit 1
    ;;
esac
case $* in *' -f -'*) input=$(cat) ;; *) input=null ;; esac

# A wave's steps call at once.
exec 9>"$KUBE_STATE.lock"
flock 9
if ! jq -r --arg call "$(printf '%s\037' "$@")" --argjson input "$input" -f "$TOP/tests/cli/kubectl.jq" "$KUBE_STATE" >"$KUBE_STATE.answer"; then
    printf 'kubectl %s\n' "$*" | tee -a "$KUBE_STATE.unknown" >&2
    exit 1
fi
{
    read -r code changes
    IFS= read -r state
    printf '%s\n' "$state" >"$KUBE_STATE"
    [ "$changes" != "${KUBE_KILL_AT-}" ] || kill -s KILL 0
    if [ "$code" = 0 ]; then printf %s "$(cat)" | awk 1; else cat >&2; fi
} <"$KUBE_STATE.answer"
exit "$code"
