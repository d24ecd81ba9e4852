# Cross-builds the signal processing for 32-bit ARM, to be tested under QEMU. See docs/install.md.
set(CMAKE_SYSTEM_PROCESSOR arm)
set(triplet arm-linux-gnueabihf)
# GCC would note, for every vector of a struct, a change to the ABI in its version 7.
set(CMAKE_CXX_FLAGS_INIT -Wno-psabi)
include(${CMAKE_CURRENT_LIST_DIR}/Cross.cmake)
