#!/bin/sh
# A wave's steps at once: failures, deadlines, Ctrl-C and the lock. Each hook waits for a file, so
# nothing here depends on speed.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"

cat >cluster.yaml <<'END'
version: 1
model: A100-80GB
manager: static
nodes: [{name: a, gpus: 1}, {name: b, gpus: 1}]
drain: [a]
workloads:
  - {name: x, profile: 2g.20gb, gpu: a/0, start: 0}
  - {name: y, profile: 2g.20gb, gpu: a/0, start: 2}
  - {name: z, profile: 2g.20gb, gpu: a/0, start: 4}
idle:
  - {profile: 2g.20gb, gpu: b/0, start: 0}
  - {profile: 2g.20gb, gpu: b/0, start: 2}
  - {profile: 2g.20gb, gpu: b/0, start: 4}
END
cat >hooks.sh <<'END'
start_workload() { echo "$1" >>run/started; }
wait_workload() {
    : >"run/waits-$1"
    until [ -e "run/serves-$1" ] || [ -e "run/breaks-$1" ]; do sleep 0.05; done
    echo "the words of $1"
    [ -e "run/serves-$1" ]
}
stop_workload() { echo "$1" >>run/stopped; }
maintain_node() {
    : >run/maintains
    until [ -e run/maintained ]; do sleep 0.05; done
    echo "$1" >>run/back
}
END

eventually() {
    for _ in $(seq 1200); do
        "$@" && return
        sleep 0.05
    done
    fail "never true: $*"
}

reset() {
    rm -rf run state
    mkdir run
    : >run/stopped
}

# begin OPTION...: in the background, but open to Ctrl-C.
begin() {
    env --default-signal=INT sh plan.sh --apply --hooks hooks.sh --state state "$@" >log 2>&1 &
    script=$!
}

ends() {
    code=0
    wait "$script" || code=$?
    [ $code = "$1" ] || fail "exit code $code: $(cat log)"
}

lines() {
    [ "$(sort "run/$1" | xargs)" = "$2" ] || fail "$1: $(cat "run/$1")"
}

run 0 plan initial cluster.yaml --format script --output plan.sh

# All three wait at once, and a second run is refused meanwhile.
reset
begin
for name in x y z; do eventually test -e run/waits-$name; done
exits 1 sh plan.sh --apply --hooks hooks.sh --state state
has err 'another run is using state'
touch run/serves-x run/serves-y run/serves-z
ends 0
lines stopped 'x y z'
has state.d/step-2.log 'the words of y'
lacks state.d/step-2.log 'the words of x'

# After a failure the running step is waited for, and the next is not begun.
reset
begin --max-parallel 2
eventually test -e run/waits-y
touch run/breaks-x
eventually grep -q 'Step 1 failed' log
touch run/serves-y
ends 1
has log 'step 1, NOT DONE: move x from a/0 to b/0'
has log 'the words of x'
has log 'step 2, done: move y'
has log 'step 3, not begun: move z'
lines started 'x y'
touch run/serves-x run/serves-z
begin
ends 0
lines started 'x y z'
lines stopped 'x y z'

reset
touch run/serves-x run/serves-y
begin --timeout 3
ends 1
has log 'past its deadline: wait_workload for z on b'
lacks run/stopped z

# Ctrl-C ends the waiting, and a run that was killed leaves no lock.
for signal in INT TERM KILL; do
    reset
    begin
    for name in x y z; do eventually test -e run/waits-$name; done
    kill -s $signal "$script"
    if [ $signal = KILL ]; then ends 137; else ends 1; fi
    empty run/stopped
    touch run/serves-x run/serves-y run/serves-z
    begin
    ends 0
    lines started 'x y z'
    lines stopped 'x y z'
done

# Work on a node is not cut off at its deadline, and a resume waits for it.
printf 'version: 1\nmodel: A30\nmanager: static\nnodes: [{name: a, gpus: 1}]\n' >empty.yaml
run 0 plan roll empty.yaml --format script --output plan.sh
reset
begin --timeout 1
ends 1
has log 'maintain_node is left running'
begin
eventually grep -q 'Waiting for process' log
touch run/maintained
ends 0
lines back 'a a'

# A scenario of Kubernetes' needs its cluster, unless hooks do all the work.
sed -i 's/manager: static/manager: gpu-operator/' cluster.yaml
run 0 plan initial cluster.yaml --format script --output plan.sh
exits 1 sh plan.sh --apply
has err 'has no current context. Nothing was done.'
reset
touch run/serves-x run/serves-y run/serves-z
begin
ends 0
has log 'The hooks do all the work'

# A name that no pod can have never reaches kubectl.
sed -i 's/name: x,/name: "ml\/{x} --all",/' cluster.yaml
run 0 plan initial cluster.yaml --format script --output plan.sh
exits 2 sh plan.sh --apply
has err 'not defined: start_workload wait_workload stop_workload'
has plan.sh "start_copy 'ml/{x} --all' b"
! grep -q '^ *move .*{x}' plan.sh || fail 'the name is given to kubectl'
