#!/usr/bin/env bash
# Builds and tests this checkout in a chroot of another Debian release. It needs root on Debian.
# Usage: tests/installation/debian.sh [RELEASE [FOLDER [COMMAND...]]]
# The default release is trixie (Debian 13), and the default command jobs/test.sh.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"
show_help_if_asked "${1:-}"

release=${1:-trixie}
folder=$(realpath -m "${2:-$ALTERNANS_ROOT/build-$release}")
system=$folder/system
command=("${@:3}")
((EUID == 0)) || fail "a chroot needs root."

if [[ ! -e $folder/installed ]]; then
  install_packages mmdebstrap
  say "Installing Debian $release in $system"
  rm -rf --one-file-system "$system"
  mkdir -p "$folder"
  packages=("${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" ninja-build iproute2 slurmctld slurmd munge
    slurm-client python3-{h5py,matplotlib,pandas,scipy,skimage,xarray,pytest,hypothesis})
  unshare --mount mmdebstrap --quiet --variant=minbase --include="${packages[*]}" "$release" "$system"
  mkdir "$system/checkout"
  touch "$folder/installed"
fi
cp /etc/hosts "$system/etc/hosts"

# The mounts end with the command. The system is one too, as `ip netns` needs.
# shellcheck disable=SC2016  # the inner shell expands these
unshare --mount bash -euc '
  mount --bind "$1" "$1"
  for name in dev proc sys; do mount --rbind "/$name" "$1/$name"; done
  mount --bind "$2" "$1/checkout"
  exec chroot "$1" "${@:3}"' bash "$system" "$ALTERNANS_ROOT" \
  env --ignore-environment --chdir=/checkout PATH=/usr/sbin:/usr/bin HOME=/root \
  ALTERNANS_BUILD=/build ALTERNANS_PYTHON=python3 PYTHONDONTWRITEBYTECODE=1 \
  ${CMAKE_BUILD_PARALLEL_LEVEL:+"CMAKE_BUILD_PARALLEL_LEVEL=$CMAKE_BUILD_PARALLEL_LEVEL"} \
  "${command[@]:-jobs/test.sh}"
