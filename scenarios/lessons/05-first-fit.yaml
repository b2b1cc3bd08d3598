version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: search, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: speech, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: chat, profile: 3g.40gb}
  - {name: coder, profile: 4g.40gb}
lesson:
  title: Why first-fit strands a 4g
  goal: initial
  text: >
    A simple scheduler takes workloads as they come and gives each the first
    slot that fits. Here chat comes first, and the first slot is GPU 0, start 0.
    Put it there and see what becomes of coder. Then undo, and do better than
    the scheduler.
  task: Place both chat and coder.
  until: {pending_size: 0}
  hints:
    - A 4g can start only at 0. Which GPU has slices 0 to 3 free?
    - Unlike the 4g, a 3g has a second start.
  takeaway: >
    Place the largest first: slices 0 to 3 are the only home of a 4g, and the
    end is best for a 3g or a 1g.20gb. A 1g.10gb takes what they leave, and
    slice 6 last, because there it cuts off memory slice 7.
