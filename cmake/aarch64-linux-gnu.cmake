# Cross-builds the signal processing for 64-bit ARM, to be tested under QEMU. See docs/install.md.
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(triplet aarch64-linux-gnu)
include(${CMAKE_CURRENT_LIST_DIR}/Cross.cmake)
