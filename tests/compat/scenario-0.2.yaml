version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 8, zone: z1, pool: serving, cost: 32.8, manager: dra-dynamic}
  - {name: node-b, gpus: 4, zone: z2, manager: gpu-operator, uniform: true, assumed: [starts, gpu_count, gpu_numbers]}
  - {name: node-c, gpus: 2, zone: z2, pool: spare, cost: 0, manager: dra-dynamic}
drain: [node-a/7]
cordon: [node-c]
services:
  - {name: embed, max_per_gpu: 1, max_per_node: 2, max_per_zone: 3, max_surge: 0, max_unavailable: 1, priority: 100, only_on: [serving]}
  - {name: ocr}
workloads:
  - {name: embed-7f9c, service: embed, profile: 1g.10gb, gpu: node-a/0, start: 0}
  - {name: pair.0, group: pair, same_gpu: true, profile: 3g.40gb, gpu: node-a/1, start: 0, compute_instances: [2, 1]}
  - {name: pair.1, group: pair, same_gpu: true, profile: 3g.40gb, gpu: node-a/1, start: 4}
  - {name: ocr-1, service: ocr, profile: 1g.10gb, priority: -5, only_on: [z2, node-a/3]}
  - {name: ocr-2, service: ocr, profile: 1g.10gb, priority: -5, only_on: [z2, node-a/3]}
  - {name: old, profile: 2g.20gb, gpu: node-a/3, start: 0, retire: true}
  - {name: chat, profile: 2g.20gb, gpu: node-a/4, start: 0, resize_to: 3g.40gb}
  - {name: sum, llm: {parameters: 70B, precision: int4, engine: vllm, weights_gb: 39.8}}
  - {name: run-7, profile: 3g.40gb, gpu: node-b/0, start: 0, ends_in: 90m, restartable: true}
  - {name: adapt, llm: {parameters: 8B, tune: qlora}, only_on: [], job: true}
  - {name: notebook, profile: 1g.10gb, gpu: node-a/0, start: 1, job: true}
  - {name: agent, profile: 1g.10gb, gpu: node-a/0, start: 2, resize_to: {llm: {parameters: 8B, precision: fp8, layers: 32, tokens: 32768, engine: vllm, kv_heads: 8, head_size: 128, fp8_cache: true, utilization: 0.9, overhead_gb: 2.5, cuda_graphs: false}}}
idle:
  - {profile: 1g.10gb+me, gpu: node-a/0, start: 6}
  - {profile: 3g.40gb, gpu: node-b/0, start: 4}
