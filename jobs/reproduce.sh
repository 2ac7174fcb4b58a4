#!/usr/bin/env bash
# Runs the paper's experiments, draws its figures and writes a scorecard: docs/guides/reproduce.md.
# Usage: jobs/reproduce.sh [--quick] [-o FOLDER] [maps | ionic | FIGURE...]    --help has the rest.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

export PYTHONPATH=$ALTERNANS_ROOT/postprocess${PYTHONPATH:+:$PYTHONPATH}
if [[ " $* " =~ \ (-h|--help)\  ]]; then
  # This module needs only Python's standard library.
  python=$(command -v "${ALTERNANS_PYTHON:-python3}") || show_help_if_asked "$@"
  exec "$python" -B -m reproduction.arguments
fi
[[ " $* " == *" --list "* ]] || set_up_build
set_up_python

if [[ -n ${SLURM_JOB_ID:-} ]]; then
  # Several inputs run at once, so each step may take only the cores that it asks for.
  launcher="srun --mpi=${SLURM_MPI_TYPE:-pmix} --exact --kill-on-bad-exit=0 --wait=60"
else
  allow_mpi_here
  launcher=mpirun
fi
export ALTERNANS_LAUNCHER=${ALTERNANS_LAUNCHER-$launcher}
export ALTERNANS_RANKS=${ALTERNANS_RANKS:-$(available_cores)}
exec "$ALTERNANS_PYTHON" -m reproduction "$@"
