#!/bin/sh
# migplan verify, with scenarios for dumps. tests/cluster gives it real ones.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq

# verdict STATE WAVES [SED-SCRIPT]: of dump.yaml, after that edit.
verdict() {
    sed "${3-}" dump.yaml >edited.yaml
    if [ "$1" = diverged ]; then code=1; else code=0; fi
    run $code verify plan.json edited.yaml --format json
    json '[.state, .waves_done]' "[\"$1\",$2]"
    [ "$1" = diverged ] || json .differences '[]'
}

cat >dump.yaml <<'END'
version: 1
model: A100-80GB
manager: dra-dynamic
nodes:
  - {name: a, gpus: 1, uuids: [GPU-a]}
  - {name: b, gpus: 2, uuids: [GPU-b0, GPU-b1]}
cordon: [b/1]
services: [{name: ml/chat, max_surge: 1}]
workloads:
  - {name: ml/chat-1f-bbbbb, service: ml/chat, profile: 2g.20gb, gpu: a/0, start: 0}
  - {name: ml/chat-1f-ccccc, service: ml/chat, profile: 2g.20gb, gpu: a/0, start: 2}
  - {name: ml/tune, profile: 3g.40gb, gpu: a/0, start: 4, ends_in: 1h}
  - {name: ml/fixed, profile: 3g.40gb, gpu: b/0, start: 4, pinned: true}
  - {name: ml/other, profile: 1g.10gb, gpu: b/1, start: 0, job: true}
END
run 0 plan initial dump.yaml --drain a --wait 1h --format json --output plan.json --save after.yaml
first=$(jq -r '.steps | map(select(.action == "move"))[0] | .workload[-5:]' plan.json)
start=$(jq -r '.steps | map(select(.action == "move"))[0].to.start' plan.json)
copy="\$a\\  - {name: ml/chat-1f-ddddd, service: ml/chat, profile: 2g.20gb, gpu: b/0, start: $start}"

verdict not-begun 0
# During a move the old pod has left its service.
verdict under-way 0 "/$first/s/service: ml.chat, //;$copy"
verdict under-way 1 "/$first/d;$copy"
verdict under-way 0 /tune/d
verdict diverged 0 "/$first/d"
has out 'ml/chat has 1 fewer running'
verdict diverged 0 "$(echo "$copy" | sed 's/b\/0, start: [0-9]/b\/1, start: 2/')"
has out 'b/1 at 2 has 1 x 2g.20gb of ml/chat that the plan does not expect.'
# What the plan does not move may come and go, unless it gets in the way.
verdict not-begun 0 /fixed/d
has out 'b/0 at 4 lacks 1 x 3g.40gb of ml/fixed.'
extra() { echo "\$a\\  - {name: ml/api-1, profile: 1g.10gb, gpu: $1, start: $2}"; }
verdict not-begun 0 "$(extra b/1 3)"
json '[.notes[].kind]' '["unexpected"]'
verdict not-begun 0 "/fixed/d;$(extra b/0 4)"
verdict diverged 0 "$(extra b/0 1)"
verdict diverged 0 "/tune/d;$(extra a/0 4)"
# Jobs come and go, which matters only where the plan needs the room.
verdict not-begun 0 /other/d
json '[.notes[].kind]' '["ended"]'
verdict not-begun 0 s/other/newer/
verdict diverged 0 '/other/s/b.1/b\/0/; s/other/newer/'
has out 'ml/newer has started on b, which the plan still needs.'
jq -j '.saved.scenario[]' plan.json >saved.yaml
run 0 verify saved.yaml after.yaml --format json
json .state '"done"'

cp after.yaml dump.yaml
verdict 'done' 2 's/bbbbb/xxxxx/; s/ccccc/zzzzz/; s/other/newer/'
verdict 'done' 2 's/GPU-b0, GPU-b1/GPU-b1, GPU-b0/; s/b\/0/b\/2/; s/b\/1/b\/0/; s/b\/2/b\/1/'
run 0 verify plan.json after.yaml
has out 'done: the cluster is as the plan leaves it.'

