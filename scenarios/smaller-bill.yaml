version: 1
name: A smaller bill
description: >-
  Six rented nodes are less than half full. C finds the cheapest set that holds everything, and
  names the nodes to hand back. Enter accepts and e exports the runbook.
model: A100-80GB
nodes:
  - {name: spot-1, gpus: 4, zone: east, pool: spot, cost: 9.8}
  - {name: spot-2, gpus: 4, zone: west, pool: spot, cost: 9.8}
  - {name: hourly-1, gpus: 4, zone: east, pool: on-demand, cost: 16.4}
  - {name: hourly-2, gpus: 4, zone: west, pool: on-demand, cost: 16.4}
  - {name: hourly-3, gpus: 2, zone: east, pool: on-demand, cost: 8.2}
  - {name: hourly-4, gpus: 2, zone: west, pool: on-demand, cost: 8.2}
services:
  - {name: chat, max_per_node: 1, max_surge: 1}
  - {name: embed, max_per_gpu: 1}
  - {name: speech, max_per_gpu: 1}
  - {name: rerank}
workloads:
  - {name: chat-1, service: chat, profile: 4g.40gb, gpu: spot-1/0, start: 0, load_seconds: 240}
  - {name: embed-1, service: embed, profile: 1g.10gb, gpu: spot-1/1, start: 6}
  - {name: speech-1, service: speech, profile: 2g.20gb, gpu: spot-1/2, start: 0}
  - {name: ledger, profile: 2g.20gb, gpu: spot-2/0, start: 4, pinned: true}
  - {name: embed-2, service: embed, profile: 1g.10gb, gpu: spot-2/1, start: 0}
  - {name: rerank-1, service: rerank, profile: 3g.40gb, gpu: spot-2/3, start: 4}
  - {name: chat-2, service: chat, profile: 4g.40gb, gpu: hourly-1/0, start: 0, load_seconds: 240}
  - {name: speech-2, service: speech, profile: 2g.20gb, gpu: hourly-1/1, start: 2}
  - {name: embed-3, service: embed, profile: 1g.10gb, gpu: hourly-1/3, start: 4}
  - {name: rerank-2, service: rerank, profile: 3g.40gb, gpu: hourly-2/0, start: 4}
  - {name: speech-3, service: speech, profile: 2g.20gb, gpu: hourly-2/2, start: 0}
  - {name: summary, profile: 3g.40gb, gpu: hourly-2/3, start: 4}
  - {name: chat-3, service: chat, profile: 4g.40gb, gpu: hourly-3/0, start: 0, load_seconds: 240}
  - {name: embed-4, service: embed, profile: 1g.10gb, gpu: hourly-3/1, start: 2}
  - {name: vision, profile: 1g.20gb, gpu: hourly-4/0, start: 6}
  - {name: speech-4, service: speech, profile: 2g.20gb, gpu: hourly-4/1, start: 4}
