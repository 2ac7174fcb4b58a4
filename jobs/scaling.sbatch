#!/usr/bin/env bash
# Times an ionic cable on 1, 2, 4, ... of the job's tasks, to choose the ranks for a run.
# Usage: jobs/submit.sh [SBATCH_OPTION...] scaling [LENGTH_IN_CM [BEATS]]
# Default size: --ntasks=64
#SBATCH --job-name=alternans-scaling
#SBATCH --time=0:30:00

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
# shellcheck source=jobs/slurm.sh
source "$jobs/slurm.sh" || exit 1

length=${1:-240}
beats=${2:-500}
folder=$PWD/scaling-$SLURM_JOB_ID
trap 'rm -rf "$folder"' EXIT
read -ra launcher <<<"${ALTERNANS_LAUNCHER:-srun --mpi=${SLURM_MPI_TYPE:-pmix}}"

# nanoseconds RANKS BEATS
nanoseconds() {
  local start
  start=$(date +%s%N)
  "${launcher[@]}" -n "$1" "$ALTERNANS" run "$ALTERNANS_ROOT/input/ionic_cable.yaml" -o "$folder" \
    --overwrite --quiet --set "cable.length=$length" --set "protocol.0.beats=$2" >&2 || exit
  echo $(($(date +%s%N) - start))
}

echo "ranks  cm a rank  ms a beat  speed-up  efficiency"
for ((ranks = 1; ranks <= TASKS; ranks *= 2)); do
  # The difference of two runs leaves out the start, the output and the filling of the cable.
  short=$(nanoseconds "$ranks" 10)
  long=$(nanoseconds "$ranks" $((10 + beats)))
  alone=${alone:-$((long - short))}
  awk -v n="$ranks" -v cm="$length" -v t=$((long - short)) -v one="$alone" -v beats="$beats" \
    'BEGIN { printf "%5d %10.1f %10.2f %9.2f %11.2f\n", n, cm / n, t / beats / 1e6, one / t, one / t / n }'
done
