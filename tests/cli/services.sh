#!/bin/sh
# Services, failures, removals and resizes, in every format.
# Backticks in single quotes are Markdown's.
# shellcheck disable=SC2016 source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"
need jq
fleet=$data/services.yaml

run 0 show "$fleet"
says 'a A100-80GB zone east, pool serving, cost 10'
says 'web 2 0 1 1 1 1 max_per_gpu 1, max_surge 1, only_on serving'
run 0 show "$fleet" --format json --max-per-gpu 3 --max-per-node 2
json '[.services[] | [.service, .max_per_gpu, .max_per_node, .spread.zones]]' '[["web",1,2,1],["api",3,2,2]]'
json '.nodes[2]' '{"node":"c","manager":"none","zone":"west","cost":30}'
refuses '--max-per-node must be' show "$fleet" --max-per-node 0
run 0 show "$data/compaction.yaml" --max-per-gpu 1
has err '--max-per-gpu has no effect'

# Zones and pools are names too, and the flags apply from left to right.
run 0 show "$fleet" --format json --drain west --undrain c --cordon serving --undrain a/0
json '[.gpus[] | select(.drained).gpu]' '["b/0","b/1"]'
json '[.gpus[] | select(.cordoned).gpu]' '["a/1","b/0","b/1"]'
refuses "--fail: there is no node, zone or pool 'wesst'; did you mean 'west'?" show "$fleet" --fail wesst

run 0 plan spread "$fleet"
says 'Brings every service within its limits.'
run 1 plan spread "$fleet" --max-moves 0
says '1 replica stays over a limit. No steps'

# The warning is in every format, and only for a service that was not on one node before.
for format in text json markdown script mig-parted; do
    run 0 plan initial "$fleet" --drain c --cordon b --format $format
    sed -i 's/^# //' out
    says 'The plan leaves both running replicas of api on one '
    lacks out 'replicas of web'
done
run 0 plan initial "$fleet" --drain c --cordon a --format json
json '[.warning, .warnings]' '[null,[]]'
run 0 plan initial "$fleet" --drain c --cordon b --cordon a/0 --format json
json '[.warnings[].kind]' '["single_gpu"]'

sed 's/max_surge: 1/max_surge: 0/' "$fleet" >no_surge.yaml
run 1 plan initial no_surge.yaml --drain a/0 --format json
json '[.stranded_reasons[].reason]' '["needs_downtime"]'

run 0 plan make-room "$fleet" --fail east --format json
json '[.steps[].action] | unique' '["place"]'
json '[.placements[].gpu | select(startswith("a/"))]' '[]'

run 0 survive "$fleet"
says 'a 3 6 fits as things stand loses every replica of web'
empty err
run 1 survive "$fleet" --by zone --cordon b/1 --format json
json '.failures[0] | [.name, .lost_size, .pending_size, .moves, .services_down]' '["east",6,1,0,["web"]]'
run 0 survive "$fleet" --by gpu --format json
json '.failures | length' 5
refuses 'zone' survive "$data/compaction.yaml" --by zone
refuses "did you mean 'node'?" survive "$fleet" --by nodes
refuses 'does not take --max-moves' survive "$fleet" --max-moves 1

run 0 show "$data/changes.yaml"
says 'chat: to be resized to 3g.40gb old: retired'
says '= idle instance ! retired ^ to be resized'
run 0 plan initial "$data/changes.yaml" --format json --save after.yaml
json '[.steps[] | [.action, .workload, .to.profile]]' '[["remove","old",null],["move","chat","3g.40gb"],["place","new",null]]'
json '[[.placements[].workload], .pending, .idle]' '[["chat","new"],[],[]]'
lacks after.yaml 'name: old'
lacks after.yaml 'resize_to'
lacks after.yaml 'idle:'
run 0 plan initial "$data/changes.yaml"
says 'Resizes 1 workload.'
says 'Takes 1 placement, 1 move and 1 removal in 3 waves'
says 'resized from 1g.10gb'
run 0 plan initial "$data/changes.yaml" --format markdown
has out 'Remove `old` on `a/0` at 4. **This cannot be undone.**'
has out 'destroy the idle 2g.20gb on `a/0` at 2'
has out 'resizing it from 1g.10gb to 3g.40gb'
sed 's/retire: true/pinned: true/; s/resize_to: 3g/resize_to: 4g/' "$data/changes.yaml" >stuck.yaml
run 1 plan compact stuck.yaml
says '1 resize is not made. No steps'
says 'chat is not resized: no room'

# No name breaks a line, a table or a comment.
names=$data/fleet_names.yaml
for goal in make-room consolidate roll; do
    for format in text json mig-parted markdown; do
        exits 0 sh -c '"$@"; [ $? -le 1 ]' sh "$MIGPLAN" plan $goal "$names" --wait 1h --format $format
        harmless out
        [ $format != json ] || json '.steps | length > 0' true
        [ $format != mig-parted ] || ! grep -q '^[^ #vm]' out || fail 'a name leaves its comment'
    done
    sed 's/\\.//g' out | awk -F'|' '/^\|/ { if (cells && NF != cells) exit 1; cells = NF; next } { cells = 0 }' ||
        fail 'a name breaks a table'
done
run 0 show "$names"
harmless out
run 0 survive "$names" --by zone
harmless out
