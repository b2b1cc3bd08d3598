version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
  - {name: node-b, gpus: 1}
  - {name: node-c, gpus: 1}
workloads:
  - {name: chat, profile: 4g.40gb, gpu: node-a/0, start: 0}
  - {name: search, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: coder, profile: 4g.40gb, gpu: node-b/0, start: 0}
  - {name: embed, profile: 1g.10gb, gpu: node-b/0, start: 4}
lesson:
  title: A rolling upgrade
  goal: roll
  text: >
    Every node needs a new driver, one at a time and with no outage. A node must
    be empty while it is maintained, and takes workloads again afterwards.
    Select an empty node and press Enter to maintain it.
  task: Maintain all three nodes, moving each workload only once.
  until: {nodes_left_out: 0}
  hints:
    - Whatever goes to a node that is yet to be maintained must move again.
    - Maintain node-c first. Then empty node-a onto it, and maintain node-a.
  takeaway: >
    Begin with the spare node, and move only onto nodes that are done. migplan
    plan roll does that for a fleet, and --max-down lets several go down at once.
