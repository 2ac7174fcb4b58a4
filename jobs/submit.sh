#!/usr/bin/env bash
# Builds, checks the input, and submits one of the batch scripts with the details in jobs/site.sh.
# Usage: jobs/submit.sh [SBATCH_OPTION...] cable|sheet|farm|array INPUT FOLDER [RUN_OPTION...]
#        jobs/submit.sh [SBATCH_OPTION...] NAME [ARGUMENT...]    for any other jobs/NAME.sbatch
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "${1:-}"

export ALTERNANS_JOBS=$ALTERNANS_ROOT/jobs
sbatch_options=()
while (($# > 0)) && [[ ! -f $ALTERNANS_JOBS/$1.sbatch ]]; do
  sbatch_options+=("$1")
  shift
done
(($# > 0)) || fail "usage: jobs/submit.sh [SBATCH_OPTION...] cable|sheet|farm|array INPUT FOLDER [RUN_OPTION...]"
kind=$1
shift

# A size in an #SBATCH line would override part of the user's request, so the default is added here.
read -ra size < <(sed -n 's/^# Default size: //p' "$ALTERNANS_JOBS/$kind.sbatch"; echo)
for word in "${sbatch_options[@]}"; do
  case $word in
    -n* | -N* | --nt* | --nodes*) size=() ;;
    -w* | -F* | --nodel* | --nodef*) size=("${size[@]/#--nodes=*/}") ;;
  esac
done
read -ra size <<<"${size[*]}"
set_up_build

# A mistake should show now, and not after hours in the queue.
if [[ $kind =~ ^(cable|sheet|farm|array)$ ]]; then
  (($# >= 2)) || fail "give an input and a folder for its results."
  status=0
  report=$(call_on_input check "$1" "${@:3}") || status=$?
  ((status != 2)) || exit 2
  # Any other status comes from a login host that cannot start MPI.
  ((status == 0)) || say "Could not check the input here; the job will."
  grep '^# ' <<<"$report" >&2 || true
  # The job's hosts may have neither Python nor a compiler.
  if grep -q '^cell_files:' <<<"$report"; then call_on_input compile "$1" "${@:3}"; fi
else
  set_up_python  # now, since the hosts of a job may have no network
fi
exec sbatch "${size[@]}" "${sbatch_options[@]}" "$ALTERNANS_JOBS/$kind.sbatch" "$@"
