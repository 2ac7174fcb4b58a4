#!/usr/bin/env bash
# Sets up and builds, then runs the C++, command-line and Python tests.
# Usage: jobs/test.sh [CTEST_OPTION...]
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

set_up_tests
set_up_python dev
allow_mpi_here
export ASAN_OPTIONS=detect_leaks=0  # for a build with sanitizers: Open MPI's plug-ins leak

status=0
say "Running the C++ tests"
ctest --test-dir "$ALTERNANS_BUILD" --output-on-failure --no-tests=error \
  --parallel "$(available_cores)" "$@" || status=1
say "Running the tests of the command line"
"$ALTERNANS_PYTHON" -m pytest -q -rs "$ALTERNANS_ROOT/tests/command_line" || status=1
say "Running the tests of the Python package"
(cd "$ALTERNANS_ROOT/postprocess" && "$ALTERNANS_PYTHON" -m pytest -q) || status=1
((status == 0)) || fail "some tests failed."
say "All tests passed"
