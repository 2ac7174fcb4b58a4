#!/usr/bin/env bash
# The study of a population under a drug: docs/guides/populations.md.
# Usage: jobs/population.sh [FOLDER] [--size CELLS]
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"
show_help_if_asked "$@"

set_up_build
set_up_python
choose_launcher
exec "$ALTERNANS_PYTHON" "$ALTERNANS_ROOT/input/population/study.py" --ranks "$(available_cores)" "$@"
