#!/usr/bin/env bash
# Installs the program, the library and the Python package in a scratch folder, and uses each from
# there. With --from-git, it first builds a clone of the last commit, as from a git URL.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"

set_up_python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
url=file://$ALTERNANS_ROOT
if [[ ${1:-} == --from-git ]]; then
  git clone --quiet "$url" clone
  ALTERNANS_BUILD=$scratch/clone/build
  ALTERNANS_ROOT=$scratch/clone build -DALTERNANS_TESTS=OFF
else
  set_up_build
fi

# uses PREFIX NAME: the program installed under PREFIX runs its own copy of an example.
uses() {
  launch 2 "$1/bin/alternans" run "$1/share/alternans/input/$2.yaml" -o "results/$1" --quiet \
    --set 'protocol=[{beats: 4}]'
  grep -q ',ok,' "results/$1/summary.csv"
}

say "cmake --install, then moved elsewhere"
cmake --install "$ALTERNANS_BUILD" --prefix staging >/dev/null
mv staging installed
uses installed ionic_cable
env -u ALTERNANS bash -c 'source installed/share/alternans/jobs/setup.sh && set_up_build'

say "CPack"
cpack --config "$ALTERNANS_BUILD/CPackConfig.cmake" -G TGZ -B packages >/dev/null
mkdir unpacked
tar -xf packages/*.tar.gz -C unpacked --strip-components=1
uses unpacked amplitude_pinning
if command -v dpkg-shlibdeps >/dev/null && command -v file >/dev/null; then
  cpack --config "$ALTERNANS_BUILD/CPackConfig.cmake" -G DEB -B packages >/dev/null
  dpkg-deb --field packages/*.deb Depends | grep -q petsc
  dpkg-deb --extract packages/*.deb debian
  uses debian/usr amplitude_pinning
fi

say "find_package, and every installed header"
cp -r "$ALTERNANS_ROOT/tests/installation/outside_project" .
(cd installed/include && find alternans -name '*.hpp' -printf '#include <%p>\n') \
  >>outside_project/main.cpp
cmake -S outside_project -B outside_build -DCMAKE_PREFIX_PATH="$scratch/installed" >/dev/null
cmake --build outside_build >/dev/null
outside_build/uses_alternans results/library

say "The Python package, as a wheel made from the git URL"
pip=("$ALTERNANS_PYTHON" -m pip --quiet --disable-pip-version-check)
"${pip[@]}" wheel --no-deps --wheel-dir wheels "git+$url#subdirectory=postprocess"
"${pip[@]}" install --no-deps --target site wheels/*.whl
export PYTHONPATH=$scratch/site
[[ $("$ALTERNANS_PYTHON" -c 'import alternans; print(alternans.__file__)') == "$scratch"/site/* ]]
site/bin/alternans-plot results/library >/dev/null
compgen -G 'results/library/plots/*.png' >/dev/null
say "The installation works"
