version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 3}
workloads:
  - {name: coder, profile: 4g.40gb, gpu: node-a/0, start: 0}
  - {name: search, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: speech, profile: 2g.20gb, gpu: node-a/1, start: 2}
  - {name: rerank, profile: 1g.10gb, gpu: node-a/1, start: 4}
  - {name: chat, profile: 3g.40gb, gpu: node-a/2, start: 0}
  - {name: embed, profile: 1g.10gb, gpu: node-a/2, start: 4}
lesson:
  title: Compaction
  goal: compact
  text: >
    As workloads come and go, GPUs end up half used. Compaction empties some of
    them by moving their workloads into the gaps on the others. An empty GPU can
    take a 7g, or be given back. Each move loads a model again, so the best plan
    moves the fewest memory slices.
  task: Empty one of the three GPUs, moving as little as you can.
  until: {gpus_used: 2}
  hints:
    - GPU 0 holds the least, but no other GPU has slices 0 to 3 free for coder.
    - The gap on GPU 0 is just the shape of a 3g.
  takeaway: >
    The emptiest GPU is not always the one to empty: what matters is where its
    workloads can start. migplan plan compact works that out for a whole fleet.
