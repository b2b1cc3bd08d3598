#!/bin/sh
# Every fuzz target holds on its seeds and on the inputs that once broke it.
set -eu
# shellcheck source=tests/fuzz/inputs.sh
. "$TOP/tests/fuzz/inputs.sh"

for target in $all_targets; do
    for directory in $(input_directories "$target"); do
        "$BUILD/tests/fuzz/replay" "$target" "$TOP/tests/$directory"/*
    done
done
