#!/usr/bin/env bash
# A sweep, whose runs the job's tasks take in turn. It requeues itself until it is done.
# Usage: jobs/submit.sh [SBATCH_OPTION...] farm INPUT FOLDER [RUN_OPTION...]
# Default size: --ntasks=64
#SBATCH --job-name=alternans-farm
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
# shellcheck source=jobs/slurm.sh
source "$jobs/slurm.sh" || exit 1
run_until_done "$@"
