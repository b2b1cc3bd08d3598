#!/bin/sh
# The guide's commands print what it shows. tests/cluster runs the part that needs a cluster.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need bash

cp "$TOP"/scenarios/*.yaml .
sed '/^\.Sh CARRY A PLAN OUT/,/^\.Sh/d' "$TOP/man/migplan-guide.7" >guide
follow_guide guide

sed -i 's/68.8/69.8/' guide
! (follow_guide guide) 2>/dev/null || fail 'a wrong figure goes unnoticed'
printf '.Bd -literal\n$ migplan shwo cloud.yaml | cat\n.Ed\n' >guide
! (follow_guide guide) 2>/dev/null || fail 'a command that fails goes unnoticed'
