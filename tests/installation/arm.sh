#!/usr/bin/env bash
# Builds both models for 64-bit Arm and tests their NEON kernels under qemu-user. It needs Debian.
# Usage: tests/installation/arm.sh [FOLDER]    Arm's libraries and the build stay in FOLDER.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"
show_help_if_asked "$@"

folder=$(realpath -m "${1:-$ALTERNANS_ROOT/build-arm}")
sysroot=$folder/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu
install_packages cmake make pkg-config g++-aarch64-linux-gnu mmdebstrap qemu-user

if [[ ! -e $folder/unpacked ]]; then
  say "Unpacking Debian's libraries for Arm in $sysroot"
  rm -rf "$sysroot"
  mkdir -p "$folder"
  mmdebstrap --quiet --variant=extract --architectures=arm64 --skip=check/qemu \
    --include="$(printf '%s\n' "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" | grep -E -- '-(dev|bin)$' | xargs)" \
    "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" "$sysroot"
  touch "$folder/unpacked"
fi

# Unpacking sets up none of Debian's alternatives, so MPI, BLAS and LAPACK are named by their folders.
search_path=$libraries:$libraries/blas:$libraries/lapack:$sysroot/lib/aarch64-linux-gnu
petsc=("$sysroot"/usr/lib/petscdir/*/*-real)
slepc=("$sysroot"/usr/lib/slepcdir/*/*-real)
options=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$sysroot"
  -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}"=ONLY" -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER
  -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$search_path" -DCMAKE_SKIP_RPATH=ON
  -DMPI_SKIP_COMPILER_WRAPPER=ON -DMPI_{C,CXX}_HEADER_DIR="$libraries/openmpi/include"
  -DMPI_{C,CXX}_LIB_NAMES=mpi -DMPI_mpi_LIBRARY="$libraries/openmpi/lib/libmpi.so"
  -DHDF5_ROOT="$libraries/hdf5/openmpi" -DHDF5_C_COMPILER_EXECUTABLE=
  -DALTERNANS_TESTS=ON -DCMAKE_COMPILE_WARNING_AS_ERROR=ON)
models=(amplitude ionic)
CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++ ALTERNANS_BUILD=$folder/build \
  PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=${petsc[0]}/lib/pkgconfig:${slepc[0]}/lib/pkgconfig \
  build "${options[@]}" "${models[@]/#/test_}"

# Emulation is slow, so these are only the tests of the kernels; the third instruction set is NEON.
# The Cortex-A53 has nothing newer.
filter=${GTEST_FILTER:-'Maps*:Voltage.Converges*:VoltageOnRanks.*:*Instructions*/2'}
for model in "${models[@]}"; do
  say "Testing the $model model"
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self qemu-aarch64 -cpu cortex-a53 -L "$sysroot" \
    -E LD_LIBRARY_PATH="$search_path" "$folder/build/tests/$model/test_$model" \
    --gtest_filter="$filter" | tee "$folder/$model.log"
  grep -q '^\[       OK' "$folder/$model.log" || fail "no test of the $model model ran on NEON."
done
say "The NEON kernels work"
