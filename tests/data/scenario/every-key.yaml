version: 1
model: A100-80GB
manager: dra-dynamic
nodes:
  - {name: node-a, gpus: 8, zone: z1, resources: {cpu: 47500m, memory: 560Gi}, pool: serving, cost: 32.8}
  - {name: node-b, gpus: 4, zone: z2, manager: gpu-operator, uniform: true, assumed: [starts, gpu_count, gpu_numbers]}
  - {name: node-c, gpus: 2, reason: its MIG change failed, zone: z2, pool: spare, cost: 0}
drain: [node-a/7]
cordon: [spare]
services:
  - {name: embed, max_per_gpu: 1, max_per_node: 2, max_per_zone: 3, max_surge: 0, max_unavailable: 1, priority: 100, only_on: [serving], requests: {cpu: 2}, quota: team, prefer_spread: true}
workloads:
  - {name: embed-7f9c, service: embed, profile: 1g.10gb, gpu: node-a/0, start: 0}
  - {name: pair.0, group: pair, compute_instances: [2, 1], profile: 3g.40gb, gpu: node-a/1, start: 0}
  - {name: ocr, profile: 1g.10gb, replicas: 2, priority: -5, only_on: [z2, node-a/3]}
  - {name: pair.1, group: pair, same_gpu: true, profile: 3g.40gb, gpu: node-a/1, start: 4}
  - {name: old, profile: 2g.20gb, gpu: node-a/3, start: 0, retire: true}
  - {name: chat, profile: 2g.20gb, gpu: node-a/4, start: 0, resize_to: 3g.40gb}
  - {name: sum, llm: {parameters: 70B, precision: int4, engine: vllm, weights_gb: 39.8}}
  - {name: run-7, profile: 3g.40gb, gpu: node-b/0, start: 0, ends_in: 90m, restartable: true}
  - {name: adapt, llm: {parameters: 8B, tune: qlora}, only_on: [], kept_off: {taint: [node-a]}, requests: {rdma/hca: 1}, quota: [team, batch], quota_paid: true, reason: no node will do}
  - {name: notebook, job: true, profile: 1g.10gb, gpu: node-a/0, start: 1}
  - name: agent
    profile: 1g.10gb
    gpu: node-a/0
    start: 2
    resize_to:
      llm: {parameters: 8B, precision: fp8, engine: vllm, layers: 32, kv_heads: 8, head_size: 128,
            tokens: 32768, fp8_cache: true, utilization: 0.9, overhead_gb: 2.5, cuda_graphs: false}
idle:
  - {profile: 3g.40gb, gpu: node-b/0, start: 4}
  - {profile: 1g.10gb+me, gpu: node-a/0, start: 6}
  - {profile: whole, gpu: node-c/1, start: 0}
quotas:
  - {name: team, limits: {cpu: 20, 2g.20gb: 4}}
  - {name: batch, limits: {pods: 9}}
