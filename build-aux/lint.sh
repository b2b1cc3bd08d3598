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
    ls bootstrap .ci/run build-aux/*.sh
} | xargs shellcheck -x || status=1

echo 'mandoc'
# The pages name each other without .Xr, which draws a remark wherever they are not installed.
mandoc -T lint man/*.[1-9] || status=1

echo 'clang-tidy'
sources '*.c' | xargs -P "$(getconf _NPROCESSORS_ONLN)" -I {} \
    clang-tidy --quiet {} -- -fno-caret-diagnostics "$@" || status=1

exit "$status"
