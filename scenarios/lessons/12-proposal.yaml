version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 3}
workloads:
  - {name: embed, profile: 1g.10gb, gpu: node-a/0, start: 1}
  - {name: search, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: speech, profile: 2g.20gb, gpu: node-a/2, start: 2}
  - {name: coder, profile: 4g.40gb}
  - {name: vision, profile: 1g.20gb}
lesson:
  title: Reading a proposal
  goal: make-room
  proposals: [initial, joint, make-room, compact]
  text: >
    A run proposes a plan: each GPU before and after, with * on what changes.
    "Proved optimal" holds for its own goal, which may not be yours. Read what
    stays pending first, and then what moves.
  task: Export the plan that places both workloads with the least moving.
  until: {pending_size: 0}
  hints:
    - The row 'after' must have 0 pending.
    - Two proposals place both. One also frees a GPU, and moves more for that.
  takeaway: >
    On your own cluster, Enter accepts a proposal, Esc discards it and 2 shows
    its steps. e exports it as a runbook or a script. Nothing changes on the
    GPUs until you carry that out.
