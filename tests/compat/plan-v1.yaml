# The input of plan-v1.json. It has only one best plan, so no change of tie-break can alter that.
version: 1
nodes:
  - {name: node-a, gpus: 3, model: A100-80GB}
drain: [node-a/1]
cordon: [node-a/2]
workloads:
  - {name: base, profile: 4g.40gb, gpu: node-a/0, start: 0, pinned: true}
  - {name: chat, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: billing, profile: 1g.10gb, gpu: node-a/1, start: 6, pinned: true}
  - {name: llama, llm: {parameters: 7B, precision: fp16}}
  - {name: train, profile: 7g.80gb}
