# Answers one call of kubectl.sh, and then gives the controllers a turn. Prints the exit code, the
# new state, and the answer. An error means that the call is not understood.
# Beside .items the state has .least_ready: the fewest Ready pods that each label "app" has had.

def nodes: .items[] | select(.kind == "Node");
def pods: .items[] | select(.kind == "Pod");
def live: select(.metadata.deletionTimestamp == null);
def condition($type): first(.status.conditions[]? | select(.type == $type).status) // "";
def has_labels($wanted): .metadata.labels as $labels | all($wanted | to_entries[]; $labels[.key] == .value);
def delete: .metadata.deletionTimestamp = "2030-01-01T00:00:00Z";

# The controllers

# It lets go of pods that lose a label, and adopts those that match. Pods that are not Ready go first.
def replica_set($set):
    def member: pods | live | select(.metadata.namespace == $set.metadata.namespace and has_labels($set.spec.selector.matchLabels));
    [{kind: "ReplicaSet", name: $set.metadata.name, uid: $set.metadata.uid, controller: true}] as $owners
    | del(pods | live | .metadata | select(.ownerReferences == $owners).ownerReferences)
    | (member | .metadata.ownerReferences) = $owners
    | ([member] | sort_by(condition("Ready") != "True") | map(.metadata.uid)) as $members
    | (pods | select(.metadata.uid | IN($members[$set.spec.replicas:][]))) |= delete
    | reduce range($members | length; $set.spec.replicas) as $_ (.; .made += 1
        | "\($set.metadata.name)-\(20000 + .made)" as $name
        | .items += [$set.spec.template * {apiVersion: "v1", kind: "Pod", status: {phase: "Pending"},
            metadata: {$name, namespace: $set.metadata.namespace, uid: "uid-\($name)", ownerReferences: $owners}}]);

