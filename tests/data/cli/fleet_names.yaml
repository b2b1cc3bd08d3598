# Services, zones, groups, jobs and static nodes whose names would be syntax.
version: 1
model: A100-80GB
nodes:
  - {name: "n|1\n# `touch pwned` \e[31m", gpus: 1, zone: "z|\n<b>\e[1m", manager: static, assumed: [model]}
  - {name: "$(touch pwned)\n- x: \u202e", gpus: 2, pool: "p\n*q*"}
services:
  - {name: "s|\n# <i>\e[2J", max_per_gpu: 2, only_on: ["z|\n<b>\e[1m", "p\n*q*"]}
workloads:
  - {name: "w|\n1", service: "s|\n# <i>\e[2J", profile: 1g.10gb, gpu: "n|1\n# `touch pwned` \e[31m/0", start: 0}
  - {name: "w|\n2", service: "s|\n# <i>\e[2J", profile: 1g.10gb, gpu: "$(touch pwned)\n- x: \u202e/0", start: 0}
  - {name: "j|\n\e[5m", group: "g`\n|\e", profile: 1g.10gb, gpu: "$(touch pwned)\n- x: \u202e/1", start: 0, ends_in: 5m}
  - {name: "big|\n\e[4m", profile: 7g.80gb, only_on: ["z|\n<b>\e[1m"]}
