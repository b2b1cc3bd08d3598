# Starts that are not slices, profile IDs that are only inferred, and UUIDs.
version: 1
nodes:
  - {name: rtx, gpus: 2, model: RTX-PRO-6000, uuids: [GPU-0a1b, GPU-2c3d]}
  - {name: h20, gpus: 2, model: H20-96GB}
drain: [rtx/0, h20/0]
workloads:
  - {name: render, profile: 2g.48gb, gpu: rtx/0, start: 0}
  - {name: fixed, profile: 2g.48gb, gpu: rtx/1, start: 0, pinned: true}
  - {name: chat, profile: 3g.48gb, gpu: h20/0, start: 0}
