# shellcheck shell=sh

# await_output SECONDS TEXT COMMAND...: waits until the command prints that, and shows each change.
await_output() (
    deadline=$(($(date +%s) + $1)) wanted=$2 shown=$2
    shift 2
    until found=$("$@") && [ "$found" = "$wanted" ]; do
        [ "$found" = "$shown" ] || printf 'waiting: %s\n' "$found"
        shown=$found
        [ "$(date +%s)" -lt "$deadline" ] || { echo 'NOT DONE in time' && exit 1; }
        sleep 2
    done
    printf 'ok %s\n' "$found"
)
