# What the toolchain files share. They set CMAKE_SYSTEM_PROCESSOR, as QEMU names it, and `triplet`.
# These folders need no device library for the target. With those installed, -DRINGDOWN_FOLDERS= builds everything.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_CXX_COMPILER ${triplet}-g++)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${CMAKE_SYSTEM_PROCESSOR} -L /usr/${triplet})
set(ENV{PKG_CONFIG_LIBDIR} /usr/lib/${triplet}/pkgconfig:/usr/share/pkgconfig)

set(RINGDOWN_FOLDERS src/base src/compile src/dsp src/engine src/factor src/graph src/midi src/node src/numeric
    src/patch src/runtime src/show src/sound_file tests/dsp tests/nodes tests/support
    CACHE STRING "")
set(RINGDOWN_HEADER_ONLY_FMT ON)
