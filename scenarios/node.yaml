version: 1
name: An 8-GPU node
description: >-
  One node after months of arrivals and departures. Drag a workload to another GPU, press i to
  place the pending ones, or c to free GPUs.
model: A100-80GB
nodes:
  - {name: node-a, gpus: 8}
workloads:
  - {name: chat-1, profile: 4g.40gb, gpu: node-a/0, start: 0}
  - {name: rerank, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: chat-2, profile: 3g.40gb, gpu: node-a/1, start: 0}
  - {name: ocr, profile: 1g.10gb, gpu: node-a/1, start: 6}
  - {name: embed-1, profile: 1g.10gb, gpu: node-a/2, start: 0}
  - {name: speech, profile: 2g.20gb, gpu: node-a/2, start: 2}
  - {name: guard, profile: 1g.20gb, gpu: node-a/2, start: 6}
  - {name: coder, profile: 7g.80gb, gpu: node-a/3, start: 0}
  - {name: vision, profile: 1g.20gb, gpu: node-a/4, start: 0}
  - {name: summary, profile: 3g.40gb, gpu: node-a/4, start: 4}
  - {name: embed-2, profile: 1g.10gb, gpu: node-a/5, start: 1}
  - {name: video, profile: 1g.10gb+me, gpu: node-a/5, start: 4}
  - {name: translate, profile: 2g.20gb, gpu: node-a/6, start: 2}
  - {name: agent, profile: 3g.40gb}
  - {name: search, profile: 1g.10gb, replicas: 2}
