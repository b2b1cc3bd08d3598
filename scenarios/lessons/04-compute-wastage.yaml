version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: search, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: embed, profile: 1g.10gb, gpu: node-a/1, start: 0}
  - {name: chat, profile: 3g.40gb}
  - {name: vision, profile: 1g.20gb}
lesson:
  title: Compute wastage
  goal: initial
  text: >
    An instance blocks the compute slice above each memory slice that it takes,
    whether it can use it or not. A 3g.40gb at 0 covers four compute slices and
    uses three; the fourth is wasted. At 4 it covers just three. In the same
    way a 1g.20gb wastes one at 0, 2 or 4, and none at 6.
  task: Place both pending workloads without wasting a slice.
  until: {pending_size: 0, wastage: 0}
  hints:
    - Both want the end of a GPU, and there are two GPUs.
    - chat needs slices 4 to 7, which only GPU 1 has free.
  takeaway: >
    A wasted slice is paid for and does no work until its neighbour moves. The
    same workloads on the same GPUs can waste two slices or none.
