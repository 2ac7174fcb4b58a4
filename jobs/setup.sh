# shellcheck shell=bash
# The set-up that the scripts in jobs/ share. Source it, then call what is needed:
#   set_up_build [TARGET...]        installs what is missing, builds, and sets $ALTERNANS
#   set_up_tests                    the same, with every test
#   set_up_benchmarks [TARGET...]   the same, with the benchmarks
#   set_up_python [EXTRA]           sets $ALTERNANS_PYTHON, and offers alternans-plot
#   launch RANKS COMMAND...         runs a command on that many ranks
# Set ALTERNANS or ALTERNANS_PYTHON beforehand to use a program or a Python of your own, and
# ALTERNANS_BUILD to build somewhere other than build/.

ALTERNANS_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
ALTERNANS_BUILD=$(realpath -m "${ALTERNANS_BUILD:-$ALTERNANS_ROOT/build}")
# shellcheck source=jobs/messages.sh
source "$ALTERNANS_ROOT/jobs/messages.sh"

# `module` is often written without regard for unset variables.
shell_options=$-
set +u
# shellcheck source=jobs/site.sh
source "${ALTERNANS_SITE:-$ALTERNANS_ROOT/jobs/site.sh}"
[[ $shell_options != *u* ]] || set -u

# An installed copy of these scripts lies in share/alternans, and has nothing to build.
if [[ ! -e $ALTERNANS_ROOT/CMakeLists.txt ]]; then
  export ALTERNANS=${ALTERNANS:-$(realpath -m "$ALTERNANS_ROOT/../../bin/alternans")}
fi

BUILD_PACKAGES=(g++ make cmake pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev
  libslepc-real-dev libhdf5-openmpi-dev libyaml-cpp-dev libfmt-dev libhwy-dev libcli11-dev
  libxml2-dev libicu-dev libboost-dev libxxhash-dev nlohmann-json3-dev)
# Myokit compiles each model against CVODES and Python's headers.
TEST_PACKAGES=(libgtest-dev libgmock-dev librapidcheck-dev libsundials-dev python3-dev)

# Those that this process may use; in a SLURM job, its tasks.
available_cores() {
  if [[ -n ${SLURM_NTASKS:-} ]]; then
    echo "$SLURM_NTASKS"
  elif [[ -n ${SLURM_TASKS_PER_NODE:-} ]]; then
    # Without --ntasks, SLURM may give only a list such as 32(x3),16.
    echo $(($(sed 's/,/+/g; s/(x/*(/g' <<<"$SLURM_TASKS_PER_NODE")))
  else
    env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc
  fi
}

# useful_ranks INPUT [--set KEY=VALUE...]: as many as the cable keeps busy, and at most the cores.
# A rank needs 13 cm of an ionic cable, or 50,000 points of an amplitude model: docs/guides/clusters.md.
useful_ranks() {
  launch 1 "$ALTERNANS" check "$@" </dev/null | awk -v cores="$(available_cores)" '
    /^[a-z]/ { section = $1 }
    section == "model:" { model = model ? model : $2 }
    section == "cable:" { cable[$1] = $2 }
    END {
      if (!cable["dx:"]) exit 1
      ranks = int(model == "ionic" ? cable["length:"] / 13 : cable["length:"] / cable["dx:"] / 50000)
      print (ranks < 1 ? 1 : ranks > cores ? cores : ranks)
    }'
}

# call_on_input COMMAND INPUT [RUN_OPTION...]: `check` or `compile`, with the options that they take.
call_on_input() {
  local word previous='' overrides=()
  for word in "${@:3}"; do
    if [[ $word == --set || $word == --set=* || $previous == --set ]]; then overrides+=("$word"); fi
    previous=$word
  done
  "$ALTERNANS" "$1" "$2" "${overrides[@]}"
}

