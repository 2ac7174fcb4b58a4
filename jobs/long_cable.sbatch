#!/usr/bin/env bash
# The ionic wavelength on long cables: docs/long-cable.md. It requeues itself until it is done.
# Usage: jobs/submit.sh [SBATCH_OPTION...] long_cable [FOLDER]
# Default size: --nodes=1 --ntasks=8
#SBATCH --job-name=alternans-long-cable
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
ALTERNANS_JOBS=$jobs exec bash "$jobs/reproduce.sbatch" "${1:-results/long_cable}" long_cable "${@:2}"
