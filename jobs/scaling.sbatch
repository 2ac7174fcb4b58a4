#!/usr/bin/env bash
# Times an ionic cable or sheet on 1, 2, 4, ... of the job's tasks, to choose the ranks for a run.
# Usage: jobs/submit.sh [SBATCH_OPTION...] scaling [LENGTH_IN_CM|WIDTHxHEIGHT [BEATS]]
# A sheet, such as 12x12, is paced from a corner.
# Default size: --ntasks=64
#SBATCH --job-name=alternans-scaling
#SBATCH --time=0:30:00

# SLURM runs a copy of this script, but knows the original's path, which its arguments follow.
jobs=${ALTERNANS_JOBS:-$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]+\.sbatch( .*)?$,,;q')}
# shellcheck source=jobs/slurm.sh
source "$jobs/slurm.sh" || exit 1

size=${1:-240}
if [[ $size == *x* ]]; then
  tissue=(--set cable=null --set "sheet={width: ${size%x*}, height: ${size#*x}}"
    --set 'stimulus.region={x: [0, 0.2], y: [0, 0.2]}')
  amount=$(awk "BEGIN { print ${size/x/*} }") unit=cm2 first=3 beats=${2:-10}
else
  tissue=(--set "cable.length=$size")
  amount=$size unit=cm first=10 beats=${2:-500}
fi
folder=$PWD/scaling-$SLURM_JOB_ID
trap 'rm -rf "$folder"' EXIT
read -ra launcher <<<"${ALTERNANS_LAUNCHER:-srun --mpi=${SLURM_MPI_TYPE:-pmix}}"

# nanoseconds RANKS BEATS
nanoseconds() {
  local start
  start=$(date +%s%N)
  "${launcher[@]}" -n "$1" "$ALTERNANS" run "$ALTERNANS_ROOT/input/ionic_cable.yaml" -o "$folder" \
    --overwrite --quiet "${tissue[@]}" --set "protocol.0.beats=$2" >&2 || exit
  echo $(($(date +%s%N) - start))
}

printf 'ranks %3s a rank  ms a beat  speed-up  efficiency\n' "$unit"
for ((ranks = 1; ranks <= TASKS; ranks *= 2)); do
  # The difference of two runs leaves out the start, the output and the filling of the tissue.
  short=$(nanoseconds "$ranks" "$first")
  long=$(nanoseconds "$ranks" $((first + beats)))
  alone=${alone:-$((long - short))}
  awk -v n="$ranks" -v cm="$amount" -v t=$((long - short)) -v one="$alone" -v beats="$beats" \
    'BEGIN { printf "%5d %10.1f %10.2f %9.2f %11.2f\n", n, cm / n, t / beats / 1e6, one / t, one / t / n }'
done
