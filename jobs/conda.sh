#!/usr/bin/env bash
# Runs a command with conda-forge's compiler, libraries and Python, which need no root.
# Usage: jobs/conda.sh COMMAND...    such as jobs/run.sh, jobs/test.sh, or alternans run ...
# The first call makes the environment of jobs/environment.yml in .conda/, or in $ALTERNANS_CONDA.
set -euo pipefail
# shellcheck source=jobs/messages.sh
source "$(dirname "$0")/messages.sh"
show_help_if_asked "${1:---help}"

root=$(cd "$(dirname "$0")/.." && pwd)
prefix=$(realpath -m "${ALTERNANS_CONDA:-$root/.conda}")
wanted="$root $(cksum <"$root/jobs/environment.yml")"

make_environment() {
  local tool
  for tool in "${MAMBA_EXE:-micromamba}" mamba "${CONDA_EXE:-conda}" ''; do
    if command -v "$tool" >/dev/null; then break; fi
  done
  [[ -n $tool ]] || fail "missing: micromamba, mamba or conda. Put one of them on the path."
  # Making an environment erases the folder, so it must be empty or one that this script made.
  [[ -e $prefix.made-for || -z $(ls -A "$prefix" 2>/dev/null) ]] ||
    fail "$prefix is in use. Name a new folder in ALTERNANS_CONDA."
  say "Making the conda environment in $prefix"
  mkdir -p "$(dirname "$prefix")"
  : >"$prefix.made-for"
  rm -rf "$prefix"
  # Some releases of conda take "nodefaults" for a channel, so these keep other channels out.
  CONDA_CHANNELS=conda-forge CONDA_CHANNEL_PRIORITY=strict CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
    "$tool" env create --quiet --prefix "$prefix" --file "$root/jobs/environment.yml" >&2 ||
    fail "$tool could not make the environment; the cause is above."
  "$prefix/bin/python" -m pip install --quiet --no-index --no-deps --no-build-isolation \
    --root-user-action=ignore --editable "$root/postprocess" >&2
  echo "$wanted" >"$prefix.made-for"
}

# Libraries of the system, or of a cluster's modules, must not mix with the environment's.
unset PETSC_DIR PETSC_ARCH HDF5_ROOT MPI_HOME PKG_CONFIG_PATH CPATH LIBRARY_PATH LD_LIBRARY_PATH \
  PYTHONPATH
export PYTHONNOUSERSITE=1
[[ -d $prefix && $(cat "$prefix.made-for" 2>/dev/null) == "$wanted" ]] || make_environment

export ALTERNANS_BUILD=${ALTERNANS_BUILD:-$root/build-conda}
export ALTERNANS_PYTHON=$prefix/bin/python ALTERNANS_APT=no
export CONDA_PREFIX=$prefix CMAKE_PREFIX_PATH=$prefix CC=$prefix/bin/gcc CXX=$prefix/bin/g++
export PATH=$ALTERNANS_BUILD/bin:$prefix/bin:$PATH
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmi2}  # the way in which srun starts MPICH
exec "$@"
