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
has out '# GPU 0 is cordoned and has no known instances.'
grep -v '^ *#' out >config
cat >expected <<'END'
version: v1
mig-configs:
  "rack-1-1":
    - devices: [0, 2, 3]
      mig-enabled: true
      mig-devices: {}
    - devices: [1]
      mig-enabled: true
      mig-devices:
        "4g.40gb": 1
        "3g.40gb": 1
    - devices: [4]
      mig-enabled: false
      mig-devices: {}
  "rack-1":
    - devices: [0]
      mig-enabled: true
      mig-devices:
        "1g.6gb": 2
        "1g.6gb+me": 1
  "007":
    - devices: [0]
      mig-enabled: true
      mig-devices: {}
END
same expected config

run 0 plan reconfigure "$data/deadlock.yaml" --allow-downtime --format mig-parted
has out '# GPU 1 keeps its counts, so its instances stay where they are.'

run 0 plan initial "$data/names.yaml" --format mig-parted
harmless out
has out '  "n-touch-pwned-it-s-old":'
! grep -v '^ *#' out | grep -q 'touch pwned' || fail 'a name got out of its comment'
