#!/usr/bin/env bash
# Fuzzes the YAML and CSV readers under the sanitizers.
# Usage: tests/fuzz/run.sh [SECONDS]    Ten minutes by default. Failing inputs stay in build-fuzz/.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
ALTERNANS_BUILD=$here/../../build-fuzz
# shellcheck source=jobs/setup.sh
source "$here/../../jobs/setup.sh"

install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" clang libclang-rt-dev
CC=clang CXX=clang++ build -DALTERNANS_TESTS=ON -DALTERNANS_SANITIZE=ON -DALTERNANS_FUZZER=ON \
  -DCMAKE_BUILD_TYPE=Fuzz -DCMAKE_CXX_FLAGS=-O1 fuzz_readers
cd "$ALTERNANS_BUILD"
mkdir -p corpus
ASAN_OPTIONS=detect_leaks=0 tests/fuzz/fuzz_readers -max_total_time="${1:-600}" -max_len=1024 \
  -timeout=60 -print_final_stats=1 corpus "$here/seeds"