# Of the nodes that admit a pod, it takes the one with most room. A pod asks for one instance.
def schedule($pod):
    ($pod.spec.containers[0].resources.limits | keys[0]) as $resource
    | [pods | select(.spec.containers[0].resources.limits[$resource]).spec.nodeName] as $taken
    | ([nodes | select(.spec.unschedulable | not)
        | select((.spec.taints // []) - ($pod.spec.tolerations // []) == [])
        | .metadata.name as $name
        | {$name, room: ((.status.allocatable[$resource] // 0 | tonumber) - ($taken | map(select(. == $name)) | length))}
        | select(.room > 0)] | max_by(.room)) as $node
    | if $node then (pods | select(.metadata.uid == $pod.metadata.uid).spec.nodeName) = $node.name else . end;

# Time is counted in looks at a pod. So nothing depends on speed, and a script that does not wait
# is always too early.
def kubelet($name):
    if any(pods; .metadata.name == $name and .spec.nodeName) then .looks[$name] += 1 else . end
    | if .looks[$name] < 3 then . else
        (pods | select(.metadata.name == $name).status) = {phase: "Running", conditions: [{type: "Ready", status: "True"}]}
      end;

def count_ready:
    reduce ([pods.metadata.labels.app] | unique[]) as $app (.;
        ([pods | live | select(.metadata.labels.app == $app and condition("Ready") == "True")] | length) as $now
        | .least_ready[$app] |= ([. // $now, $now] | min));

def controllers:
    reduce (.items[] | select(.kind == "ReplicaSet")) as $set (.; replica_set($set))
    | reduce (pods | live | select(.spec.nodeName == null)) as $pod (.; schedule($pod));

# The formats

def follow($path):
    if $path == "" then values else
        ($path | capture("^(\\.(?<key>[\\w/-]+)|\\[\\*\\]|\\[\\?\\(@\\.type==\"(?<type>\\w+)\"\\)\\])(?<rest>.*)") // error("the path \($path)")) as $step
        | if $step.key then .[$step.key] else .[]? | select($step.type == null or .type == $step.type) end
        | follow($step.rest)
    end;

def jsonpath($format):
    . as $object | [$format | scan("{[^}]*}|[^{]+") | . as $part
        | if startswith("{") then [$object | follow($part[1:-1]) | tostring] | join(" ") else . end] | add;

def yes(test): if test then "yes" else "" end;

def list_nodes:
    [.metadata.name, yes(.spec.unschedulable), condition("Ready"), (.spec.taints[]? | select(.key == "migplan/closed").value) // "",
        yes(.metadata.labels["nvidia.com/mig.config"]),
        yes(any(.status.allocatable | to_entries[]; (.key | startswith("nvidia.com/")) and .value != "0"))] | join("|");

def match_pods:
    ["pod", (.metadata | .namespace, .name, .uid, (.ownerReferences[]? | "\(.kind) \(.name)") // "", .labels["pod-template-hash"] // ""),
        .spec.nodeName // "-", (.spec.tolerations[]? | select(.key == null) | "any") // ""] | join("|");

def list_siblings:
    live | "\(.metadata.ownerReferences[]?.name) \(.metadata.name)/\(.metadata.uid)/\(.spec.nodeName // "")";

def gpu_pods: "\(.metadata.namespace)/\(.metadata.name)" + ([.spec.containers[].resources.limits | to_entries[] | " \(.key)=\(.value)"] | add);

# The API server

def refuse($message): .code = 1 | .answer = [$message];

def change(objects; $names; edit):
    ($names - [objects.metadata.name]) as $missing
    | if $missing != [] then refuse("Error from server (NotFound): \($missing[0])")
      else (objects | select(.metadata.name | IN($names[]))) |= edit end;

# Each pattern is for a whole call, so no flag is ignored.
def serve:
    ($call | split("\u001f")[:-1] | join(" ") | ltrimstr("--context stand-in --request-timeout 60s ")) as $line
    | def on($pattern): $line | capture("\\A\($pattern)\\z");
    def on_pod($verb; $rest): on("-n (?<space>\\S+) \($verb) pod (?<name>\\S+) \($rest)");
    def pods_in($call): pods | select(.metadata.namespace == $call.space);
    def names: "(?<names>\\w[\\w.-]*( \\w[\\w.-]*)*)";
    (on("config current-context") as $_ | .answer = ["stand-in"])
    // (on("get nodes,pods,deployments,replicasets -A -o json") as $_ | .answer = [{apiVersion, kind, items}])
    // (on("get nodes -o list_nodes") as $_ | .answer = [nodes | list_nodes])
    // (on("get pods -A -o match_pods") as $_ | .answer = [pods | match_pods])
    // (on("get pods -A --field-selector spec.nodeName=(?<node>[^,]+),status.phase!=Succeeded,status.phase!=Failed -o gpu_pods") as $c
        | .answer = [pods | select(.spec.nodeName == $c.node) | gpu_pods])
    // (on("-n (?<space>\\S+) get pods -l pod-template-hash=(?<hash>\\w+) -o list_siblings") as $c
        | .answer = [pods_in($c) | select(has_labels({"pod-template-hash": $c.hash})) | list_siblings])
    // (on_pod("get"; "(?<ignore>--ignore-not-found )?-o jsonpath=(?<format>\\S+)") as $c
        | .answer = [pods_in($c) | select(.metadata.name == $c.name) | jsonpath($c.format)]
        | if .answer == [] and $c.ignore == null then refuse("Error from server (NotFound): \($c.name)") else kubelet($c.name) end)
    // (on_pod("label"; "(?<words>\\w\\S*( \\w\\S*)*)") as $c
        | change(pods_in($c); [$c.name]; .metadata.labels |= reduce ($c.words | split(" ")[] | split("=")) as [$key, $value] (.;
            if $value == null then del(.[$key[:-1]]) elif has($key) then error("the label \($key) is set") else .[$key] = $value end)))
    // (on_pod("patch"; "--type json -p \\[{\"op\": \"add\", \"path\": \"/spec/tolerations(?<append>/-)?\", \"value\": (?<value>.*)}\\]") as $c
        | ($c.value | fromjson) as $value
        | if $c.append == null then change(pods_in($c); [$c.name]; .spec.tolerations = $value)
          elif any(pods_in($c); .metadata.name == $c.name and .spec.tolerations) then change(pods_in($c); [$c.name]; .spec.tolerations += [$value])
          else refuse("The request is invalid") end)
    // (on_pod("delete"; "--ignore-not-found --wait=false") as $c | (pods_in($c) | select(.metadata.name == $c.name)) |= delete)
    // (on("cordon \(names)") as $c | change(nodes; $c.names | split(" "); .spec.unschedulable = true))
    // (on("taint nodes? \(names) (?<key>\\S+)=(?<value>\\S+):NoSchedule --overwrite") as $c
        | change(nodes; $c.names | split(" "); .spec.taints |= [(.[]? | select(.key != $c.key)), ($c | {key, value, effect: "NoSchedule"})]))
    // (on("taint nodes? \(names) (?<key>\\S+)-") as $c
        | ($c.names | split(" ")) as $names
        | ($names - [nodes | select(any(.spec.taints[]?; .key == $c.key)).metadata.name]) as $without
        | change(nodes; $names; .spec.taints |= [.[]? | select(.key != $c.key)])
        | if $without == [] then . else refuse("error: taint \"\($c.key)\" not found") end)
    // error("the stand-in does not know this call");

# A deleted pod keeps its instance until the next call.
.items |= map(live) | count_ready | serve | controllers | count_ready
| .code // 0, (del(.code, .answer) | tojson), .answer[]?
