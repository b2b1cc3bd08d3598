# An example of Turkkan et al., rebuilt from the text of their paper.
version: 1
name: "Paper: room that is not a place"
description: >-
  Four free slices in a row hold no 4g and only one 2g. Press Tab to see why, and w for the
  fewest moves that help.
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
workloads:
  - {name: a, profile: 1g.10gb, gpu: node-a/0, start: 0}
  - {name: b, profile: 1g.10gb, gpu: node-a/0, start: 5}
  - {name: c, profile: 1g.10gb, gpu: node-a/0, start: 6}
  - {name: large, profile: 4g.40gb}
  - {name: medium, profile: 2g.20gb, replicas: 2}
