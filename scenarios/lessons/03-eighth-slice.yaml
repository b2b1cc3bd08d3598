version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
workloads:
  - {name: chat, profile: 4g.40gb, gpu: node-a/0, start: 0}
  - {name: embed, profile: 1g.10gb}
  - {name: rerank, profile: 1g.10gb}
  - {name: vision, profile: 1g.20gb}
lesson:
  title: The eighth memory slice
  goal: initial
  text: >
    There are 8 memory slices but only 7 compute slices, so memory slice 7 has
    no compute of its own. Only an instance that covers slice 6 and has memory
    to match can reach it: a 7g, a 3g at 4, or a 1g.20gb at 6. A 1g.10gb at 6
    cuts it off, and its 10 GB are wasted.
  task: Place all three pending workloads.
  until: {pending_size: 0}
  hints:
    - The three need four memory slices, so one of them must use slice 7.
    - vision has one compute slice and two of memory. So has the end of the GPU.
  takeaway: >
    Keep the end of a GPU for a profile with more memory than compute: a 3g.40gb
    or a 1g.20gb. Nothing else but a whole 7g can use those last 10 GB.
