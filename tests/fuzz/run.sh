#!/bin/sh
# run.sh FUZZER SECONDS [TARGET...]: what `make fuzz` runs. Each target's corpus, log and failing
# input are kept beside the fuzzer. Copy a failing input to tests/fuzz/inputs/TARGET/ to keep it.
set -eu
# shellcheck source=tests/fuzz/inputs.sh
. "$TOP/tests/fuzz/inputs.sh"

fuzzer=$1 seconds=$2
shift 2
# Deep allocation traces and a large quarantine would take most of the time.
export ASAN_OPTIONS="${ASAN_OPTIONS:-malloc_context_size=4:quarantine_size_mb=32}"
status=0
targets=${*:-$all_targets}
for target in $targets; do
    work=$(dirname "$fuzzer")/work/$target
    mkdir -p "$work/corpus"
    for directory in $(input_directories "$target"); do
        cp -f "$TOP/tests/$directory"/* "$work/corpus"
    done
    if FUZZ_TARGET=$target "$fuzzer" -max_total_time="$seconds" -max_len=8192 -timeout=60 \
        -dict="$TOP/tests/fuzz/words.dict" -artifact_prefix="$work/" "$work/corpus" \
        >"$work/log" 2>&1; then
        echo "$target: $(grep '^Done' "$work/log")"
    else
        echo "$target: FAILED; see $work/log"
        status=1
    fi
done
exit $status
