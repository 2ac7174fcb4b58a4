#!/usr/bin/env bash
# Measures the ionic cable against plain scalar code and Myokit, and with its length and ranks.
# Usage: jobs/benchmark.sh                   It takes about four minutes, and wants two idle cores.
#        jobs/benchmark.sh --continuum DIR   Draws time against error in the continuum, in an hour.
set -euo pipefail
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

script=compare.py
if (($# > 0)); then
  [[ $# == 2 && $1 == --continuum ]] || fail "give no arguments, or --continuum DIR."
  script=continuum.py
  shift
fi

set_up_benchmarks benchmark_ionic
set_up_python
if ! "$ALTERNANS_PYTHON" -c 'import myokit' 2>/dev/null; then
  install_packages python3-dev  # Myokit compiles each model against Python's headers
  "$ALTERNANS_PYTHON" -m pip install --quiet myokit
fi
allow_mpi_here
"$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/tests/benchmark/ionic/$script" \
  "$ALTERNANS_BUILD/bin/benchmark_ionic" "$@"
