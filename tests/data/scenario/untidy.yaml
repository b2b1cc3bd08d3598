---
Version: "1"
MODEL: nvidia a100-sxm4-80gb
running: &running {Profile: MIG 3g.40gb, GPU: "no / 0"}
x-small: &small
  profile: nvidia.com/mig-1g.10gb.me
Workloads:
  - {<<: *running, name: 007, Start: "4", Pinned: Yes}
  - <<: [*small, {pinned: off}]
    name: " größe "
    gpu: ~
  - {name: null, profile: " 2G.20GB ", replicas: 2.0, loadSeconds: 1e1}
Nodes:
  - {Name: no, GPUs: '2'}
Cordon: no/1
...
