version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: vision, profile: 1g.20gb, gpu: node-a/0, start: 0}
  - {name: search, profile: 2g.20gb, gpu: node-a/0, start: 2}
  - {name: speech, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: embed, profile: 1g.10gb, gpu: node-a/0, start: 6}
lesson:
  title: A swap needs staging
  goal: reconfigure
  text: >
    vision wastes a compute slice at 0, and embed cuts off memory slice 7. If
    they traded places, neither would waste anything. But a move needs its new
    slot free while the old copy still serves, and each is in the way of the
    other. One of them must first step aside to spare slices. That is staging.
  task: Waste no slice, and end with GPU 1 empty again.
  until: {gpus_used: 1, wastage: 0}
  hints:
    - GPU 1 is free to borrow for a while.
    - Park embed on GPU 1, move vision to 6, and bring embed back.
  takeaway: >
    A swap takes three moves and some spare slices. With none to spare, the only
    way is to stop a workload, which migplan does only with --allow-downtime.
