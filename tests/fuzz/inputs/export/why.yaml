version: 1
name: Leftovers
model: A100-80GB
nodes:
  - {name: open, gpus: 1}
  - {name: leaving, gpus: 1}
  - {name: closed, gpus: 2, model: A30}
drain: [leaving]
cordon: [closed/0]
whole: [closed/1]
services:
  - {name: huge}
workloads:
  - {name: a, profile: 1g.10gb+me, gpu: open/0, start: 0, pinned: true}
  - {name: b, profile: 1g.10gb, gpu: open/0, start: 5, pinned: true}
  - {name: billing, profile: 1g.10gb, gpu: leaving/0, start: 6, pinned: true}
  - {name: stuck, profile: 4g.40gb, gpu: leaving/0, start: 0}
  - {name: huge-1, service: huge, profile: 7g.80gb}
  - {name: huge-2, service: huge, profile: 7g.80gb}
  - {name: awkward, profile: 3g.40gb}
  - {name: video, profile: 1g.10gb+me}
  - {name: foreign, profile: 1g.18gb}
  - {name: barred, profile: 1g.6gb}
  - {name: llama, llm: {parameters: 7B, precision: fp16, layers: 32, dimension: 4096, tokens: 4096}}
plans:
  - on_board: true
    goal: initial
    method: exact
    limits: {time_limit: 15}
    status: optimal
    fewest_waves: true
    steps:
      - {wave: 1, action: place, workload: llama, to: {gpu: open/0, start: 6}}
    checksum: "386d1fb6"
x-report:
  - assumed_changes: ""
    cost_unit: 1
    terms:
      stranded_size: {value: 5}
      pending_size: {value: 23}
      gpus_used: {value: 2}
      wastage: {value: 1}
  - why: huge-1
    status: optimal
    reason: ""
    fewest_waves: true
    cost_unit: 1
    terms:
      pending_size: {value: 23}
      moves: {value: 0}
      moved_size: {value: 0}
      gpus_used: {value: 2}
      wastage: {value: 1}
    remedies:
      - {aim: place, obstacle: no_room, fix: spare_node, workload: huge-1, blocker: huge-1, model: A100-80GB, gpus: 1, checked: true}
    steps: []
