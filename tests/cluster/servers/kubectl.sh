#!/bin/sh
# Stands before kubectl for a plan's script, which it gives the least roles, or those of $AS. It logs
# each call to ./calls, and answers `exec` for the MIG manager's pod. After change number $SIGNAL_AT
# it sends $SIGNAL to the whole script.
set -- --as "${AS:-system:serviceaccount:migplan:migplan}" "$@"
printf '%s\n' "$*" | tr -s '\n ' ' ' | sed 's/$/\n/' >>calls
case " $* " in
*' exec '*)
    for config; do :; done
    map=$("$KUBERNETES_BIN/kubectl" get clusterpolicies.nvidia.com -o jsonpath='{.items[0].spec.migManager.config.name}')
    "$KUBERNETES_BIN/kubectl" -n gpu-operator get configmap "$map" -o yaml | grep -q "$config:" && exit
    echo 'command terminated with exit code 1' >&2
    exit 1
    ;;
*' get '* | *' config '* | *' auth '* | *' api-resources '* | *' --local '* | *dry-run* | *dryRun*)
    exec "$KUBERNETES_BIN/kubectl" "$@"
    ;;
*' create -f '*) PATH=$KUBERNETES_BIN:$PATH sh -c "${BEFORE_CREATE-}" </dev/null >&2 ;;
esac
"$KUBERNETES_BIN/kubectl" "$@"
status=$?
echo $$ >>changes
[ "$(grep -nx $$ changes | cut -d : -f 1)" != "${SIGNAL_AT-}" ] || kill -s "$SIGNAL" 0
exit $status
