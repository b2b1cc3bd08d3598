version: 1
name: A mixed fleet
description: >-
  Four GPU models in one plan. A 1g.10gb takes one slice of an 80 GB card and two of a 40 GB
  card; llama is sized from its parameters. Press i.
nodes:
  - {name: hopper, gpus: 3, model: H100-80GB}
  - {name: ampere, gpus: 2, model: A100-40GB}
  - {name: edge, gpus: [A30, RTX-PRO-6000]}
whole: [hopper/2]
workloads:
  - {name: chat, profile: 3g.40gb, gpu: hopper/0, start: 0}
  - {name: embed-1, profile: 1g.10gb, gpu: hopper/0, start: 4}
  - {name: speech, profile: 2g.20gb, gpu: hopper/1, start: 2}
  - {name: embed-2, profile: 1g.10gb, gpu: ampere/0, start: 0}
  - {name: rerank, profile: 3g.20gb, gpu: ampere/0, start: 4}
  - {name: ocr, profile: 1g.5gb, gpu: ampere/1, start: 6}
  - {name: camera, profile: 1g.6gb+me, gpu: edge/0, start: 1}
  - {name: render, profile: 1g.24gb, gpu: edge/1, start: 3}
  - {name: guard, profile: 1g.10gb, models: [A100-40GB]}
  - {name: detect, profile: 2g.12gb}
  - name: llama
    llm: {parameters: 8B, precision: fp16, layers: 32, dimension: 4096, tokens: 8192}
