version: 1
name: A maintenance window
description: >-
  Drain node-b and node-c for patching: ] goes to the next node and D drains it. Then ! plans
  the moves, Enter accepts and e exports the runbook.
model: H100-80GB
nodes:
  - {name: node-a, gpus: 4}
  - {name: node-b, gpus: 4}
  - {name: node-c, gpus: 4}
  - {name: node-d, gpus: 4}
  - {name: node-e, gpus: 4}
services:
  - {name: agent, max_per_gpu: 1}
  - {name: chat, max_per_node: 1}
  - {name: embed, max_per_node: 4}
  - {name: guard, max_per_gpu: 1}
  - {name: ocr, max_per_gpu: 1, max_per_node: 2}
  - {name: rerank, max_per_gpu: 1, max_per_node: 2}
  - {name: speech, max_per_gpu: 1, max_per_node: 2}
  - {name: summary, max_per_node: 1}
  - {name: vision, max_per_gpu: 1}
workloads:
  - {name: billing, profile: 1g.10gb, gpu: node-a/0, start: 6, pinned: true}
  - {name: guard-1, service: guard, profile: 1g.20gb, gpu: node-a/1, start: 0}
  - {name: summary-1, service: summary, profile: 3g.40gb, gpu: node-a/1, start: 4}
  - {name: speech-1, service: speech, profile: 2g.20gb, gpu: node-a/2, start: 2}
  - {name: speech-2, service: speech, profile: 2g.20gb, gpu: node-a/3, start: 2}
  - {name: agent-1, service: agent, profile: 3g.40gb, gpu: node-b/0, start: 0, load_seconds: 180}
  - {name: speech-3, service: speech, profile: 2g.20gb, gpu: node-b/1, start: 0}
  - {name: guard-2, service: guard, profile: 1g.20gb, gpu: node-b/1, start: 6}
  - {name: agent-2, service: agent, profile: 3g.40gb, gpu: node-b/2, start: 4, load_seconds: 180}
  - {name: agent-3, service: agent, profile: 3g.40gb, gpu: node-b/3, start: 0, load_seconds: 180}
  - {name: speech-4, service: speech, profile: 2g.20gb, gpu: node-c/0, start: 0}
  - {name: ocr-1, service: ocr, profile: 1g.10gb, gpu: node-c/0, start: 4}
  - {name: rerank-1, service: rerank, profile: 2g.20gb, gpu: node-c/1, start: 4}
  - {name: agent-4, service: agent, profile: 3g.40gb, gpu: node-c/2, start: 4, load_seconds: 180}
  - {name: embed-1, service: embed, profile: 1g.10gb, gpu: node-c/3, start: 0}
  - {name: rerank-2, service: rerank, profile: 2g.20gb, gpu: node-c/3, start: 2}
  - {name: ocr-2, service: ocr, profile: 1g.10gb, gpu: node-c/3, start: 4}
  - {name: ocr-3, service: ocr, profile: 1g.10gb, gpu: node-d/0, start: 2}
  - {name: vision-1, service: vision, profile: 1g.20gb, gpu: node-d/0, start: 4}
  - {name: embed-2, service: embed, profile: 1g.10gb, gpu: node-d/0, start: 6}
  - {name: chat-1, service: chat, profile: 4g.40gb, gpu: node-d/1, start: 0, load_seconds: 240}
  - {name: embed-3, service: embed, profile: 1g.10gb, gpu: node-d/1, start: 5}
  - {name: embed-4, service: embed, profile: 1g.10gb, gpu: node-d/2, start: 1}
  - {name: rerank-3, service: rerank, profile: 2g.20gb, gpu: node-d/2, start: 4}
  - {name: vision-2, service: vision, profile: 1g.20gb, gpu: node-d/3, start: 0}
  - {name: embed-5, service: embed, profile: 1g.10gb, gpu: node-d/3, start: 4}
  - {name: summary-2, service: summary, profile: 3g.40gb, gpu: node-e/0, start: 0}
  - {name: guard-3, service: guard, profile: 1g.20gb, gpu: node-e/0, start: 4}
  - {name: vision-3, service: vision, profile: 1g.20gb, gpu: node-e/1, start: 6}
  - {name: chat-2, service: chat, profile: 4g.40gb, gpu: node-e/2, start: 0, load_seconds: 240}
  - {name: rerank-4, service: rerank, profile: 2g.20gb, gpu: node-e/3, start: 2}
  - {name: embed-6, service: embed, profile: 1g.10gb, gpu: node-e/3, start: 4}
