# A removal, a resize and idle instances in their way, on nodes without a manager.
version: 1
model: A100-80GB
nodes:
  - {name: a, gpus: 1}
workloads:
  - {name: old, profile: 3g.40gb, gpu: a/0, start: 4, retire: true}
  - {name: chat, profile: 1g.10gb, gpu: a/0, start: 0, resize_to: 3g.40gb}
  - {name: new, profile: 4g.40gb}
idle:
  - {profile: 1g.10gb, gpu: a/0, start: 1}
  - {profile: 2g.20gb, gpu: a/0, start: 2}
