# shellcheck shell=sh
# What Ringdown needs from Debian or Ubuntu, and how to get it. Sourced by ./run and .ci/run.
#
# An entry is a package, or several joined by "|" when releases name it differently. "COMMAND=" in front means that a
# command of that name will do, wherever it came from.

# JACK's headers are named so that apt does not pick JACK 1 for RtAudio, which would shut out the JACK 2 server.
build_packages='c++=g++ cmake=cmake ninja=ninja-build pkg-config=pkg-config
  libjack-jackd2-dev|libjack-dev librtaudio-dev librtmidi-dev libasound2-dev libpulse-dev nlohmann-json3-dev libfmt-dev
  libsndfile1-dev|libsndfile-dev libsoxr-dev libeigen3-dev liblo-dev lv2-dev'

# PulseAudio is left out where PipeWire stands in for it, as installing it would mean removing that.
test_packages='libcatch2-dev|catch2 jackd=jackd2 pulseaudio=pulseaudio|pipewire-pulse parec=pulseaudio-utils
  libasound2-plugins qemu-x86_64=qemu-user python3-jsonschema oscsend=liblo-tools
  chromium=chromium|chromium-browser node=nodejs npm=npm
  liblilv-dev sord_validate=sordi jalv=jalv lv2file=lv2file locales'

# For when npm cannot reach its registry. Debian has it from 13.
playwright_packages='node-playwright'

hardware_packages='qemu-system-x86_64=qemu-system-x86 xz=xz-utils'

bench_packages='faust=faust scsynth=supercollider-server csound=csound fluidsynth=fluidsynth fluid-soundfont-gm
  python3=python3'

lint_packages='clang-format=clang-format clang-tidy=clang-tidy shellcheck=shellcheck black=black flake8=flake8
  clang++=clang libclang-rt-dev|clang'

alternatives_of() { printf '%s\n' "${1#*=}" | tr '|' ' '; }

is_present() {
  case $1 in *=*) command -v "${1%%=*}" >/dev/null && return ;; esac
  # shellcheck disable=SC2046 # One word for each package.
  { dpkg-query -W -f '${Status}\n' $(alternatives_of "$1") 2>/dev/null || true; } | grep -q 'ok installed'
}

# The first alternative that this release has.
package_for() {
  for package in $(alternatives_of "$1"); do
    if LC_ALL=C apt-cache policy "$package" 2>/dev/null | grep -q 'Candidate: [0-9]'; then break; fi
  done
  printf '%s' "$package"
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

apt_as_root() {
  set -- env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 apt-get -qq -o DPkg::Lock::Timeout=120 "$@"
  if [ "$(id -u)" -ne 0 ]; then set -- sudo "$@"; fi
  "$@" </dev/null >&2
}

# install_missing build|test|playwright|hardware|bench|lint... Elsewhere than Debian or Ubuntu it does nothing.
install_missing() {
  has_apt || return 0
  missing=
  for purpose in "$@"; do
    case $purpose in
      build) entries=$build_packages ;;
      test) entries=$test_packages ;;
      playwright) entries=$playwright_packages ;;
      hardware) entries=$hardware_packages ;;
      bench) entries=$bench_packages ;;
      lint) entries=$lint_packages ;;
    esac
    for entry in $entries; do is_present "$entry" || missing="$missing $entry"; done
  done
  [ -n "$missing" ] || return 0

  can_install=true
  if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then can_install=false; fi
  if $can_install; then
    echo "Some packages are missing. Updating the package lists (apt-get update) to install them." >&2
    apt_as_root update || echo "The lists could not be updated; trying those at hand." >&2
  fi
  set --
  for entry in $missing; do set -- "$@" "$(package_for "$entry")"; done
  if $can_install; then
    echo "Installing: $*" >&2
    apt_as_root install -y --no-install-recommends --no-remove "$@" && return
  fi
  echo "Could not install what is missing. As root, run: apt-get install $*" >&2
  return 1
}

name_dependencies() {
  cat >&2 <<'END'
Ringdown needs a C++20 compiler, CMake 3.20, pkg-config, and these libraries with their headers:
  RtAudio, RtMidi, nlohmann/json, fmt, libsndfile, libsoxr, Eigen, liblo, and on Linux ALSA and LV2
Its tests also need Catch2, JACK 2, PulseAudio or PipeWire, QEMU (user mode), Python's jsonschema, Chromium, Node.js,
lilv, sord_validate, jalv, lv2file and the sources of the locales.
END
}
