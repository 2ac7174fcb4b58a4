#!/usr/bin/env bash
# The study of a population under a drug: docs/guides/populations.md. It requeues itself until it is done.
# Usage: jobs/submit.sh [SBATCH_OPTION...] population FOLDER [--size CELLS]
# Default size: --ntasks=16
#SBATCH --job-name=alternans-population
#SBATCH --time=1:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
# shellcheck source=jobs/slurm.sh
source "$jobs/slurm.sh" || exit 1
[[ $# -ge 1 && $1 != -* ]] || fail "give a folder for the results."
requeue_until_done "$1" "$jobs/population.sh" "$@"
