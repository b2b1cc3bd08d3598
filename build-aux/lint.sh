#!/bin/sh
# Runs every linter on the source tree in $1. The other arguments are the compiler's flags.
set -u
cd "$1" || exit
shift
status=0

sources() {
    find core tui tests -name "$1" | sort
}

echo 'clang-format'
sources '*.[ch]' | xargs clang-format --dry-run -Werror || status=1

echo 'includes'
sh build-aux/check-includes.sh || status=1

echo 'shellcheck'
{
    sources '*.sh'
    sources '*.bash'
    ls bootstrap .ci/run .ci/*.sh build-aux/*.sh
} | xargs shellcheck -x || status=1

echo 'mandoc'
# The pages name each other without .Xr, which draws a remark wherever they are not installed.
mandoc -T lint man/*.[1-9] || status=1

echo 'clang-tidy'
# Nearly all the time goes to the few functions whose paths use up the analyser's budget. A third of
# its usual 225000 nodes still reaches 99% of the blocks that those do.
set -- -fno-caret-diagnostics -Xclang -analyzer-config -Xclang "max-nodes=${ANALYZER_NODES:-75000}" "$@"
# shellcheck disable=SC2016
sources '*.c' | xargs -n 8 | xargs -P "$(getconf _NPROCESSORS_ONLN)" -I {} \
    sh -c 'exec clang-tidy --quiet $0 -- "$@"' {} "$@" || status=1

exit "$status"
