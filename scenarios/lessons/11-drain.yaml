version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
  - {name: node-b, gpus: 1}
drain: [node-b]
workloads:
  - {name: billing, profile: 1g.10gb, gpu: node-a/0, start: 0, pinned: true}
  - {name: speech, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: embed, profile: 1g.10gb, gpu: node-a/1, start: 2}
  - {name: chat, profile: 3g.40gb, gpu: node-a/1, start: 4}
  - {name: coder, profile: 4g.40gb, gpu: node-b/0, start: 0}
  - {name: search, profile: 2g.20gb, gpu: node-b/0, start: 4}
lesson:
  title: Draining a node
  goal: make-room
  text: >
    node-b gets a new driver tonight, so it is being drained: it takes nothing
    new, and all that runs on it must leave without an outage. Its workloads fit
    on node-a, but not as things stand. billing is pinned, which means that it
    must not be moved.
  task: Empty node-b, moving as little as you can.
  until: {stranded_size: 0}
  hints:
    - coder needs slices 0 to 3 of some GPU, and billing will not leave GPU 0.
    - Move embed to GPU 0, but keep two slices there for search.
  takeaway: >
    Before a maintenance window, migplan plan make-room FILE --drain node-b says
    whether the node can be emptied, and gives the steps in a safe order.
