# Every key of version 1. Later releases must read this file as it stands: never edit it.
version: 1
name: Tuesday window
description: |
  Empties node-b.
  Billing must not move.
model: A100-80GB
models:
  - name: Z9
    compute: 3
    memory: 3
    unit: 2
    profiles:
      - {name: 3g.48gb, id: 0, compute: 3, memory: 3, starts: [0]}
      - {name: 1g.16gb, memory: 1, starts: [4, 2, 0]}
nodes:
  - {name: node-a, gpus: 3, uuids: [GPU-5d0a, null, GPU-91c4]}
  - {name: node-b, gpus: 1, model: H100-80GB}
  - {name: node-c, gpus: [A30, Z9, non-MIG]}
drain: [node-b]
cordon: [node-a/1]
whole: [node-a/2]
workloads:
  - {name: chat, profile: 3g.40gb, gpu: node-b/0, start: 4, load_seconds: 90.5}
  - {name: billing, profile: 1g.10gb+me, gpu: node-a/0, start: 0, pinned: true}
  - {name: ocr, profile: 1g.16gb, gpu: node-c/1, start: 2, start_assumed: true}
  - {name: embed, profile: 1g.10gb, replicas: 2, models: [A100-80GB, H100-80GB]}
  - name: summary
    llm: {parameters: 7B, precision: fp16, layers: 32, dimension: 4096, tokens: 2048}
