version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 1}
  - {name: node-b, gpus: 1}
  - {name: node-c, gpus: 1}
services:
  - {name: search, max_per_node: 1}
workloads:
  - {name: search-1, service: search, profile: 2g.20gb, gpu: node-a/0, start: 0}
  - {name: search-2, service: search, profile: 2g.20gb, gpu: node-a/0, start: 2}
  - {name: search-3, service: search, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: speech, profile: 2g.20gb, gpu: node-b/0, start: 0}
  - {name: rerank, profile: 2g.20gb, gpu: node-c/0, start: 0}
  - {name: embed, profile: 1g.10gb, gpu: node-c/0, start: 3}
  - {name: chat, profile: 3g.40gb, gpu: node-c/0, start: 4}
lesson:
  title: Spreading replicas
  goal: spread
  text: >
    All three replicas of search are on node-a, so one failure would take the
    service down. Its max_per_node is 1, and each replica above a limit counts
    as crowded. Crowding may stay, but no move may add to it.
  task: Give each node one replica of search, moving as little as you can.
  until: {crowding: 0}
  hints:
    - node-c has no start free for a 2g. What is the smallest thing in the way?
    - Move embed to a slot where it wastes nothing and blocks no replica.
  takeaway: >
    Packing tightly puts replicas together, so give each service a limit. The
    goal spread mends crowding, and migplan survive shows what each failure
    would cost.
