version: 1
model: A100-80GB
nodes:
  - {name: a, gpus: 1, zone: z1, resources: {cpu: 8, memory: 64Gi}}
  - {name: b, gpus: 1, zone: z1, resources: {cpu: 8, memory: 40Gi}}
  - {name: c, gpus: 1, zone: z2, resources: {cpu: 7500m, memory: 128Gi}}
quotas:
  - {name: search, limits: {2g.20gb: 1}}
services:
  - {name: chat, requests: {cpu: 4, memory: 48Gi}}
  - {name: rerank, quota: search, requests: {cpu: 1}}
workloads:
  - {name: chat-1, service: chat, profile: 3g.40gb, gpu: a/0, start: 4}
  - {name: rerank-1, service: rerank, profile: 2g.20gb, gpu: b/0, start: 0}
  - {name: small, profile: 1g.10gb, gpu: c/0, start: 0, requests: {cpu: 500m}}
  - {name: large, profile: 3g.40gb, requests: {memory: 200Gi}}
