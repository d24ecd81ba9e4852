# Cross-builds the signal processing for 64-bit ARM and tests it under QEMU (Debian: g++-aarch64-linux-gnu, qemu-user):
#   cmake -B build-arm -G Ninja --toolchain cmake/aarch64-linux-gnu.cmake
#   cmake --build build-arm --target tests && ctest --test-dir build-arm
# It needs no ARM packages. With those installed, -DRINGDOWN_FOLDERS= builds everything.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu)
set(ENV{PKG_CONFIG_LIBDIR} /usr/lib/aarch64-linux-gnu/pkgconfig:/usr/share/pkgconfig)

set(RINGDOWN_FOLDERS src/base src/dsp src/engine src/factor src/graph src/midi src/patch tests/dsp tests/nodes
    tests/support
    CACHE STRING "")
set(RINGDOWN_HEADER_ONLY_FMT ON)
