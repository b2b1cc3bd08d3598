#!/bin/sh
# slurm.sh COMMAND...: runs it beside slurmctld and a slurmd for each of the nodes n1 and n2. A device
# is a special file that nothing opens. Call it in namespaces of its own.
set -eu
SERVERS=$(mktemp -d) SLURM_CONF=$SERVERS/slurm.conf
export SERVERS SLURM_CONF
trap 'rm -rf "$SERVERS"' EXIT
ip link set lo up
# With no address but 127.0.0.1, getaddrinfo finds no host.
ip address add 127.0.0.2/8 dev lo
mkdir "$SERVERS/state" "$SERVERS/dev"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(uname -n | cut -d . -f 1)(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
GresTypes=gpu
ReturnToService=2
KillWait=5
MailProg=/bin/true
StateSaveLocation=$SERVERS/state
SlurmctldPidFile=$SERVERS/slurmctld.pid
SlurmdPidFile=$SERVERS/%n.pid
SlurmdSpoolDir=$SERVERS/%n
PartitionName=mig Nodes=ALL Default=YES
END
# shellcheck source=tests/cluster/servers/slurm_nodes.sh
. "$(dirname "$0")/slurm_nodes.sh"
configure_node n1 3g.20gb 2
configure_node n2 3g.20gb 2
start_daemon slurmctld
start_daemon n1
start_daemon n2
tries=0
until [ "$(sinfo -h -N -t idle -o %N 2>/dev/null | wc -l)" = 2 ]; do
    tries=$((tries + 1))
    [ $tries -lt 120 ] || { cat "$SERVERS"/*.log && exit 1; }
    sleep 0.5
done
"$@"
