# A workload for each reason not to fit.
version: 1
name: Leftovers
model: A100-80GB
nodes:
  - {name: open, gpus: 1}
  - {name: leaving, gpus: 1}
  - {name: closed, gpus: [A30, A30]}
drain: [leaving]
cordon: [closed/0]
whole: [closed/1]
workloads:
  - {name: a, profile: 1g.10gb+me, gpu: open/0, start: 0, pinned: true}
  - {name: b, profile: 1g.10gb, gpu: open/0, start: 5, pinned: true}
  - {name: billing, profile: 1g.10gb, gpu: leaving/0, start: 6, pinned: true}
  - {name: stuck, profile: 4g.40gb, gpu: leaving/0, start: 0}
  - {name: huge, profile: 7g.80gb, replicas: 2}
  - {name: awkward, profile: 3g.40gb}
  - {name: video, profile: 1g.10gb+me}
  - {name: foreign, profile: 1g.18gb}
  - {name: barred, profile: 1g.6gb}
  - {name: llama, llm: {parameters: 7B, precision: fp16, layers: 32, dimension: 4096, tokens: 4096}}
