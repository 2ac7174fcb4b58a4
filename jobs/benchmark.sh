#!/usr/bin/env bash
# Measures the ionic model against plain scalar code and its peers, and with its size and ranks.
# Usage: jobs/benchmark.sh                   It takes about four minutes, and wants two idle cores.
#        jobs/benchmark.sh --cells FILE...  Measures imported cells against Myokit, in a minute each.
#        jobs/benchmark.sh --population FILE NAME...  Measures a population that scales those constants.
#        jobs/benchmark.sh --protocols       Measures noise, control, APD90 and the ECG, in two minutes.
#        jobs/benchmark.sh --continuum DIR   Draws time against error in the continuum, in an hour.
#        jobs/benchmark.sh --sheets          Measures sheets and slabs, in about ten minutes.
#        jobs/benchmark.sh --balance         Counts how many ranks would share a sheet, in five minutes.
#        jobs/benchmark.sh --niederer DIR    Draws time against error beside finitewave, in an hour.
set -euo pipefail
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

if [[ ${1:-} == --cells || ${1:-} == --population ]]; then
  set_up_build
  set_up_python
  install_packages "${TEST_PACKAGES[@]}"
  allow_mpi_here
  script=${1#--}
  exec "$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/tests/benchmark/ionic/${script/cells/imported}.py" \
    "$ALTERNANS" "${@:2}"
fi

if [[ ${1:-} == --protocols ]]; then
  set_up_build
  exec python3 "$ALTERNANS_ROOT/tests/benchmark/ionic/protocols.py" "$ALTERNANS" "${@:2}"
fi

if [[ ${1:-} == --sheets ]]; then
  set_up_benchmarks benchmark_sheet
  allow_mpi_here
  exec mpirun -n 2 --bind-to core "$ALTERNANS_BUILD/bin/benchmark_sheet" "${@:2}"
fi

if [[ ${1:-} == --balance ]]; then
  set_up_benchmarks benchmark_balance
  exec "$ALTERNANS_BUILD/bin/benchmark_balance"
fi

if [[ ${1:-} == --niederer ]]; then
  (($# == 2)) || fail "give a folder for the results."
  set_up_build
  set_up_python
  peer=$ALTERNANS_BUILD/finitewave # it is no dependency, so it stays out of .venv
  [[ -x $peer/bin/pip ]] || python3 -m venv "$peer"
  "$peer/bin/pip" install --quiet finitewave==0.9.3
  exec "$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/tests/benchmark/ionic/niederer.py" \
    "$ALTERNANS" "$peer/bin/python" "$2"
fi

script=compare.py
if (($# > 0)); then
  [[ $# == 2 && $1 == --continuum ]] || fail "unknown arguments; --help lists them."
  script=continuum.py
  shift
fi

set_up_benchmarks benchmark_ionic
set_up_python
allow_mpi_here
"$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/tests/benchmark/ionic/$script" \
  "$ALTERNANS_BUILD/bin/benchmark_ionic" "$@"
