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

choose_launcher
export ALTERNANS_RANKS=${ALTERNANS_RANKS:-$(available_cores)}
exec "$ALTERNANS_PYTHON" -m reproduction "$@"
