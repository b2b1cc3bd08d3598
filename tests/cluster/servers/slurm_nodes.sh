# What an operator does on Slurm's hosts.
# shellcheck shell=sh

# configure_node NODE PROFILE COUNT
configure_node() {
    touch "$SERVERS/gres.conf"
    sed -i "/^NodeName=$1 /d" "$SLURM_CONF" "$SERVERS/gres.conf"
    for device in $(seq "$3"); do
        [ -e "$SERVERS/dev/$1-$device" ] || mknod "$SERVERS/dev/$1-$device" c 1 3
        echo "NodeName=$1 Name=gpu Type=a100_$2 File=$SERVERS/dev/$1-$device" >>"$SERVERS/gres.conf"
    done
    echo "NodeName=$1 NodeHostname=$(uname -n | cut -d . -f 1) NodeAddr=127.0.0.1 Port=1700${1#n} CPUs=64" \
        "Gres=gpu:a100_$2:$3" >>"$SLURM_CONF"
}

# start_daemon slurmctld | NODE
start_daemon() {
    if [ "$1" = slurmctld ]; then slurmctld -L "$SERVERS/$1.log"; else slurmd -N "$1" -L "$SERVERS/$1.log"; fi
}

stop_daemon() {
    daemon=$(cat "$SERVERS/$1.pid")
    kill "$daemon"
    while grep -qs '^State:.[^Z]' "/proc/$daemon/status"; do sleep 0.1; done
}
