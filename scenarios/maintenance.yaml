version: 1
name: A maintenance window
description: >-
  Drain node-b and node-c for patching: ] goes to the next node and D drains it. Then i plans
  the moves, Enter accepts and e exports the runbook.
model: H100-80GB
nodes:
  - {name: node-a, gpus: 4}
  - {name: node-b, gpus: 4}
  - {name: node-c, gpus: 4}
  - {name: node-d, gpus: 4}
  - {name: node-e, gpus: 4}
workloads:
  - {name: billing, profile: 1g.10gb, gpu: node-a/0, start: 6, pinned: true}
  - {name: guard-1, profile: 1g.20gb, gpu: node-a/1, start: 0}
  - {name: summary-1, profile: 3g.40gb, gpu: node-a/1, start: 4}
  - {name: speech-1, profile: 2g.20gb, gpu: node-a/2, start: 2}
  - {name: speech-2, profile: 2g.20gb, gpu: node-a/3, start: 2}
  - {name: agent-1, profile: 3g.40gb, gpu: node-b/0, start: 0, load_seconds: 180}
  - {name: speech-3, profile: 2g.20gb, gpu: node-b/1, start: 0}
  - {name: guard-2, profile: 1g.20gb, gpu: node-b/1, start: 6}
  - {name: agent-2, profile: 3g.40gb, gpu: node-b/2, start: 4, load_seconds: 180}
  - {name: agent-3, profile: 3g.40gb, gpu: node-b/3, start: 0, load_seconds: 180}
  - {name: speech-4, profile: 2g.20gb, gpu: node-c/0, start: 0}
  - {name: ocr-1, profile: 1g.10gb, gpu: node-c/0, start: 4}
  - {name: rerank-1, profile: 2g.20gb, gpu: node-c/1, start: 4}
  - {name: agent-4, profile: 3g.40gb, gpu: node-c/2, start: 4, load_seconds: 180}
  - {name: embed-1, profile: 1g.10gb, gpu: node-c/3, start: 0}
  - {name: rerank-2, profile: 2g.20gb, gpu: node-c/3, start: 2}
  - {name: ocr-2, profile: 1g.10gb, gpu: node-c/3, start: 4}
  - {name: ocr-3, profile: 1g.10gb, gpu: node-d/0, start: 2}
  - {name: vision-1, profile: 1g.20gb, gpu: node-d/0, start: 4}
  - {name: embed-2, profile: 1g.10gb, gpu: node-d/0, start: 6}
  - {name: chat-1, profile: 4g.40gb, gpu: node-d/1, start: 0, load_seconds: 240}
  - {name: embed-3, profile: 1g.10gb, gpu: node-d/1, start: 5}
  - {name: embed-4, profile: 1g.10gb, gpu: node-d/2, start: 1}
  - {name: rerank-3, profile: 2g.20gb, gpu: node-d/2, start: 4}
  - {name: vision-2, profile: 1g.20gb, gpu: node-d/3, start: 0}
  - {name: embed-5, profile: 1g.10gb, gpu: node-d/3, start: 4}
  - {name: summary-2, profile: 3g.40gb, gpu: node-e/0, start: 0}
  - {name: guard-3, profile: 1g.20gb, gpu: node-e/0, start: 4}
  - {name: vision-3, profile: 1g.20gb, gpu: node-e/1, start: 6}
  - {name: chat-2, profile: 4g.40gb, gpu: node-e/2, start: 0, load_seconds: 240}
  - {name: rerank-4, profile: 2g.20gb, gpu: node-e/3, start: 2}
  - {name: embed-6, profile: 1g.10gb, gpu: node-e/3, start: 4}
