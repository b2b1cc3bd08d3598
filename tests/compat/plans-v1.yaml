version: 1
name: meeting
model: A100-80GB
nodes:
  - {name: east, gpus: 1, zone: z1}
  - {name: west, gpus: 2, zone: z2}
  - {name: fixed, gpus: 1, zone: z2, manager: gpu-operator}
services:
  - {name: chat, max_per_node: 1, max_surge: 1}
  - {name: big}
workloads:
  - {name: chat-1, service: chat, profile: 3g.40gb, gpu: east/0, start: 4}
  - {name: ocr, profile: 2g.20gb, gpu: west/0, start: 0}
  - {name: tune, profile: 1g.10gb, gpu: west/1, start: 6, ends_in: 20m}
  - {name: big-1, service: big, profile: 7g.80gb}
  - {name: big-2, service: big, profile: 7g.80gb}
  - {name: big-3, service: big, profile: 7g.80gb}
idle:
  - {profile: 3g.40gb, gpu: fixed/0, start: 4}
edits:
  - change: {workloads: {name: ocr, pinned: true}}
plans:
  - name: empty east
    edits:
      - add: {drain: east}
    goal: make-room
    method: exact
    buy:
      - {offer: "A100-80GB:2:5", bought: 1}
    status: optimal
    fewest_waves: true
    steps:
      - {wave: 1, action: repartition, node: fixed, instances: [
          {profile: 7g.80gb, gpu: fixed/0, start: 0}]}
      - {wave: 2, action: move, workload: chat-1, from: {gpu: east/0, start: 4}, to: {gpu: west/0, start: 4}}
      - {wave: 2, action: place, workload: big-1, to: {gpu: fixed/0, start: 0}, after: 1}
      - {wave: 2, action: place, workload: big-2, to: {gpu: new-1/0, start: 0}}
      - {wave: 2, action: place, workload: big-3, to: {gpu: new-1/1, start: 0}}
    checksum: "d9a29896"
  - name: roll
    goal: roll
    method: exact
    maintain: [east, west]
    status: optimal
    steps:
      - {wave: 1, action: move, workload: chat-1, from: {gpu: east/0, start: 4}, to: {gpu: west/0, start: 4}}
      - {wave: 2, action: maintain, node: east, after: 1}
    checksum: "0acfd1f3"
  - name: recovery
    edits:
      - add: {cordon: east}
      - change: {workloads: {name: chat-1, gpu: null, start: null}}
    goal: make-room
    method: exact
    for_one: true
    fail: east
    status: optimal
    fewest_waves: true
    steps:
      - {wave: 1, action: place, workload: chat-1, to: {gpu: west/0, start: 4}}
    checksum: "4297bd98"
