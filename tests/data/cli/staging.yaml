# `large` needs the slices of `video`, which may not exist twice on one GPU and so must go round.
version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: video, profile: 1g.10gb+me, gpu: node-a/0, start: 0}
  - {name: small, profile: 1g.10gb, gpu: node-a/0, start: 4}
  - {name: large, profile: 4g.40gb}
