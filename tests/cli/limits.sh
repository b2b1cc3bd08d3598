#!/bin/sh
# Input at the limits opens and input past them is refused, within 512 MB; and reading fails cleanly.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"

# within KILOBYTES ARGUMENT...: the sanitizers cannot start under such a limit.
within() (
    # shellcheck disable=SC3045
    [ -n "${SANITIZED-}" ] || ulimit -v "$1"
    shift
    exec "$MIGPLAN" "$@"
)

# over TEXT: `file` is refused with TEXT in the message.
over() {
    exits 2 within 524288 check file
    empty out
    has err "$1"
}

# repeat COUNT TEXT: with %d for the numbers from 1.
repeat() {
    awk -v count="$1" -v text="$2" 'BEGIN { for (i = 1; i <= count; i++) printf text, i }'
}

# scenario GPUS REPLICAS [NAME]
scenario() {
    printf 'model: A100-80GB\nnodes:\n  - {name: a, gpus: %s}\n' "$1"
    printf 'workloads:\n  - {name: %s, profile: 1g.10gb, replicas: %s}\n' "${3-w}" "$2"
}

scenario 500000 2000000 >file
exits 0 within 524288 check file
says '500000 GPUs'
says '2000000 workloads'
echo '  - {name: last, profile: 1g.10gb}' >>file
over 'file:6: the scenario is over the limit of 2000000 workloads'
scenario 2000000000 1 >file
over 'file:3: gpus is 2000000000, which is over the limit; use 1 to 500000'
scenario 1 1e18 >file
over 'file:5: replicas is 1e18, which is over the limit; use 0 to 2000000'
{ printf 'model: A30\nnodes:\n' && repeat 1000 '  - {name: n%d, gpus: 300000}\n'; } >file
over 'file:4: the cluster is over the limit of 500000 GPUs'

scenario 1 1 "$(repeat 510 x)" >file
run 0 check file
scenario 1 1 "$(repeat 513 x)" >file
over 'longer than the limit of 512 bytes'
scenario 1 2000000 "$(repeat 500 x)" >file
over 'names add up to over the limit of 100 MB'
{ printf 'nodes: []\ndescription: ' && repeat 500000 'ten bytes.'; } >file
over 'file:2: a value is longer than the limit of 4000000 bytes'

for opening in '[' '{a: ' '- ' '{"a":'; do
    for head in '' 'nodes:\n ' 'apiVersion: v1\nitems:\n '; do
        { printf '%b' "$head" && repeat 100000 "$opening"; } >file
        over 'nest deeper than the limit of 64'
    done
done

for head in 'nodes: []' 'apiVersion: v1'; do
    printf '%s\nx-0: &a0 [x, x]\n' "$head" >file
    awk 'BEGIN { for (i = 1; i < 60; i++) printf "x-%d: &a%d [*a%d, *a%d]\n", i, i, i - 1, i - 1 }' \
        >>file
    over 'aliases expand past the limit'
done
echo 'nodes: &loop [*loop]' >file
over 'file:1: the alias *loop has no finished anchor'
{ printf '{"nodes": [' && repeat 510000 '0,0,0,0,0,0,0,0,0,0,' && echo '0]}'; } >file
over 'over the limit of 5000000 values'

dd if=/dev/null of=file bs=1000000 seek=201 2>/dev/null
over 'file: the file is over the limit of 200 MB'
exits 2 within 524288 check - </dev/zero
has err '<stdin>: the file is over the limit of 200 MB'

echo '|  999  MIG 1g.6gb  14  3  0:1  |' >file
over 'over the limit of 256 GPUs on an imported node'
repeat 3000 'host-%d: | 255 MIG 1g.6gb 14 3 0:1 |\n' >file
over 'over the limit of 500000 GPUs'

# An import that cannot be written. output.sh has the same for the other commands.
repeat 5000 'host-%d: | 0 MIG 1g.6gb 14 3 0:1 |\n' >hosts.txt
mkdir kept
echo old >kept/file
expect_old_file() {
    [ "$(ls -A kept) $(cat kept/file)" = 'file old' ] || fail 'the old file is not whole and alone'
}
{ "$MIGPLAN" import hosts.txt 2>err || echo $? >code; } | head -n 1 >out
[ "$(cat code)" = 3 ] || fail 'a closed pipe is not exit code 3'
exits 3 sh -c 'ulimit -f 8 && exec "$@"' sh "$MIGPLAN" import hosts.txt -o kept/file
has err 'kept/file: cannot save'
expect_old_file

# Memory runs out in the reader, and inside libyaml.
[ -z "${SANITIZED-}" ] || exit 0
scenario 500000 2000000 >many.yaml
{ printf 'nodes: []\nname: "' && repeat 1500000 'ten bytes.' && echo '"'; } >long.yaml
for input in many.yaml long.yaml; do
    exits 3 within 30000 show $input -o kept/file
    has err 'migplan: out of memory'
    expect_old_file
done
