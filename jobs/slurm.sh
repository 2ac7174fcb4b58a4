# shellcheck shell=bash
# What the batch scripts share: docs/guides/clusters.md. Source it in a job, then call
#   run_until_done INPUT FOLDER [OPTION...]    `alternans run` on all of the job's tasks
#   requeue_until_done FOLDER COMMAND...       any command that exits with 75 to be run again
# Either ends the job with the command's status, unless it requeues it.
set -euo pipefail
trap : USR1  # until the program runs, there is nothing to checkpoint
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

[[ -n ${SLURM_JOB_ID:-} ]] || fail "this is a batch script; start it with jobs/submit.sh."
if [[ -z ${ALTERNANS:-} && -x $ALTERNANS_BUILD/bin/alternans ]]; then
  export ALTERNANS=$ALTERNANS_BUILD/bin/alternans
fi
set_up_build

TASKS=$(available_cores)
say "Tasks: $TASKS. Nodes: ${SLURM_JOB_NUM_NODES:-1}."
if [[ $TASKS == 1 && -z ${SLURM_NTASKS:-} ]]; then
  say "For more tasks, give sbatch --ntasks, or use jobs/submit.sh, which has a default."
fi
# From release 22.05, srun does not take this from the job.
if [[ -n ${SLURM_CPUS_PER_TASK:-} ]]; then export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK; fi

# The plain number of an array's last task stands for the whole array.
THIS_JOB=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
THIS_JOB=${THIS_JOB:-$SLURM_JOB_ID}

job_field() { SLURM_TIME_FORMAT=%s squeue --noheader --states=all --jobs="$THIS_JOB" --format="$1"; }

# The program stops before this time. SLURM sets it only from release 23.02.
job_end=$(job_field %e || true)
if [[ $job_end =~ ^[0-9]+$ ]]; then export SLURM_JOB_END_TIME=$job_end; fi

# The beats and the ms of rest that a kill would not lose, in an output folder or in those within one.
work_saved() {
  local folder
  {
    "$ALTERNANS" status "$1" || for folder in "$1"/*/ "$1"/*/*/; do
      "$ALTERNANS" status "$folder" || true
    done
  } 2>/dev/null | awk '/^(beats|rest) saved:/ { sum += $3 } END { printf "%.0f\n", sum }'
}

# Sets `status`. A signal for the batch shell reaches nothing else, so this passes it on.
run_with_signals() {
  local child='' signalled=''
  trap 'signalled=yes; kill -USR1 "$child" 2>/dev/null || true' USR1 TERM INT
  "$@" &
  child=$!
  while :; do
    status=0
    wait "$child" || status=$?
    kill -0 "$child" 2>/dev/null || break
  done
  # A signal that came during `wait` hides the status, and one during start-up kills the launcher.
  if [[ -n $signalled ]] && ((status > 128)); then status=75; fi
}

# Whether someone wants the job to end: scancel, too, stops the program with a checkpoint.
is_cancelled() {
  [[ $(job_field %T) != RUNNING ]] && (($(date +%s) < ${SLURM_JOB_END_TIME:-1 << 62}))
}

# srun can exit with 0 when it has failed to start a task. Jobs that share may leave work to others.
is_complete() {
  local report
  report=$("$ALTERNANS" status "$1") &&
    [[ $report == "state: finished"* || $2 == *" --shared "* ]]
}

requeue_until_done() {
  local folder=$1 before=0 status
  shift
  [[ " $* " == *" --overwrite "* ]] || before=$(work_saved "$folder")
  run_with_signals "$@"
  if ((status == 0)) && [[ -n ${confirms_success:-} ]] && ! is_complete "$folder" " $* "; then
    say "The launcher reported success, but $folder is not finished."
    status=1
  fi
  if ((status != 75)); then
    ((status == 0)) || say "Not requeueing: the run ended with status $status."
  elif is_cancelled; then
    say "Not requeueing: the job was cancelled or preempted. Submit it again to go on."
  elif (($(work_saved "$folder") == before)); then
    say "Not requeueing: this job made no progress. Give it more time."
  else
    say "Requeueing job $THIS_JOB."
    scontrol requeue "$THIS_JOB" || say "SLURM refused that. Submit it again to go on."
  fi
  exit "$status"
}

run_until_done() {
  (($# >= 2)) || fail "give an input and a folder for its results."
  local input=$1 folder=$2 word launcher options=() confirms_success=yes
  for word in "${@:3}"; do
    if [[ $word == --overwrite ]]; then
      [[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || fail "with --overwrite, an array's jobs would undo each other's work."
      ((${SLURM_RESTART_COUNT:-0} == 0)) || continue
    fi
    options+=("$word")
  done
  # An imported cell is compiled once, before any task waits for it. The run repeats any error.
  call_on_input compile "$input" "${options[@]}" &>/dev/null || true
  # Every rank exits with 75 at a stop, and srun must not take the first of them for a crash.
  read -ra launcher <<<"${ALTERNANS_LAUNCHER:-srun --mpi=${SLURM_MPI_TYPE:-pmix} --kill-on-bad-exit=0 --wait=60}"
  requeue_until_done "$folder" "${launcher[@]}" -n "$TASKS" \
    "$ALTERNANS" run "$input" -o "$folder" "${options[@]}"
}
