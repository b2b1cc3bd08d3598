version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: chat, profile: 2g.20gb, gpu: node-a/0, start: 4}
  - {name: coder, profile: 4g.40gb, gpu: node-a/0, start: 0}
  - {name: search, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: embed, profile: 1g.10gb, gpu: node-a/1, start: 5}
  - {name: chat-big, profile: 3g.40gb}
lesson:
  title: Resizing means repartitioning
  goal: make-room
  text: >
    chat has outgrown its 2g.20gb, and the slices beside it are free. But an
    instance cannot grow or shrink: it must be destroyed and another created.
    To do that without an outage, its successor chat-big must be running before
    chat is removed. Try to drop chat-big over chat first.
  task: Place chat-big while chat still serves, moving as little as you can.
  until: {pending_size: 0}
  hints:
    - chat-big needs half of a GPU. Which half is the cheapest to clear?
    - Only embed is on slices 4 to 7 of GPU 1, and it fits beside search.
  takeaway: >
    Once chat-big serves, chat can be deleted. For a while a resize needs room
    for both sizes, so plan it as you would a new workload.
