version: 1
model: A100-80GB
manager: gpu-operator
nodes:
  - {name: node-a, gpus: 1, uniform: true}
  - {name: node-b, gpus: 1, uniform: true}
  - {name: node-c, gpus: 1, uniform: true}
workloads:
  - {name: embed, profile: 1g.10gb, gpu: node-a/0, start: 0}
  - {name: rerank, profile: 1g.10gb, gpu: node-a/0, start: 1}
  - {name: tags, profile: 1g.10gb, gpu: node-a/0, start: 2}
  - {name: guard, profile: 1g.10gb, gpu: node-b/0, start: 0}
  - {name: ocr, profile: 1g.10gb, gpu: node-b/0, start: 1}
  - {name: speech, profile: 2g.20gb, gpu: node-c/0, start: 0}
  - {name: chat, profile: 3g.40gb}
idle:
  - {profile: 1g.10gb, gpu: node-a/0, start: 3}
  - {profile: 1g.10gb, gpu: node-a/0, start: 4}
  - {profile: 1g.10gb, gpu: node-a/0, start: 5}
  - {profile: 1g.10gb, gpu: node-a/0, start: 6}
  - {profile: 1g.10gb, gpu: node-b/0, start: 2}
  - {profile: 1g.10gb, gpu: node-b/0, start: 3}
  - {profile: 1g.10gb, gpu: node-b/0, start: 4}
  - {profile: 1g.10gb, gpu: node-b/0, start: 5}
  - {profile: 1g.10gb, gpu: node-b/0, start: 6}
  - {profile: 2g.20gb, gpu: node-c/0, start: 2}
  - {profile: 2g.20gb, gpu: node-c/0, start: 4}
lesson:
  title: Static nodes
  goal: make-room
  text: >
    Under the GPU Operator a node's layout is fixed: a workload can take only an
    idle instance of its own profile. A new layout needs the whole node empty.
    Select an empty node and press Enter to repartition it.
  task: Place chat, with one repartition and as little moving as you can.
  until: {pending_size: 0}
  hints:
    - speech has no idle 2g on another node. Which other node is quicker to empty?
    - Move guard and ocr to node-a, and repartition node-b for 3g.40gb.
  takeaway: >
    Idle slices on a static node are of no use to another profile. A plan empties
    the node that is cheapest to empty, and its runbook gives the new layout.
