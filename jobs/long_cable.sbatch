#!/usr/bin/env bash
# The ionic wavelength on long cables: docs/results/long-cable.md. It requeues itself until it is done.
# Usage: jobs/submit.sh [SBATCH_OPTION...] long_cable [FOLDER [--scale FACTOR]]
# It doubles the cables of the inputs, unless --scale says otherwise.
# Default size: --nodes=1 --ntasks=22
#SBATCH --job-name=alternans-long-cable
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
scale=(--scale 2)
[[ " $* " != *" --quick "* ]] || scale=()
ALTERNANS_JOBS=$jobs exec bash "$jobs/reproduce.sbatch" "${1:-results/long_cable}" long_cable \
  "${scale[@]}" "${@:2}"
