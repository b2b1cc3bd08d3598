# A plan's JSON as one line: status, whether its first term is proved, its goal's terms in order,
# and its stops, staging moves and waves. $models is the output of `migplan models --format json`.

# Minus the slices placed at this priority, which ranks plans as the slices left pending do.
def placed($priority):
    ([$models[0].models[].profiles[] | {key: .profile, value: .memory}] | sort_by(-.value)
        | from_entries) as $slices
    | ([.services[]? | select(.priority == $priority) | {key: .service, value: true}]
        | from_entries) as $services
    | ([.steps[] | select(.action == "place") | {key: .workload, value: true}] | from_entries) as $new
    | [.placements[] | select($new[.workload] and $services[.service // ""]) | $slices[.profile]]
    | 0 - (add // 0);

(.after + .cost + {
    wastage: (.after.compute_wastage + .after.memory_wastage),
    nodes_left_out: (.nodes_left_out | length)}) as $of
| {initial: ["pending_size", "repartitions", "gpus_used", "wastage"],
   compact: ["gpus_used", "moved_size", "repartitions", "wastage"],
   reconfigure: ["gpus_used", "wastage", "moved_size", "repartitions"],
   joint: ["pending_size", "gpus_used", "moved_size", "repartitions", "wastage"],
   "make-room": ["pending_size", "moved_size", "repartitions", "gpus_used", "wastage"],
   consolidate: ["pending_size", "node_cost", "moved_size", "repartitions", "gpus_used", "wastage"],
   spread: ["crowding", "moved_size", "repartitions", "gpus_used", "wastage"],
   roll: ["nodes_left_out", "rounds", "moved_total"]}[.goal] as $terms
| [.status,
   .status == "optimal" or (.bound and .bound.stranded_size == $of.stranded_size
       and .bound[$terms[0]] == $of[$terms[0]]),
   ([$of.stranded_size, (select($terms[0] == "pending_size") | placed(100), placed(10)),
     $of[$terms[0], "purchase_cost", "waited_seconds", $terms[1:][], "waits"]] | join(",")),
   ([$of.downtime, $of.staging_moves, $of.waves] | join(","))]
| join(" ")
