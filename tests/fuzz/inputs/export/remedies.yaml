version: 1
model: A100-80GB
nodes:
  - {name: a, gpus: 1}
  - {name: b, gpus: 1}
  - {name: c, gpus: 1}
drain: [a, b]
workloads:
  - {name: sweep, profile: 7g.80gb, gpu: a/0, start: 0, ends_in: 20m}
  - {name: train, profile: 7g.80gb, gpu: b/0, start: 0, ends_in: 130m}
  - {name: notebook, profile: 7g.80gb, gpu: c/0, start: 0, job: true}
plans:
  - on_board: true
    goal: drain
    method: exact
    status: optimal
    fewest_waves: true
    steps: []
    checksum: "0b4b2782"
x-report:
  - assumed_changes: ""
    cost_unit: 1
    terms:
      stranded_size: {value: 16}
      moved_size: {value: 0}
      gpus_used: {value: 3}
      wastage: {value: 0}
    remedies:
      - {aim: drain, obstacle: job, fix: wait, node: a, blocker: sweep, seconds: 1200, checked: true}
      - {aim: drain, obstacle: job, fix: wait, node: b, blocker: train, seconds: 7800, checked: true}
