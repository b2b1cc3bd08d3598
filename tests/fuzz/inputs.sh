# Sourced by the fuzzing scripts.
# shellcheck shell=sh

# shellcheck disable=SC2034 # for the scripts that source this
all_targets='scenario plans verify export smi dra instaslice parted kubernetes describe vgpu dcgm xml slurm jobs mouse'

# input_directories TARGET: where its seeds, and the inputs that once broke it, are kept under tests/.
input_directories() {
    case $1 in
    scenario) echo compat data/scenario ;;
    plans | verify | export) echo compat ;;
    jobs) echo data/import/slurm ;;
    mouse) ;;
    *) echo "data/import/$1" ;;
    esac
    [ ! -d "$TOP/tests/fuzz/inputs/$1" ] || echo "fuzz/inputs/$1"
}