# Installs those of the Debian packages that are missing. Where it may not, it leaves the build to
# find the libraries elsewhere, as in a cluster's modules, or to say which it lacks.
install_packages() {
  [[ ${ALTERNANS_APT:-} != no ]] || return 0
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    # Asking anyone else for a password would only get them reported to the administrator.
    if command -v sudo >/dev/null &&
      { [[ -t 0 && " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]] || sudo -n true 2>/dev/null; }; then
      as_root=(sudo)
    else
      say "Not root, so not installing: ${missing[*]}. Looking for them elsewhere."
      return 0
    fi
  fi
  say "Installing ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
    -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120)
  "${apt[@]}" update || say "Could not update the package lists."
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null ||
    say "Could not install them. Looking for them elsewhere."
}

# build [-DOPTION=VALUE...] [TARGET...]
build() {
  local word options=() targets=() missing=()
  for word in "$@"; do
    if [[ $word == -D* ]]; then options+=("$word"); else targets+=(--target "$word"); fi
  done
  for word in cmake "${CXX:-c++}" pkg-config; do
    command -v "${word%% *}" >/dev/null || missing+=("$word")
  done
  ((${#missing[@]} == 0)) ||
    fail "missing: ${missing[*]}. Load their modules, or as root: apt-get install ${BUILD_PACKAGES[*]}"
  if [[ ! -e $ALTERNANS_BUILD/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    options+=(-G Ninja)
  fi
  say "Building in $ALTERNANS_BUILD"
  local cores
  cores=$(env -u OMP_NUM_THREADS nproc)
  mkdir -p "$ALTERNANS_BUILD"
  (
    # Jobs that start together take turns, where the file system has locks.
    flock 9 2>/dev/null || true
    if ! cmake -S "$ALTERNANS_ROOT" -B "$ALTERNANS_BUILD" --log-level=WARNING "${options[@]}" >&2; then
      # What a first attempt found, such as a serial HDF5, would hide the modules loaded after it.
      [[ -e $ALTERNANS_BUILD/cmake_install.cmake ]] || rm -f "$ALTERNANS_BUILD/CMakeCache.txt"
      exit 1
    fi
    cmake --build "$ALTERNANS_BUILD" "${targets[@]}" \
      --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$((cores < 8 ? cores : 8))}" >&2
  ) 9>"$ALTERNANS_BUILD/.lock" || fail "the build failed; the cause is above. See docs/guides/install.md."
  export ALTERNANS=$ALTERNANS_BUILD/bin/alternans
}

# shellcheck disable=SC2120  # the targets are optional
set_up_build() {
  if [[ -n ${ALTERNANS:-} && $# -eq 0 ]]; then
    command -v "$ALTERNANS" >/dev/null || fail "ALTERNANS is $ALTERNANS, which is not a program."
    return 0
  fi
  install_packages "${BUILD_PACKAGES[@]}"
  build alternans "$@"
}

set_up_tests() {
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
  build -DALTERNANS_TESTS=ON
}

set_up_benchmarks() {
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" libbenchmark-dev
  build -DALTERNANS_TESTS=ON -DALTERNANS_BENCHMARKS=ON "$@"
}

# Makes or renews .venv, with the package from postprocess/ and one of its extras.
make_venv() {
  local venv=$ALTERNANS_ROOT/.venv extra=$1 wanted
  wanted="$ALTERNANS_ROOT $(cksum <"$ALTERNANS_ROOT/postprocess/pyproject.toml")"
  [[ -x $venv/bin/python && $(cat "$venv/.installed$extra" 2>/dev/null) == "$wanted" ]] && return 0
  python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv
  say "Installing the Python package in $venv"
  { "$venv/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$venv"; } &&
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
      --editable "$ALTERNANS_ROOT/postprocess${extra:+[$extra]}" >&2 &&
    echo "$wanted" | tee "$venv/.installed" >"$venv/.installed$extra"
}

# shellcheck disable=SC2120  # the extra is optional
set_up_python() {
  local extra=${1:-}
  if [[ -z ${ALTERNANS_PYTHON:-} ]] && make_venv "$extra"; then
    export ALTERNANS_PYTHON=$ALTERNANS_ROOT/.venv/bin/python PATH=$ALTERNANS_ROOT/.venv/bin:$PATH
    return 0
  fi
  # With no virtual environment, as without a network, a Python that has the libraries will do.
  export ALTERNANS_PYTHON=${ALTERNANS_PYTHON:-python3}
  export PYTHONPATH=$ALTERNANS_ROOT/postprocess${PYTHONPATH:+:$PYTHONPATH}
  command -v "$ALTERNANS_PYTHON" >/dev/null || fail "missing: $ALTERNANS_PYTHON, 3.10 or newer."
  local module missing=()
  for module in h5py matplotlib numpy pandas scipy skimage xarray ${extra:+pytest hypothesis}; do
    "$ALTERNANS_PYTHON" -c "import importlib.util as u; exit(not u.find_spec('$module'))" ||
      missing+=("$module")
  done
  ((${#missing[@]} == 0)) ||
    fail "$ALTERNANS_PYTHON lacks: ${missing[*]}. Install them, or set ALTERNANS_PYTHON to a Python that has them."
}

alternans-plot() {
  "$ALTERNANS_PYTHON" -c 'import sys; from alternans._command import main; sys.exit(main())' "$@"
}

# Open MPI refuses root, as in a container, and counts cores where nproc counts hardware threads.
allow_mpi_here() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
}

# For a Python script that starts the runs. Several may run at once, so under SLURM each may take
# only the cores that it asks for.
choose_launcher() {
  local launcher="srun --mpi=${SLURM_MPI_TYPE:-pmix} --exact --kill-on-bad-exit=0 --wait=60"
  if [[ -z ${SLURM_JOB_ID:-} ]]; then
    allow_mpi_here
    launcher=mpirun
  fi
  export ALTERNANS_LAUNCHER=${ALTERNANS_LAUNCHER-$launcher}
}

launch() {
  local ranks=$1
  shift
  if [[ -n ${ALTERNANS_LAUNCHER:-} ]]; then
    $ALTERNANS_LAUNCHER -n "$ranks" "$@"
  elif [[ -n ${SLURM_JOB_ID:-} ]]; then
    srun --mpi="${SLURM_MPI_TYPE:-pmix}" --ntasks="$ranks" "$@"
  else
    (allow_mpi_here && exec mpirun -n "$ranks" "$@")
  fi
}
