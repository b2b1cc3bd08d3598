# Answers one call of kubectl.sh, and then gives the controllers a turn. Prints the exit code and the
# number of changes so far, the new state, and the answer. An error means that the call is not understood.
# Beside .items the state has .least_ready: the fewest Ready pods that each label "app" has had.

def nodes: .items[] | select(.kind == "Node");
def pods: .items[] | select(.kind == "Pod");
def live: select(.metadata.deletionTimestamp == null);
def is_ready: any(.status.conditions[]?; .type == "Ready" and .status == "True");
def has_labels($wanted): .metadata.labels as $labels | all($wanted | to_entries[]; $labels[.key] == .value);
def delete: .metadata.deletionTimestamp = "2030-01-01T00:00:00Z";
def add_pod($pod; $stem): .made += 1 | "\($stem)\(20000 + .made)" as $name
    | .items += [$pod * {apiVersion: "v1", kind: "Pod", status: {phase: "Pending"},
        metadata: {$name, uid: "uid-\($name)", creationTimestamp: (1800000000 + .made | todate)}}];

# The controllers

# It adopts the pods that match. Those without a node go first, then those not Ready, then the cheapest.
def replica_set($set):
    def member: pods | live | select(.metadata.namespace == $set.metadata.namespace and has_labels($set.spec.selector.matchLabels));
    [{kind: "ReplicaSet", name: $set.metadata.name, uid: $set.metadata.uid, controller: true}] as $owners
    | (member | .metadata.ownerReferences) = $owners
    | ([member] | sort_by(.spec.nodeName == null, (is_ready | not),
        -(.metadata.annotations["controller.kubernetes.io/pod-deletion-cost"] // 0 | tonumber)) | map(.metadata.uid)) as $members
    | (pods | select(.metadata.uid | IN($members[$set.spec.replicas:][]))) |= delete
    | reduce range($members | length; $set.spec.replicas) as $_ (.;
        add_pod($set.spec.template * {metadata: {namespace: $set.metadata.namespace, ownerReferences: $owners}}; "\($set.metadata.name)-"));

# Of the nodes that admit a pod, it takes the one with most room. A pod asks for one instance.
def schedule($pod):
    ($pod.spec.containers[0].resources.requests | keys[0]) as $resource
    | [pods | select(.spec.containers[0].resources.requests[$resource]).spec.nodeName] as $taken
    | $pod.spec.affinity.nodeAffinity.requiredDuringSchedulingIgnoredDuringExecution.nodeSelectorTerms[0].matchFields[0].values[0] as $pin
    | ([nodes | select(.spec.unschedulable | not)
        | select((.spec.taints // []) - ($pod.spec.tolerations // []) == [])
        | .metadata.name as $name | select($pin == null or $pin == $name)
        | {$name, room: ((.status.allocatable[$resource] // 0 | tonumber) - ($taken | map(select(. == $name)) | length))}
        | select(.room > 0)] | max_by(.room)) as $node
    | if $node then (pods | select(.metadata.uid == $pod.metadata.uid).spec.nodeName) = $node.name else . end;

# Time is counted in calls. So nothing depends on speed, and a script that does not wait is too early.
def kubelet:
    (pods | select(.spec.nodeName and (is_ready | not))) |= (.age += 1
        | if .age > 3 then .status = {phase: "Running", conditions: [{type: "Ready", status: "True"}]} else . end);

def count_ready:
    reduce ([pods.metadata.labels.app] | unique[]) as $app (.;
        ([pods | live | select(.metadata.labels.app == $app and is_ready)] | length) as $now
        | .least_ready[$app] |= ([. // $now, $now] | min));

def controllers:
    reduce (.items[] | select(.kind == "ReplicaSet")) as $set (.; replica_set($set))
    | reduce (pods | live | select(.spec.nodeName == null)) as $pod (.; schedule($pod)) | kubelet;

# JSONPath. It is parsed once, since jq's regular expressions are slow.

def parse_path:
    gsub("\\\\\\."; "\u0001") | split("[") | to_entries | map(
        if .key == 0 then [null, .value] else .value | split("]") end | .[0] as $filter
        | (select($filter) | if $filter == "*" then {all: true} else $filter[4:-1] | split("==") | {field: .[0], is: (.[1] | fromjson)} end),
          (.[1] | split(".")[1:][] | split("\u0001") | join(".")));

def parse_format:
    reduce (split("{") | .[0], (.[1:][] | split("}") | [.[0]], .[1]) | select(. != "")) as $part ([[]];
        if $part | type == "string" then .[-1] += [$part]
        elif $part[0] | startswith("\"") then .[-1] += [$part[0] | fromjson]
        elif $part[0] | startswith("range ") then . + [[$part[0][6:] | parse_path]]
        elif $part[0] == "end" then .[-1] as $loop | .[:-1] | .[-1] += [{over: $loop[0], body: $loop[1:]}]
        else .[-1] += [{path: ($part[0] | parse_path)}] end) | .[0];

def follow($path):
    if $path == [] then values else $path[0] as $step
        | if $step | type == "string" then .[$step] else .[]? | select($step.all or .[$step.field] == $step.is) end | follow($path[1:])
    end;

def render($parts):
    [$parts[] as $part | if $part | type == "string" then $part
        elif $part.over then follow($part.over) | render($part.body)
        else [follow($part.path) | tostring] | join(" ") end] | join("");

# The API server

def merge($patch):
    if $patch | type == "object" then reduce ($patch | to_entries[]) as {$key, $value} (if type == "object" then . else {} end;
        if $value == null then del(.[$key]) else .[$key] |= merge($value) end)
    else $patch end;

# The words of the call, and its options. Any option that is not known here is an error.
def parse_call:
    reduce ($call | split("\u001f")[:-1][]) as $word ({words: []};
        if .wants then .[.wants] = $word | del(.wants)
        elif $word | IN("-n", "-o", "-l", "-p", "-f", "--type", "--field-selector", "--context", "--request-timeout", "--subresource", "--api-group") then .wants = $word
        elif $word | IN("-A", "--all-namespaces", "--namespace=ml", "--local", "--dry-run=server", "--ignore-not-found", "--wait=false", "--overwrite", "--no-headers") then .[$word] = true
        elif $word | startswith("-") then error("the option \($word)")
        else .words += [$word] end);

def is_selected($c):
    . as $object | ((.kind | ascii_downcase) | IN($c.words[1] | split(",")[] | rtrimstr("s")))
    and ($c["-n"] == null or .metadata.namespace == $c["-n"])
    and all($c["-l"] // "" | split(",")[] | split("="); $object.metadata.labels[.[0]] as $value | $value and (length == 1 or $value == .[1]))
    and all($c["--field-selector"] // "" | split(",")[] | split("="); . as [$field, $value] | ($object | getpath($field | split(".")) // "") == $value);

def output($c; $object):
    .answer = if $c["-o"] == "json" then $object | tojson
        elif $c["-o"] // "" | startswith("jsonpath=") then $object | render($c["-o"][9:] | parse_format)
        else "" end;

def change($c; $names; edit):
    def named: .items[] | select(is_selected($c) and (.metadata.name | IN($names[])));
    if $names - [named.metadata.name] == [] or $c["--ignore-not-found"] then named |= edit | .changes += 1
    else .code = 1 | .answer = "Error from server (NotFound)" end;

def serve:
    parse_call as $c | $c.words[0] as $verb | $c.words[2:] as $names
    | if $verb == "config" then .answer = "stand-in"
      elif $verb | IN("auth", "api-resources") then .
      elif $verb == "get" and $names == [] then output($c; {apiVersion, kind, items: [.items[] | select(is_selected($c))]})
      elif $verb == "get" then output($c; first(.items[] | select(is_selected($c) and .metadata.name == $names[0])) // {})
      elif $verb == "patch" and $c["--type"] == "merge" then ($c["-p"] | fromjson) as $patch
          | if $c["--local"] then output($c; $input | merge($patch)) else change($c; $names; merge($patch)) end
      elif $verb == "create" and $c["--dry-run=server"] then .
      elif $verb == "create" and $input.kind == "Pod" then add_pod($input; $input.metadata.generateName) | .changes += 1 | output($c; .items[-1])
      elif $verb == "delete" then if $names == [] then . else change($c; $names; delete) end
      elif $verb == "taint" then ($names[-1] | rtrimstr("-") | rtrimstr(":NoSchedule") | split("=")) as [$key, $value]
          | change($c; $names[:-1]; .spec.taints |= [(.[]? | select(.key != $key)), (select($value) | {$key, $value, effect: "NoSchedule"})])
      else error("the stand-in does not know this call") end;

# A deleted pod keeps its instance until the next call.
.items |= map(live) | count_ready | serve | controllers | count_ready
| "\(.code // 0) \(.changes // 0)", (del(.code, .answer) | tojson), .answer // ""
