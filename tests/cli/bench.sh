#!/bin/sh
# migplan bench: its tables, its CSV, and the paper's headline result.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"

# mean USE_CASE METHOD METRIC: from the CSV in `out`.
mean() {
    awk -F, -v use="$1" -v method="$2" -v metric="$3" \
        '$1 == use && $7 == method && $8 == use && $11 == metric { print $12 }' out
}

run 0 bench --cases 3 --wpm-cases 1 --wpm-time-limit 0.05
for size in 8 80; do
    for use in initial compact reconfigure; do
        has out "$use, $size GPUs, 3 cases"
        has out "$use, $size GPUs, 1 case, wpm given 0.05 s for each"
        has err "$use, $size GPUs, 3 cases: 3 done"
    done
done
has out 'wpm joint'
says 'with +me workloads'
[ "$(awk 'length > 80' out)" = '' ] || fail 'a line is wider than 80 columns'

run 0 bench --gpus 80 --cases 5 --wpm-cases 0 --no-me --format csv
has out 'use_case,gpus,me,seed,cases,wpm_time_limit,method,goal,cases_pending,cases_at_limit,metric,mean,normalised'
lacks out ',wpm,'
# Four methods in three use cases, and the joint goal, by nine metrics.
[ "$(grep -c ',80,false,1,5,' out)" = 117 ] || fail 'not 117 rows'
has out 'reconfigure,80,false,1,5,0,load-balanced,reconfigure,'
fewest=$(mean reconfigure exact gpus_used)
[ "$(mean reconfigure rules gpus_used)" = "${fewest:?}" ] ||
    fail 'without +me the rules should reconfigure onto the fewest GPUs'
[ "$(mean compact rules sequential_migrations)" = 0.0000 ] || fail 'the rules need a second wave'
cp out first
run 0 bench --gpus 80 --cases 5 --wpm-cases 0 --no-me --format csv
same first out

refuses '--cases' bench --cases 0
refuses 'csv' bench --format json
