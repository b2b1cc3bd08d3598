#!/bin/sh
# embed-shell.sh DIRECTORY FILE...: prints those shell files as the C table shell_files. Each loses
# its first two lines, which are for shellcheck.
set -eu
cd "$1"
shift
echo '#include "core/write/shell/shell_text.h"'
echo 'const ShellFile shell_files[] = {'
for file; do
    echo "{\"$(basename "$file" .sh)\", (const char *const[]){"
    sed -e 1,2d -e 's/[\\"?]/\\&/g' -e 's/.*/"&",/' "$file"
    echo 'NULL}},'
done
echo '{0}};'
