# Names that would be syntax to a shell, to Markdown, to YAML or to a terminal.
version: 1
name: "$(touch pwned)\ntouch pwned # <b>*x*</b> \e[31m"
model: A100-80GB
nodes:
  - {name: "-n `touch pwned`; it's | \"old\" \\", gpus: 2}
  - {name: "größe: $HOME *", gpus: 2}
drain: ["-n `touch pwned`; it's | \"old\" \\"]
workloads:
  - {name: "$(touch pwned)", profile: 1g.10gb, gpu: "-n `touch pwned`; it's | \"old\" \\/0", start: 0}
  - {name: "'; touch pwned; '", profile: 2g.20gb, gpu: "-n `touch pwned`; it's | \"old\" \\/1", start: 2}
  - {name: "two\nlines \e[31mred\u202e\t%s\\n", profile: 1g.10gb}
  - {name: "``a|b`` [x](y) <i> & ~ * “q”", profile: 1g.10gb}
  - {name: "日本語のとても長い名前のモデル", profile: 1g.10gb}
