version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
workloads:
  - {name: chat, profile: 4g.40gb}
  - {name: search, profile: 2g.20gb}
  - {name: embed, profile: 1g.20gb}
lesson:
  title: Slices and profiles
  goal: initial
  text: >
    MIG cuts one GPU into instances that behave like small, separate GPUs.
    This A100 has 7 compute slices (upper row) and 8 memory slices of 10 GB
    (lower row). An instance comes in a fixed size, its profile: 2g.20gb is
    2 compute slices and 20 GB. Each workload runs in an instance of its own.
  task: Move all three pending workloads onto the GPU.
  until: {pending_size: 0}
  hints:
    - Lift a workload from the pending tray. The slots where it may go are marked.
    - Begin with the largest, chat. It has only one place to go.
  takeaway: >
    4 + 2 + 1 compute slices and 40 + 20 + 20 GB: three workloads share the
    GPU, and none can touch the compute or the memory of another.
