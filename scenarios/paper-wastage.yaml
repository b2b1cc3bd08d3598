# An example of Turkkan et al., rebuilt from the text of their paper.
version: 1
name: "Paper: wastage"
description: >-
  These six fit on two GPUs with nothing wasted, but only at the right starts. Try it by hand,
  then press i.
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: large, profile: 4g.40gb}
  - {name: medium, profile: 2g.20gb, replicas: 2}
  - {name: small, profile: 1g.10gb}
  - {name: wide, profile: 1g.20gb, replicas: 2}
