version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 2}
workloads:
  - {name: chat, profile: 3g.40gb, gpu: node-a/0, start: 4}
  - {name: video, profile: 1g.10gb+me, gpu: node-a/0, start: 0}
  - {name: speech, profile: 3g.40gb, gpu: node-a/1, start: 4}
  - {name: search, profile: 2g.20gb, gpu: node-a/1, start: 0}
  - {name: guard, profile: 1g.10gb, gpu: node-a/1, start: 2}
  - {name: embed, profile: 1g.10gb}
  - {name: camera, profile: 1g.10gb+me}
  - {name: rerank, profile: 2g.20gb}
lesson:
  title: The +me limit
  goal: initial
  text: >
    A profile that ends in +me comes with media engines that other 1g instances
    lack, such as the JPEG decoder. A GPU has only enough of them for one, so it
    can hold only one +me instance, however many slices are free. Try to put
    camera on GPU 0, where video is.
  task: Place all three pending workloads.
  until: {pending_size: 0}
  hints:
    - GPU 0 already has a +me instance, so camera has just one slot to go to.
    - Keep slice 3 of GPU 1 for camera. The other two fit on GPU 0.
  takeaway: >
    Ten +me workloads need ten GPUs, small as they are. Place them before the
    plain 1g workloads, and ask for +me only where it is used.
