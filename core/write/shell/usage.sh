# shellcheck shell=sh

# Usage: sh SCRIPT [--check | --apply | --rollback | --cleanup] [OPTION...]
#
#   (nothing)          Print what would be done. Nothing is touched.
#   --check            Test the rights, quotas and room that the plan needs, and change nothing.
#   --apply            Check, and then carry the plan out or resume it.
#   --rollback         Undo the steps that were done, last first. With --check, only say which cannot
#                      be undone.
#   --cleanup          Remove what any killed run has left in the cluster, its cordons too. This
#                      needs no record of the run. Do not use it while another script is running.
#   --hooks FILE       Read the hooks from FILE.
#   --state FILE       Keep the progress in FILE (default: migplan-ID.state, here), and each
#                      step's log in FILE.d.
#   --until WAVE       Stop after that wave. A workload that it stopped may stay down. With
#                      --rollback, go back only to its end.
#   --max-parallel N   Run at most N steps at once (default: a whole wave, or 64 with a scheduler).
#   --timeout SECONDS  Give each step that long (default: twice its estimate and 10 minutes; for a
#                      wait, until a minute after the job should have ended).
#
# After a failure or Ctrl-C it starts nothing new, waits for the steps that are running, and says
# what state each is in. Run the same command to resume.
#
# Exit code: 0 done, 1 stopped or a drain is not finished, 2 bad usage or a missing hook.
#
# HOOKS. The script says which it needs. Define them below this comment, or in the file of --hooks.
# Both are read for every call. One that is defined wins over the built-in way. Each runs in a
# subshell under `set -e`, beside those of other steps, and writes to its step's log. One that
# failed or was interrupted runs again on resuming, so it must be safe to repeat.
#
# on_node NODE COMMAND...
#     Run the command as root on a node without a manager. No word of the command needs quoting:
#     on_node() { node=$1; shift; ssh -n -- "$node" sudo "$@"; }
#
# start_workload NAME NODE GPU START PROFILE INSTANCE
#     Start a replica on that GPU instance, without waiting for it. GPU is a UUID where the
#     scenario has one, and otherwise an index. INSTANCE is the ID in nvidia-smi mig -lgi, and
#     MIGPLAN_MIG_UUID has the UUID in nvidia-smi -L. Under a manager, and for the PROFILE whole,
#     both are empty. Where Kubernetes has the pod already, MIGPLAN_POD is NAMESPACE/POD.
#
# wait_workload NAME NODE GPU START PROFILE INSTANCE
#     Return once that replica serves. Fail if it will not.
#
# stop_workload NAME NODE GPU START PROFILE INSTANCE
#     Stop the replica on that instance and no other, and return once it has let go of the GPU.
#
# wait_job NAME NODE GPU START PROFILE INSTANCE
#     Return once that job has ended by itself.
#
# maintain_node NODE
#     Do the maintenance of that node, whose GPUs are empty, and return once it is back with MIG on.
#
# repartition_node NODE FILE CONFIG
#     Apply that config of a mig-parted file, which is on this machine, to that empty node. Under
#     Slurm, also correct its Gres= and restart the daemons.
