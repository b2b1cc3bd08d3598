version: 1
model: A100-80GB
nodes:
  - {name: left, gpus: 2}
  - {name: right, gpus: 2}
workloads:
  - {name: chat, profile: 3g.40gb, gpu: left/0, start: 0}
  - {name: rank, profile: 2g.20gb, gpu: left/1, start: 4}
  - {name: ocr, profile: 1g.10gb, gpu: right/0, start: 0, pinned: true}
  - {name: tts, profile: 1g.10gb, gpu: right/1, start: 1}
  - {name: embed, profile: 1g.10gb}
