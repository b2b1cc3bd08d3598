version: 1
model: A100-80GB
nodes:
  - {name: a, gpus: 1}
  - {name: b, gpus: 1}
  - {name: c, gpus: 1}
workloads:
  - {name: sweep, profile: 7g.80gb, gpu: a/0, start: 0, ends_in: 20m}
  - {name: train, profile: 7g.80gb, gpu: b/0, start: 0, ends_in: 2h10m}
  - {name: notebook, profile: 7g.80gb, gpu: c/0, start: 0, job: true}