# Only the node counts where the manager picks the instance, and a repartition shows in the layout.
run 0 plan make-room "$data/static.yaml" --format json --output plan.json --save after.yaml
cp "$data/static.yaml" dump.yaml
verdict not-begun 0 '/small/s/start: 0/start: 4/; /profile: 3g.40gb, gpu: a.0, start: 4}/s/start: 4/start: 0/'
cp after.yaml dump.yaml
verdict 'done' 3
verdict under-way 2 's/^\(.*name: big, profile: 7g.80gb\).*/\1}\nidle: [{profile: 7g.80gb, gpu: a\/0, start: 0}]/'

# Where the manager picks the instance, a newcomer is in the way once it has the last that is needed.
cat >dump.yaml <<'END'
version: 1
model: A30
manager: gpu-operator
nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}]
idle: [{profile: 2g.12gb, gpu: b/0, start: 0}, {profile: 2g.12gb, gpu: b/0, start: 2}]
workloads:
  - {name: chat, profile: 2g.12gb, gpu: a/0, start: 0}
END
run 0 plan drain dump.yaml --drain a --format json --output plan.json
# shellcheck disable=SC2016 # for sed
one='/^idle/s/{[^}]*}, //; $a\  - {name: x, profile: 2g.12gb, gpu: b/0, start: 0}'
verdict not-begun 0 "$one"
verdict diverged 0 "/^idle/d;$one
\$a\\  - {name: y, profile: 2g.12gb, gpu: b/0, start: 2}"

# nvidia-smi names an instance by its place, which a move changes.
printf 'version: 1\nmodel: A30\nnodes: [{name: n, gpus: 2}]\nworkloads:\n  - {name: gpu0-gi3, profile: 1g.6gb, gpu: n/0, start: 0}\n' >dump.yaml
run 0 plan initial dump.yaml --drain n/0 --format json --output plan.json --save after.yaml
verdict not-begun 0
cp after.yaml dump.yaml
verdict 'done' 1 s/gpu0-gi3/gpu1-gi6/

# A drained GPU counts although the rest of its node is open.
printf 'version: 1\nmodel: A30\nnodes: [{name: n, gpus: 2}]\nworkloads:\n  - {name: w, profile: 1g.6gb, gpu: n/1, start: 0}\n' >open.yaml
run 0 plan drain open.yaml --drain n/0 --format json --output part.json
echo '  - {name: x, profile: 1g.6gb, gpu: n/0, start: 0}' >>open.yaml
run 1 verify part.json open.yaml

# A plan of the first release has no list of nodes.
run 0 verify "$TOP/tests/compat/plan-v1.json" "$TOP/tests/compat/plan-v1.yaml"
has out not-begun

refuses 'dump.yaml:1: this is not a plan' verify dump.yaml dump.yaml
run 0 show dump.yaml --format json --output shown.json
refuses 'this is not a plan' verify shown.json dump.yaml
head -c 300 plan.json >short.json
refuses 'short.json:' verify short.json dump.yaml
jq '.steps[0].to.start += 1' plan.json >edited.json
refuses 'this step does not lead to where its workload is next' verify edited.json dump.yaml
jq '.steps[0].wave = 5' plan.json >edited.json
refuses 'the waves do not count up' verify edited.json dump.yaml
refuses 'the dump is of another cluster: it has none of the plan' verify plan.json "$data/static.yaml"
refuses 'would overwrite the input plan.json' verify plan.json dump.yaml --output plan.json
sed 's/gpus: 2}/gpus: 2, uuids: [GPU-1, GPU-2]}/' dump.yaml >one.yaml
run 0 plan compact one.yaml --format json --output plan.json
sed 's/GPU-/GPU-9/g' one.yaml >two.yaml
refuses 'its GPUs have other UUIDs' verify plan.json two.yaml

run 0 plan initial "$data/names.yaml" --format json --output plan.json
sed '/^workloads/,$d' "$data/names.yaml" >none.yaml
run 1 verify plan.json none.yaml
harmless out
