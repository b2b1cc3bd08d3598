# web is crowded on a/0, and api has one replica in each zone.
version: 1
model: A100-80GB
nodes:
  - {name: a, gpus: 2, zone: east, pool: serving, cost: 10}
  - {name: b, gpus: 2, zone: west, pool: serving, cost: 6.5}
  - {name: c, gpus: 1, zone: west, cost: 30}
services:
  - {name: web, max_per_gpu: 1, max_surge: 1, only_on: [serving]}
  - {name: api}
workloads:
  - {name: web-1, service: web, profile: 1g.10gb, gpu: a/0, start: 0}
  - {name: web-2, service: web, profile: 1g.10gb, gpu: a/0, start: 1}
  - {name: api-1, service: api, profile: 3g.40gb, gpu: a/1, start: 4}
  - {name: api-2, service: api, profile: 3g.40gb, gpu: c/0, start: 4}
