# An example of Turkkan et al., rebuilt from the text of their paper.
version: 1
name: "Paper: initial deployment"
description: >-
  Two workloads wait. First-fit would put the 3g at slice 0 and strand the 4g. Press i to place
  both, then 3 to compare the methods.
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: old-1, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: old-2, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: w1, profile: 3g.40gb}
  - {name: w2, profile: 4g.40gb}
