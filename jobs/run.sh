#!/usr/bin/env bash
# Sets up and builds, runs a paced ionic cable and an amplitude map, and plots both.
# Usage: jobs/run.sh [FOLDER]    The results go to FOLDER, by default results/.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

[[ $# -le 1 && ${1:-} != -* ]] || fail "usage: jobs/run.sh [FOLDER]"
results=${1:-$ALTERNANS_ROOT/results}
set_up_build
set_up_python

for name in ionic_cable amplitude_pinning; do
  ranks=${ALTERNANS_RANKS:-$(useful_ranks "$ALTERNANS_ROOT/input/$name.yaml")}
  say "Running input/$name.yaml (ranks: $ranks)"
  launch "$ranks" "$ALTERNANS" run "$ALTERNANS_ROOT/input/$name.yaml" -o "$results/$name"
  alternans-plot "$results/$name"
done
say "The results and their plots are in $results"
