version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
workloads:
  - {name: embed, profile: 1g.10gb, gpu: node-a/0, start: 0}
  - {name: rerank, profile: 1g.10gb, gpu: node-a/0, start: 5}
  - {name: guard, profile: 1g.10gb, gpu: node-a/0, start: 6}
  - {name: coder, profile: 4g.40gb}
lesson:
  title: Room is not a place
  goal: make-room
  text: >
    Slices 1 to 4 are free, four in a row, so a dashboard would say that a 4g
    fits. It does not, since a 4g starts only at 0. From now on you may move
    running workloads. A move starts a second copy in the new slot, waits until
    it serves, and only then removes the old one, so nobody notices.
  task: Make room for coder with as little moving as you can, and place it.
  until: {pending_size: 0}
  hints:
    - Which workload is on the slices that coder needs?
    - embed needs one free slice outside 0 to 3.
  takeaway: >
    A count of free slices does not say what fits. When a pod is pending on a
    GPU that seems to have room, migplan plan make-room finds the least to move.
