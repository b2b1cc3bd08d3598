# shellcheck shell=sh

# jobs_on NODE: prints the ID, the state and the time left of each job there.
jobs_on() {
    squeue -h -a -w "$1" -o '%i %T %L'
}

# job_on NODE ID: prints the state and the time left of that job, if it is there.
job_on() (
    list=$(squeue -h -a -w "$1" -o '%i %A %T %L') || exit
    printf '%s\n' "$list" | awk -v id="$2" '$1 == id || ($2 == id && $1 !~ /_/) { print $3 ", at most " $4 " left" }'
)

# offered NODE: prints the instances of a node that answers, as in "1g.10gb=4 3g.40gb=2".
offered() {
    scontrol -a show node "$1" | awk '
        $1 ~ /^State=.*(\*|NOT_RESPONDING|INVAL|UNKNOWN)/ { print "not-ready=1" }
        $1 ~ /^Gres=/ { for (i = split($1, gres, ","); i; i--)
            if (match(gres[i], /[0-9]+g\.[0-9]+gb[^:]*:[0-9]+/)) {
                split(substr(gres[i], RSTART, RLENGTH), part, ":"); n[part[1]] += part[2]
            } }
        END { for (name in n) print name "=" n[name] }' | tr + . | LC_ALL=C sort | paste -s -d ' ' -
}

# send_job ID NODE: has a queued job ask for that node. One that needs several is left to Slurm.
send_job() {
    [ "$(squeue -h -a -r -j "$1" -t PENDING -o %D 2>/dev/null)" != 1 ] || scontrol update "JobId=$1" "ReqNodeList=$2"
}
