# The input of the *-0.2.json files. Each answer is the only best one, whatever the tie-break.
version: 1
model: A100-80GB
nodes:
  - {name: old, gpus: 1, zone: z1, pool: serving, cost: 4, manager: dra-dynamic}
  - {name: new, gpus: 1, zone: z2, pool: serving, cost: 3, manager: dra-dynamic}
  - {name: fixed, gpus: 1, zone: z2, pool: batch, cost: 2, manager: gpu-operator}
drain: [old]
services:
  - {name: chat, max_per_node: 1, max_surge: 1, only_on: [serving]}
workloads:
  - {name: chat-1, service: chat, profile: 4g.40gb, gpu: old/0, start: 0}
  - {name: run, profile: 2g.20gb, gpu: old/0, start: 4, ends_in: 20m}
  - {name: unused, profile: 1g.10gb, gpu: old/0, start: 6, retire: true}
  - {name: base, profile: 3g.40gb, gpu: new/0, start: 4, pinned: true}
  - {name: large, profile: 7g.80gb, only_on: [batch]}
idle:
  - {profile: 3g.40gb, gpu: fixed/0, start: 0}
