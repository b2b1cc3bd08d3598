# An example of Turkkan et al., rebuilt from the text of their paper.
version: 1
name: "Paper: compaction"
description: >-
  Three GPUs hold what two could, and two compute slices are wasted. Press c to free a GPU with
  the fewest moves, or r to end the wastage too.
model: A100-80GB
nodes:
  - {name: node-a, gpus: 5}
workloads:
  - {name: w1, profile: 4g.40gb, gpu: node-a/0, start: 0}
  - {name: w2, profile: 1g.20gb, gpu: node-a/1, start: 0}
  - {name: w3, profile: 2g.20gb, gpu: node-a/1, start: 2}
  - {name: w4, profile: 1g.10gb, gpu: node-a/1, start: 4}
  - {name: w5, profile: 1g.10gb, gpu: node-a/1, start: 5}
  - {name: w6, profile: 3g.40gb, gpu: node-a/2, start: 0}
  - {name: w7, profile: 1g.10gb, gpu: node-a/2, start: 4}
