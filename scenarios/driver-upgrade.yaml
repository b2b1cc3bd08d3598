version: 1
name: A driver upgrade
description: >-
  Every node needs a new driver. M sets how many may be down at once and the length of a window,
  and Enter plans it. 2 plays the waves and e exports the runbook.
model: H100-80GB
nodes:
  - {name: node-a, gpus: 2, zone: east}
  - {name: node-b, gpus: 2, zone: east}
  - {name: node-c, gpus: 2, zone: east}
  - {name: node-d, gpus: 2, zone: west}
  - {name: node-e, gpus: 2, zone: west}
  - {name: node-f, gpus: 2, zone: west}
services:
  - {name: chat, max_per_node: 1, max_surge: 1}
  - {name: embed, max_per_node: 2}
  - {name: speech, max_per_gpu: 1}
workloads:
  - {name: chat-1, service: chat, profile: 4g.40gb, gpu: node-a/0, start: 0, load_seconds: 240}
  - {name: embed-1, service: embed, profile: 1g.10gb, gpu: node-a/1, start: 6}
  - {name: speech-1, service: speech, profile: 2g.20gb, gpu: node-b/0, start: 4}
  - {name: embed-2, service: embed, profile: 1g.10gb, gpu: node-b/0, start: 6}
  - {name: encoder, group: translate, profile: 2g.20gb, gpu: node-c/0, start: 0}
  - {name: decoder, group: translate, profile: 3g.40gb, gpu: node-c/0, start: 4}
  - {name: chat-2, service: chat, profile: 4g.40gb, gpu: node-d/0, start: 0, load_seconds: 240}
  - {name: speech-2, service: speech, profile: 2g.20gb, gpu: node-d/0, start: 4}
  - {name: summary, profile: 3g.40gb, gpu: node-e/0, start: 4}
  - {name: embed-3, service: embed, profile: 1g.10gb, gpu: node-e/1, start: 6}
  - {name: speech-3, service: speech, profile: 2g.20gb, gpu: node-f/0, start: 4}
  - {name: embed-4, service: embed, profile: 1g.10gb, gpu: node-f/1, start: 6}
