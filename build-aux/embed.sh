#!/bin/sh
# Usage: embed.sh ARRAY DIRECTORY FILE...
# Prints C that defines ARRAY, as tui/start/embedded.h declares it, from files under DIRECTORY.
set -eu
array=$1
directory=$2
shift 2

echo '#include "tui/start/embedded.h"'
index=0
for file; do
    bytes=$(od -An -v -tu1 "$directory/$file")
    echo "static const unsigned char ${array}_${index}[] = {"
    echo "$bytes" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    index=$((index + 1))
done

echo "const Embedded ${array}[] = {"
index=0
for file; do
    echo "    {\"${file##*/}\", ${array}_$index, sizeof ${array}_$index - 1},"
    index=$((index + 1))
done
echo '    {NULL, NULL, 0}};'
