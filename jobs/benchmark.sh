#!/usr/bin/env bash
# Measures the ionic cable against plain scalar code and Myokit, and with its length and ranks.
# Usage: jobs/benchmark.sh                   It takes about four minutes, and wants two idle cores.
#        jobs/benchmark.sh --cells FILE...  Measures imported cells against Myokit, in a minute each.
#        jobs/benchmark.sh --protocols       Measures noise, control, APD90 and the ECG, in two minutes.
#        jobs/benchmark.sh --continuum DIR   Draws time against error in the continuum, in an hour.
set -euo pipefail
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

if [[ ${1:-} == --cells ]]; then
  set_up_build
  set_up_python
  install_packages python3-dev  # Myokit compiles each model against Python's headers
  exec "$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/tests/benchmark/ionic/imported.py" "$ALTERNANS" "${@:2}"
fi

if [[ ${1:-} == --protocols ]]; then
  set_up_build
  exec python3 "$ALTERNANS_ROOT/tests/benchmark/ionic/protocols.py" "$ALTERNANS" "${@:2}"
fi

script=compare.py
if (($# > 0)); then
  [[ $# == 2 && $1 == --continuum ]] || fail "give no arguments, --cells FILE..., --protocols or --continuum DIR."
  script=continuum.py
  shift
fi

set_up_benchmarks benchmark_ionic
set_up_python
install_packages python3-dev
allow_mpi_here
"$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/tests/benchmark/ionic/$script" \
  "$ALTERNANS_BUILD/bin/benchmark_ionic" "$@"
