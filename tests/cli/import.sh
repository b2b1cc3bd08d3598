#!/bin/sh
# import, and its options on the way to the importers.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

cat >host.txt <<'END'
+-------------------------------------------------------+
| GPU instances:                                        |
| GPU   Name             Profile  Instance   Placement  |
|                          ID       ID       Start:Size |
|=======================================================|
|   1  MIG 1g.10gb         19        7          0:1     |
+-------------------------------------------------------+
|   1  MIG 1g.10gb         19       12          5:1     |
+-------------------------------------------------------+
END

# imported ARGUMENT...: leaves the scenario's JSON in `out`.
imported() {
    run 0 import "$@" -o cluster.yaml
    mv err notes
    run 0 show cluster.yaml --format json
}

imported host.txt --model H100-80GB
has notes 'migplan: note: '
json '.gpus' '[{"gpu":"host/0","model":"H100-80GB","cordoned":true},{"gpu":"host/1","model":"H100-80GB"}]'
json '.placements | map([.gpu, .start])' '[["host/1",0],["host/1",5]]'
jq . out >expected
run 0 show host.txt --model H100-80GB --format json --quiet
[ ! -s err ] || fail '--quiet printed a note'
json '.notes | map(select(startswith("host/0: cordoned"))) | length' 1
jq 'del(.notes)' out >found
same expected found
for command in 'plan compact' survive 'compare compact' tradeoff; do
    # shellcheck disable=SC2086 # a list of words
    "$MIGPLAN" $command host.txt --model H100-80GB --format json >out 2>err || true
    json '.notes | length > 0' true
done

imported - --node rack --gpus 3 --assume-free --drain rack/1 <host.txt
json '.gpus | map([.gpu, .cordoned, .drained])' \
    '[["rack/0",null,null],["rack/1",null,true],["rack/2",null,null]]'
cp host.txt other.txt
imported host.txt other.txt
json '[.gpus[].gpu, .metrics.nodes_used]' '["host/0","host/1","other/0","other/1",2]'
: >failed.txt
refuses 'failed.txt: the file is empty' import host.txt failed.txt
refuses 'give one scenario alone' import host.txt cluster.yaml

# Files with a different command each are one node, and its UUIDs reach the runbook and the script.
printf 'GPU %d: NVIDIA H100 PCIe (UUID: GPU-f%d)\n' 0 0 1 1 >list.txt
imported list.txt host.txt --assume-free
has notes 'list.txt: treated as the same node as host.txt'
json '.gpus | map([.gpu, .model, .uuid])' \
    '[["host/0","H100-80GB","GPU-f0"],["host/1","H100-80GB","GPU-f1"]]'
for format in markdown script; do
    run 0 plan initial cluster.yaml --drain host/1 --format $format
    has out GPU-f0
done

# A listing given twice is one node, known by its path or by its UUIDs.
cat list.txt host.txt >both.txt
cp both.txt copy.txt
cat both.txt both.txt >twice.txt
for files in 'host.txt ./host.txt' 'both.txt copy.txt' twice.txt; do
    # shellcheck disable=SC2086 # a list of words
    imported $files
    json '[(.gpus | length), (.placements | length)]' '[2,2]'
    has notes twice
done
sed 's/GPU-f./GPU-xxxx/' both.txt | tee masked.txt >copy.txt
imported masked.txt copy.txt
json '.gpus | length' 4

# nvidia-smi says which profile a site's own Slurm type is.
printf '%s\n' 'GPU 0: NVIDIA A30 (UUID: GPU-a0)' '  MIG 2g.12gb Device 0: (UUID: MIG-a1)' >m1.txt
printf 'NodeName=%s CPUAlloc=0 Gres=gpu:a30.MIG.12gb:1 State=IDLE\n' m1 m2 >slurm.txt
imported slurm.txt m1.txt
json '.idle | map([.gpu, .profile])' '[["m1/0","2g.12gb"],["m2/0","2g.12gb"]]'

# A large list is read in blocks, which end within strings if it has no line ends.
jq -n '{apiVersion: "v1", kind: "List", items: [range(300) | {kind: "Node",
    metadata: {name: "n\(.)", labels: {"nvidia.com/gpu.product": "A30"}, annotations: {x: ("a,\"é" * 2000)}},
    status: {capacity: {"nvidia.com/mig-2g.12gb": "2"}}}]}' >large.json
jq -c . large.json >line.json
{
    echo 'ops@admin:~$ kubectl get nodes,pods -o json'
    cat large.json
    echo 'Error from server (Forbidden): pods is forbidden: User "dev" cannot list them'
} | iconv -f UTF-8 -t UTF-16 >pasted.json
{ echo 'apiVersion: v1' && echo 'items:' && jq -r '.items[] | "- \(tojson)"' large.json; } >large.yaml
for file in large.json line.json large.yaml pasted.json; do
    run 0 check - <$file
    has out '300 nodes, 300 GPUs, 600 workloads'
done
has err 'kubectl was forbidden to list pods'
head -n 4000 large.json >cut.json
refuses 'cut.json:4001: the JSON is cut short' check cut.json
dd if=/dev/null of=cut.json bs=1000000 seek=4001 2>/dev/null
refuses 'over the limit of 4000 MB' check cut.json
rm cut.json

# GPUs of unknown use are never treated as empty: a 3g fits only once one of the 1g moves aside.
imported host.txt --model H100-80GB
echo '  - {name: big, profile: 3g.40gb}' >>cluster.yaml
run 1 plan initial cluster.yaml --format json
json .pending '["big"]'
run 0 plan make-room cluster.yaml --format json
json '[.cost.moves, (.placements | map(.gpu) | unique)]' '[1,["host/1"]]'
refuses 'did you mean' import host.txt --model H100-80G

# What mig-parted export writes comes back with the same counts, and starts that are only assumed.
# It has filled the three empty GPUs.
run 0 plan compact "$data/compaction.yaml" --format mig-parted -o parted.yaml
imported parted.yaml --config node-a --model A100-80GB
json '[(.gpus | length), .metrics.gpus_used, (.placements | length), .placements[0].start_assumed]' \
    '[5,5,10,true]'
refuses 'node-a' import parted.yaml --config node-b --model A100-80GB

echo 'No GPU instances found: Insufficient Permissions' >denied.txt
refuses 'ermission' import denied.txt --model A30

# Only a fault with a real place begins with it, whatever the file is called.
cp denied.txt 'a: b'
run 2 import 'a: b' 'missing:7' --model A30
grep -q '^migplan: missing:7: cannot read it' err || fail 'a name was mistaken for a place'
run 2 import 'a: b' --model A30
grep -q '^a: b:1: nvidia-smi reported' err || fail 'the place does not begin the line'
