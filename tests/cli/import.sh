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
mv out expected
run 0 show host.txt --model H100-80GB --format json
same expected out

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
