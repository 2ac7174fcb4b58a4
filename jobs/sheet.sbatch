#!/usr/bin/env bash
# One large sheet, split among the job's tasks. It requeues itself until it is done.
# Usage: jobs/submit.sh [SBATCH_OPTION...] sheet INPUT FOLDER [RUN_OPTION...]
# Default size: --nodes=1 --ntasks=32
#SBATCH --job-name=alternans-sheet
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
# shellcheck source=jobs/slurm.sh
source "$jobs/slurm.sh" || exit 1
run_until_done "$@"
