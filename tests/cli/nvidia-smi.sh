#!/bin/sh
# A stand-in for `nvidia-smi` that enforces the placement rules from tables of its own.
#
# SMI_NODE is a directory with one for each GPU. That holds `about` (model, UUID and "on" or "off")
# and, for the instance at each start, gi.START (size, name, profile ID and instance ID), ci.START
# if it has a compute instance, and run.START while a workload runs there.
# With SMI_HALFWAY set, -cgi fails between the GPU instance and its compute instance.
set -eu

die() {
    echo "$2"
    exit "$1"
}

# Each word is NAME:ID:SIZE:STARTS. The H20's IDs are made up, so that only -lgip can tell them.
profiles() {
    case $model in
    A100-80GB | H100-80GB)
        table='1g.10gb:19:1:0123456 1g.10gb+me:20:1:0123456 1g.20gb:15:2:0246 2g.20gb:14:2:024
            3g.40gb:9:4:04 4g.40gb:5:4:0 7g.80gb:0:8:0'
        ;;
    H20-96GB) table='1g.12gb:39:1:0123456 3g.48gb:29:4:04' ;;
    RTX-PRO-6000) table='1g.24gb:14:3:0369 2g.48gb:5:6:06 4g.96gb:0:12:0' ;;
    *) die 255 "the stand-in has no $model" ;;
    esac
}

split_profile() {
    name=${1%%:*} rest=${1#*:}
    id=${rest%%:*} rest=${rest#*:}
    size=${rest%%:*} starts=${rest#*:}
}

list_profiles() {
    echo '| GPU instance profiles:                          |'
    echo '| GPU   Name           ID    Instances   Memory   |'
    for profile in $table; do
        split_profile "$profile"
        printf '| %3d  MIG %-12s %3d     1/1        9.50    |\n' "$index" "$name" "$id"
    done
}

# By profile and not by start, as the real one does.
list_instances() {
    rule=+-------------------------------------------------------+ rows=
    for profile in $table; do
        for file in "$gpu"/gi.*; do
            [ -e "$file" ] || die 6 'No GPU instances found: Not Found'
            read -r size name id instance <"$file"
            [ "$name" != "${profile%%:*}" ] ||
                rows="$rows|   $index  MIG $name   $id   $instance   ${file##*.}:$size   |\n$rule\n"
        done
    done
    printf '%s\n' "$rule" '| GPU instances:                                        |' \
        '| GPU   Name             Profile  Instance   Placement  |' \
        '|                          ID       ID       Start:Size |' \
        '|=======================================================|'
    printf %b "$rows"
}

create() {
    start=${1#*:} no="Unable to create a GPU instance on GPU  $index using profile ${1%:*}"
    for profile in $table end:none:0:0; do
        split_profile "$profile"
        [ "$id:$start" != "$1" ] || break
    done
    case $name:$start:$starts in
    end:* | *:??*:*) die 2 "$no: Invalid Argument" ;;
    *:*:*"$start"*) ;;
    *) die 2 "$no: Invalid Argument" ;;
    esac
    for file in "$gpu"/gi.*; do
        [ -e "$file" ] || break
        read -r other_size other _ <"$file"
        at=${file##*.}
        [ $((at + other_size)) -le "$start" ] || [ $((start + size)) -le "$at" ] ||
            die 255 "$no: Insufficient Resources"
        case $name:$other in *+me:*+me) die 255 "$no: Insufficient Resources" ;; esac
    done
    # Instance IDs follow no pattern that a script could rely on.
    instance=$(((start * 5 + index * 3) % 13 + 1))
    echo "$size $name $id $instance" >"$gpu/gi.$start"
    echo "Successfully created GPU instance ID $instance on GPU  $index using profile MIG $name"
    [ -z "${SMI_HALFWAY-}" ] || die 255 'Failed to create compute instances: Unknown Error'
    [ "$2" != -C ] || : >"$gpu/ci.$start"
}

# Prints the ID and the profile of each instance that has a compute instance, in order of the IDs.
devices() {
    for file in "$1"/ci.*; do
        [ ! -e "$file" ] || awk '{ print $4, $2 }' "${file%ci.*}gi.${file##*.}"
    done | sort -n
}

list_devices() {
    for each in "$SMI_NODE"/*/; do
        read -r model uuid _ <"$each/about"
        index=$(basename "$each")
        echo "GPU $index: NVIDIA $model (UUID: $uuid)"
        devices "$each" | awk -v gpu="$index" '{ printf "  MIG %-11s Device %2d: (UUID: MIG-%s-%s)\n", $2, NR - 1, gpu, $1 }'
    done
}

show_table() {
    echo '| MIG devices:                                        |'
    devices "$gpu" | awk -v gpu="$index" '{ printf "|  %s %4d   0 %3d  |  13MiB /  9728MiB | 14  0 |\n", gpu, $1, NR - 1 }'
    echo '| Processes:                                          |'
}

# split ID PROFILES
split() {
    file=$(grep -l " $1\$" "$gpu"/gi.*) || die 6 'No GPU instances found: Not Found'
    echo "$2" >"$gpu/ci.${file##*.}"
}

destroy() {
    start=
    for file in "$gpu"/gi.*; do
        [ -e "$file" ] || break
        read -r _ _ _ instance <"$file"
        [ "$instance" != "$1" ] || start=${file##*.}
    done
    [ -n "$start" ] || die 6 'No GPU instances found: Not Found'
    if [ "$2" = -dci ]; then
        [ -e "$gpu/ci.$start" ] || die 6 'No compute instances found: Not Found'
        [ ! -e "$gpu/run.$start" ] || die 255 'Failed to destroy: In use by another client'
        rm "$gpu/ci.$start"
    else
        [ ! -e "$gpu/ci.$start" ] || die 255 'Failed to destroy: In use by another client'
        rm "$gpu/gi.$start"
    fi
    echo "Successfully destroyed instance ID $1 from GPU  $index"
}

# The driver does one thing at a time.
exec 9<"$SMI_NODE"
flock 9
[ "$*" != -L ] || { list_devices && exit; }
[ "${1-}" != -i ] || set -- mig "$@" table
[ "${1-} ${2-}" = 'mig -i' ] || die 2 "the stand-in wants mig -i GPU, not: $*"
index=
for each in "$SMI_NODE"/*/; do
    read -r model uuid mode <"$each/about"
    gpu=${each%/}
    # A GPU with a UUID must be called by it.
    if [ "$3" = "$uuid" ] || [ "$3:$uuid" = "${gpu##*/}:none" ]; then
        index=${gpu##*/}
        break
    fi
done
[ -n "$index" ] || die 6 'No devices were found'
[ "$mode" = on ] || die 0 'No MIG-enabled devices found.'
profiles
shift 3
case $* in
table) show_table ;;
-lgi) list_instances ;;
-gi\ *\ -cci\ *) split "$2" "$4" ;;
-lgip) list_profiles ;;
-cgi\ *:*) create "$2" "${3-}" ;;
-gi\ *\ -dci | -gi\ *\ -dgi) destroy "$2" "$3" ;;
*) die 2 "the stand-in does not know: $*" ;;
esac
