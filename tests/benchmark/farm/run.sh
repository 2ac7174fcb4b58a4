#!/usr/bin/env bash
# Measures the farm: two ranks against one, ten times the runs, and memory against beats.
# Usage: tests/benchmark/farm/run.sh [speedup] [many] [memory]    It writes under $TMPDIR.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../../jobs/setup.sh"
set_up_build
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# seconds RANKS FOLDER [OPTION...]
seconds() {
  local begun=${EPOCHREALTIME/,/.}
  launch "$1" "$ALTERNANS" run in.yaml --quiet -o "${@:2}" </dev/null >&2 || exit
  awk "BEGIN { printf \"%.2f\", ${EPOCHREALTIME/,/.} - $begun }"
}

ratio() { awk "BEGIN { printf \"%.2f\", $1 / $2 }"; }

speedup() {
  cat >in.yaml <<'END'
model: amplitude
protocol: [{beats: 60000}]
output: {every: 10000}
sweep: {cable.length: [10, 20, 30, 40, 60, 80, 100, 140, 200, 320]}
END
  local one two
  one=$(seconds 1 one)
  two=$(seconds 2 two)
  cmp one/summary.csv two/summary.csv
  echo "10 uneven runs: $one s on one rank, $two s on two; $(ratio "$one" "$two") times faster"
}

many() {
  cat >in.yaml <<'END'
model: amplitude
cable: {length: 10, dx: 0.1}
protocol: [{beats: 100}]
sweep: {parameters.r: {from: 1.1, to: 1.3, count: 1000}}
END
  local few many again more=(--set 'sweep.parameters.r={from: 1.1, to: 1.3, count: 10000}')
  few=$(seconds 2 few)
  many=$(seconds 2 many "${more[@]}")
  again=$(seconds 2 many "${more[@]}")
  echo "1,000 small runs: $few s; 10,000: $many s, $(ratio "$many" "$few") times as long;" \
    "finding them all done: $again s"
}

memory() {
  echo '{model: amplitude, cable: {dx: 0.1}, protocol: [{beats: 1}], output: {every: 1}}' >in.yaml
  local beats
  for beats in 10000 100000; do
    python3 -c 'import resource, subprocess, sys
subprocess.run(sys.argv[2:], check=True)
print(sys.argv[1], "records:", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, "kB at most")' \
      "$beats" "$ALTERNANS" run in.yaml --quiet -o "$beats" --set "protocol.0.beats=$beats"
  done
}

(($# > 0)) || set -- speedup many memory
for name in "$@"; do
  case $name in
    speedup) speedup ;;
    many) many ;;
    memory) memory ;;
    *) fail "usage: tests/benchmark/farm/run.sh [speedup] [many] [memory]" ;;
  esac
done
