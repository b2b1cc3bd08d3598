#!/bin/sh
# --format mig-parted.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"

cat >cluster.yaml <<'END'
version: 1
model: A100-80GB
nodes:
  - {name: "rack 1", gpus: 5}
  - {name: rack-1, gpus: [A30]}
  - {name: "007", gpus: 1}
drain: [rack 1/0]
cordon: ["007"]
whole: [rack 1/4]
workloads:
  - {name: a, profile: 3g.40gb, gpu: rack 1/0, start: 4}
  - {name: b, profile: 4g.40gb, gpu: rack 1/1, start: 0, pinned: true}
  - {name: c, profile: 1g.6gb, gpu: rack-1/0, start: 0}
  - {name: d, profile: 1g.6gb, gpu: rack-1/0, start: 1}
  - {name: e, profile: 1g.6gb+me, gpu: rack-1/0, start: 2}
END
run 0 plan initial cluster.yaml --format mig-parted
head -n 2 out >top
has top 'rebuilds every GPU that changes'
has top 'chooses its own starts'
has out '# For the node rack 1.'
has out '# GPU 1 is rebuilt. First stop b (pinned).'
sed 's/^ *# //' out >comments && mv out file && mv comments out
says 'This leaves out GPU 0: cordoned, with no known instances'
says 'The plan leaves nothing on GPUs 0, 2 and 3.'
says 'this changes the MIG mode of GPUs 2 and 3, unless MIG is on there already'
says 'this changes the MIG mode of GPU 4, unless MIG is off there already'
mv file out
grep -v '^ *#' out >config
cat >expected <<'END'
version: v1
mig-configs:
  "rack-1-1":
    - devices: [0, 2, 3]
      mig-enabled: true
      mig-devices:
        "7g.80gb": 1
    - devices: [1]
      mig-enabled: true
      mig-devices:
        "4g.40gb": 1
        "3g.40gb": 1
    - devices: [4]
      mig-enabled: false
  "rack-1":
    - devices: [0]
      mig-enabled: true
      mig-devices:
        "1g.6gb": 2
        "1g.6gb+me": 1
END
same expected config

run 0 plan reconfigure "$data/deadlock.yaml" --allow-downtime --format mig-parted
has out '# GPU 1 keeps its counts, so its instances stay where they are.'

run 0 plan initial "$data/names.yaml" --format mig-parted
harmless out
has out '  "n-touch-pwned-it-s-old":'
! grep -v '^ *#' out | grep -q 'touch pwned' || fail 'a name got out of its comment'

# A freed GPU gets the one profile that the single strategy allows, and a split stays a split.
cat >config.yaml <<'END'
version: v1
mig-configs:
  single: [{devices: [0, 1], mig-enabled: true, mig-devices: {1g.10gb: 3}}]
  split: [{devices: [0], mig-enabled: true, mig-devices: {1c.3g.40gb: 4, 2c.3g.40gb: 1}}]
END
run 0 plan compact config.yaml --config single --model A100-80GB --format mig-parted
[ "$(grep -F '"1g.10gb"' out | sort | xargs)" = '1g.10gb: 6 1g.10gb: 7' ] || fail 'the freed GPU is not filled'
run 0 import config.yaml --config split --model A100-80GB --output split.yaml
run 0 plan compact split.yaml --format mig-parted
[ "$(grep -F '3g.40gb"' out | xargs)" = '2c.3g.40gb: 1 1c.3g.40gb: 4' ] || fail 'the split is lost'
cat >host.txt <<'END'
GPU 0: NVIDIA A100-SXM4-80GB (UUID: GPU-aa)
  MIG 3g.40gb     Device  0: (UUID: MIG-1)
  MIG 1c.3g.40gb  Device  1: (UUID: MIG-2)
  MIG 2c.3g.40gb  Device  2: (UUID: MIG-3)
| GPU instances:                                        |
| GPU   Name             Profile  Instance   Placement  |
|   0  MIG 3g.40gb          9        2          0:4     |
|   0  MIG 3g.40gb          9        1          4:4     |
+-------------------------------------------------------+
END
run 0 import host.txt
has out 'start: 0, compute_instances: [2, 1]}'
has out 'start: 4}'

# GPUs that are known only by UUID have no numbers to write.
cat >hami.json <<'END'
[{"gpuUUID": "GPU-aa", "profile": "3g.40gb", "placement": {"start": 4, "size": 4}}]
END
refuses "import each node's 'nvidia-smi -L'" plan compact hami.json --model A100-80GB --format mig-parted

# A ConfigMap holds the same configs under names that follow their contents, and says which to set.
run 0 plan make-room "$data/static.yaml" --format configmap --output map.yaml
label=$(sed -n 's/^#   kubectl label node a nvidia.com.mig.config=\([^ ]*\) nvidia.com.mig.config.state- .*/\1/p' map.yaml)
lacks map.yaml 'kubectl label node b'
has map.yaml 'all-disabled:'
run 0 show map.yaml --config "$label" --format json
json '[.placements[].profile]' '["7g.80gb"]'
run 0 plan compact "$data/static.yaml" --max-moves 0 --format configmap
lacks out "$label"
