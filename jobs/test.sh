#!/usr/bin/env bash
# Sets up and builds, then runs the C++, command-line and Python tests.
# Usage: jobs/test.sh [--all] [CTEST_OPTION...]
# --all adds the slow tests: long pacing, the paper's figures, limits of size, and mock clusters.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

ctest_choice=(--label-exclude slow)
pytest_choice=(-m "not slow")
if [[ ${1:-} == --all ]]; then
  ctest_choice=()
  pytest_choice=()
  shift
fi

install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
[[ -n ${ALTERNANS_PYTHON:-} ]] || make_venv dev &  # the download overlaps the build
download=$!
set_up_tests
wait "$download" || true  # set_up_python tries again, and says what is missing
set_up_python dev
allow_mpi_here
export ASAN_OPTIONS=detect_leaks=0  # for a build with sanitizers: Open MPI's plug-ins leak

# Each suite spends much of its time waiting, so the three run side by side.
trap 'kill $(jobs -p) 2>/dev/null' INT TERM
"$ALTERNANS_PYTHON" -m pytest -q -rs "${pytest_choice[@]}" "$ALTERNANS_ROOT/tests/command_line" \
  >"$ALTERNANS_BUILD/command_line_tests.log" 2>&1 &
command_line=$!
(cd "$ALTERNANS_ROOT/postprocess" && exec "$ALTERNANS_PYTHON" -m pytest -q "${pytest_choice[@]}") \
  >"$ALTERNANS_BUILD/python_tests.log" 2>&1 &
package=$!

status=0
say "Running the C++ tests"
ctest --test-dir "$ALTERNANS_BUILD" --output-on-failure --no-tests=error \
  --parallel "$(available_cores)" "${ctest_choice[@]}" "$@" || status=1
say "Finishing the tests of the command line"
wait "$command_line" || status=1
cat "$ALTERNANS_BUILD/command_line_tests.log"
say "Finishing the tests of the Python package"
wait "$package" || status=1
cat "$ALTERNANS_BUILD/python_tests.log"
((status == 0)) || fail "some tests failed."
say "All tests passed"
