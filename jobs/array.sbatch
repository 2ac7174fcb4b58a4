#!/usr/bin/env bash
# One sweep shared by many small jobs, which start sooner than a large one. Each requeues itself.
# Usage: jobs/submit.sh [SBATCH_OPTION...] array INPUT FOLDER [RUN_OPTION...]
# Default size: --ntasks=8
#SBATCH --job-name=alternans-array
#SBATCH --array=0-7
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
# shellcheck source=jobs/slurm.sh
source "$jobs/slurm.sh" || exit 1
run_until_done "$@" --shared
