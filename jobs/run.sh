#!/usr/bin/env bash
# Sets up and builds, runs a paced ionic cable and an amplitude map, and plots both.
# Usage: jobs/run.sh [FOLDER]    The results go to FOLDER, by default results/.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

[[ $# -le 1 && ${1:-} != -* ]] || fail "usage: jobs/run.sh [FOLDER]"
results=${1:-$ALTERNANS_ROOT/results}
set_up_build
set_up_python

# These cables are too short to keep more ranks busy.
cores=$(available_cores)
ranks=${ALTERNANS_RANKS:-$((cores < 2 ? cores : 2))}
for name in ionic_cable amplitude_pinning; do
  say "Running input/$name.yaml"
  launch "$ranks" "$ALTERNANS" run "$ALTERNANS_ROOT/input/$name.yaml" -o "$results/$name"
  alternans-plot "$results/$name"
done
say "The results and their plots are in $results"
