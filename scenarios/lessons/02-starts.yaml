version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
workloads:
  - {name: embed, profile: 1g.10gb, gpu: node-a/0, start: 0}
  - {name: search, profile: 2g.20gb}
  - {name: chat, profile: 3g.40gb}
  - {name: rerank, profile: 1g.10gb}
lesson:
  title: Allowed starts
  goal: initial
  text: >
    An instance takes slices that lie side by side, and its first slice is its
    start. The driver allows each profile only a few starts. A 7g or a 4g must
    start at 0, a 3g at 0 or 4, a 2g at 0, 2 or 4, and a 1g.10gb at any of 0
    to 6. Try to drop search at slice 1, and see what the rules say.
  task: Place all three pending workloads around embed.
  until: {pending_size: 0}
  hints:
    - Count the starts that are left for each workload. chat has only one.
    - chat needs 4 to 7, so search needs 2 and 3. That leaves slice 1.
  takeaway: >
    Place first the workload with the fewest starts to choose from. The command
    nvidia-smi mig -lgipp lists the starts that a real card allows.
