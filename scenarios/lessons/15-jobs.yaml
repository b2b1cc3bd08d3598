version: 1
model: A100-80GB
nodes:
  - {name: node-a, gpus: 3}
workloads:
  - {name: tune, profile: 4g.40gb, gpu: node-a/0, start: 0, ends_in: 20m}
  - {name: embed, profile: 1g.10gb, gpu: node-a/0, start: 4}
  - {name: evaluate, profile: 3g.40gb, gpu: node-a/1, start: 4, ends_in: 50m}
  - {name: pretrain, profile: 4g.40gb, gpu: node-a/2, start: 0, job: true}
  - {name: chat, profile: 7g.80gb}
lesson:
  title: Waiting for jobs
  goal: make-room
  wait: 1h
  text: >
    A job has state that a second copy would lack, so it cannot move. But one
    with a time limit frees its slices by itself, and the board shows how long
    it has left. chat needs a whole GPU, and each has a job on it. Select a job
    and press Enter to wait for its end.
  task: Place chat as soon as you can.
  until: {pending_size: 0}
  hints:
    - pretrain has no known end. Which of the others ends first?
    - embed is no job, so it can move while you wait for tune.
  takeaway: >
    A short wait and one move can beat a long wait. With --wait 1h, a plan may
    wait for any job that ends within the hour, and waits no longer than it must.
