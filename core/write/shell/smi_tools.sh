# shellcheck shell=sh

# instances NODE GPU: prints START:PROFILE:ID for each GPU instance, in order. An answer that is
# neither a table nor "Not Found" is never an empty GPU.
instances() (
    answer=$(smi "$1" mig -i "$2" -lgi 2>&1)
    case $?:$answer in
    0:*'GPU instances:'*Placement* | *'No GPU instances found: Not Found'*) ;;
    *) printf '%s\n' "$answer" >&2 && exit 1 ;;
    esac
    printf '%s\n' "$answer" | awk '$1 == "|" && $3 == "MIG" { print int($7) ":" $4 ":" $6 }' | sort -n
)

# profile_id NODE GPU PROFILE
profile_id() {
    smi "$1" mig -i "$2" -lgip |
        awk -v name="$3" '$3 == "MIG" && $4 == name { print $5; found = 1; exit } END { exit !found }'
}

# mig_uuid NODE GPU INSTANCE PROFILE: prints the UUID of each device in that GPU instance, with
# commas between. Only the plain table links instances to devices, and their numbers shift when
# another instance comes or goes, so the list is read before and after it.
mig_uuid() (
    devices() {
        smi "$1" -L | awk -v gpu="$2" '$1 == "GPU" { on = $2 == gpu ":" || index($0, " " gpu ")") }
            on && $1 == "MIG" { sub(/\)$/, "", $NF); print $4 + 0, $2, $NF }'
    }
    for _ in 1 2 3 4 5; do
        list=$(devices "$1" "$2") && [ -n "$list" ] || exit 1
        only=$(printf '%s\n' "$list" | awk -v name="$4" '$2 == name { n++; uuid = $3 } END { if (n == 1) print uuid }')
        numbers=$(smi "$1" -i "$2" 2>/dev/null | awk -v id="$3" '/MIG devices/ { on = 1 } /Processes/ { on = 0 }
            on && $6 == "|" && $2 ~ /^[0-9]+$/ && $3 == id { printf " %s ", $5 }')
        [ -n "$numbers" ] || { [ -n "$only" ] && echo "$only"; exit; }
        [ "$list" = "$(devices "$1" "$2")" ] || continue
        printf '%s\n' "$list" | awk -v numbers="$numbers" \
            'index(numbers, " " $1 " ") { printf "%s%s", n++ ? "," : "", $3 } END { print ""; exit !n }'
        exit
    done
    exit 1
)
