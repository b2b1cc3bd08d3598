# big needs a new layout on one node, whose pod has to leave first.
version: 1
model: A100-80GB
manager: gpu-operator
nodes:
  - {name: a, gpus: 1, assumed: [starts]}
  - {name: b, gpus: 1, assumed: [starts, model]}
workloads:
  - {name: small, profile: 3g.40gb, gpu: a/0, start: 0, start_assumed: true}
  - {name: fixed, profile: 3g.40gb, gpu: b/0, start: 0, start_assumed: true, pinned: true}
  - {name: big, profile: 7g.80gb}
idle:
  - {profile: 3g.40gb, gpu: a/0, start: 4}
  - {profile: 3g.40gb, gpu: b/0, start: 4}
