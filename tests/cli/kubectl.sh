#!/bin/sh
# A stand-in for kubectl and its cluster, which is the List in the file $KUBE_STATE. kubectl.jq does
# the work. A script may hide a failure, so a call that is not understood also goes to the file
# $KUBE_STATE.unknown. A call that matches the pattern $KUBE_FORBIDS is refused.
set -eu

# Go's templates are not interpreted. Each is known by its checksum, so an edited one is unknown.
for word; do
    shift
    case $word in go-template=*)
        case $(printf %s "$word" | tr -d ' \n' | cksum) in
        '3801206205 '*) word=list_nodes ;;
        '3313358444 '*) word=match_pods ;;
        '1502004503 '*) word=list_siblings ;;
        '2402237355 '*) word=gpu_pods ;;
        esac
        ;;
    esac
    set -- "$@" "$word"
done

# shellcheck disable=SC2254 # a pattern
case $* in ${KUBE_FORBIDS-})
    echo 'Error from server (Forbidden)' >&2
    exit 1
    ;;
esac

# A wave's steps call at once.
exec 9>"$KUBE_STATE.lock"
flock 9
if ! jq -r --arg call "$(printf '%s\037' "$@")" -f "$TOP/tests/cli/kubectl.jq" "$KUBE_STATE" >"$KUBE_STATE.answer"; then
    printf 'kubectl %s\n' "$*" | tee -a "$KUBE_STATE.unknown" >&2
    exit 1
fi
{
    read -r code
    IFS= read -r state
    printf '%s\n' "$state" >"$KUBE_STATE"
    if [ "$code" = 0 ]; then cat; else cat >&2; fi
} <"$KUBE_STATE.answer"
exit "$code"
