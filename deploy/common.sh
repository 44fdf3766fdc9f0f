# shellcheck shell=bash
# What the project's scripts share. Sourcing it sets `root` (the checkout) and `cache` (kept between checkouts).

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
# shellcheck disable=SC2034  # Read by the scripts that source this file.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/mopsus

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# Prints the comment at the head of the running script.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
}

# install_packages PACKAGE...: installs those that are missing, and touches nothing when none is.
install_packages() {
  command -v dpkg-query >/dev/null || fail "this is not Debian: install the equivalents of $*, then use CMake directly"
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "packages are missing and there is no sudo; as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
  "${apt[@]}" update >&2 || echo "Could not refresh every package list; trying with those at hand." >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2
}

# package_list NAME...: prints the packages of the lists deploy/packages/NAME.txt.
package_list() {
  local name
  for name in "$@"; do grep -vE '^\s*(#|$)' "$root/deploy/packages/$name.txt"; done
}

# install_lists NAME...: installs what is missing of those lists.
install_lists() {
  local packages
  mapfile -t packages < <(package_list "$@")
  install_packages "${packages[@]}"
}

# build PRESET TARGET [CMAKE_OPTION...]: configures and builds, with a job per core as far as memory allows.
build() {
  local preset=$1 target=$2 jobs gigabytes
  shift 2
  jobs=$(nproc)
  gigabytes=$(awk '/^MemTotal/ { print int($2 / 1048576) + 1 }' /proc/meminfo)
  ((jobs <= gigabytes)) || jobs=$gigabytes
  cmake -S "$root" --preset "$preset" --log-level=WARNING "$@" >/dev/null
  cmake --build "$(build_folder "$preset")" --target "$target" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}"
}

build_folder() {
  if [[ $1 == release ]]; then echo "$root/build"; else echo "$root/build-$1"; fi
}
