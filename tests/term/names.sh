#!/bin/sh
# A cloud's long names: short on the screen and in text, whole on request and in exports.
# shellcheck source=tests/term/lib.sh
. "$TOP/tests/term/lib.sh"

cloud=$TOP/scenarios/cloud.yaml
domain=eu-central-1.compute.internal
pod=search-prod/text-embeddings-inference-6d5b87f9c4-b4c8n

# find_name TEXT
find_name() {
    keys /
    write "$1"
    keys Enter
}

start "$cloud"
see ' 41-207 H100-80GB'
has screen 'reranker…h5n2c'
has screen 'reranker…z6l9d'
has screen 'chat…q9s2f 4g.40gb'
lacks screen internal

# What is wrong is worked out with no key pressed.
see '3 pods pending; all fit after 1 move.'
keys 6
see 'Services: 5'
keys Enter
see "GPUs: service 'chat'"
keys Escape
see_no "service 'chat'"
keys _
see '5 workloads eu-central-1a'
keys _
see 'GPU 1 compute'

# Search finds the whole name, the short one, and a cut one as an ASCII terminal shows it.
find_name "$pod"
see 'text-embeddings-inference…b4c8n  1g.10gb  87-140/0 at 1'
keys I
see "$pod"
has screen "ip-10-0-87-140.$domain/0"
keys Escape
see_no Inspector
find_name 43-18/1
see 'text-embeddings-inference…p7f5w  1g.10gb'
find_name 'g~9tq7v'
see 'guard…9tq7v  1g.10gb'

# One row of the plan names the pod and both nodes, and selecting it gives the whole names.
find_name 'chat…q9s2f'
see 'chat…q9s2f  4g.40gb  pending'
keys w
see Accept
keys 2
see 'from → to'
grep -Eq 'move +(text-embeddings|guard|reranker)[^ ]*…[a-z0-9]{5} +[0-9]+-[0-9]+/. at . → [0-9]+-[0-9]+/. at .' screen ||
    fail 'no row has the pod and both nodes'
keys Down
see "$domain."
resize 200 50
see 'text-embeddings-inference…'
keys Escape Escape
quit

run 0 plan make-room "$cloud"
says 'text-embeddings-inference~b4c8n 1g.10gb 87-140/0 at 1'
says 'Names are shortened'
run 0 plan make-room "$cloud" --all
says "$pod 1g.10gb ip-10-0-87-140.$domain/0 at 1"
for format in json markdown script; do
    run 0 plan make-room "$cloud" --format "$format"
    has out "$pod"
    lacks out 'inference…'
    lacks out 'inference~'
done
