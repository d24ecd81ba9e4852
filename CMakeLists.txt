cmake_minimum_required(VERSION 3.20)
project(ringdown VERSION 1.0.0 LANGUAGES CXX DESCRIPTION "A modular synthesizer built on the complex resonator")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(CMAKE_UNITY_BUILD "Compile each folder as one file, which parses its headers once" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

option(RINGDOWN_TESTS "Build the tests (target: tests)" ON)
option(RINGDOWN_WERROR "Treat warnings in the source as errors" OFF)
option(RINGDOWN_FUZZ "Build the libFuzzer programs in tests/fuzz, under sanitizers (needs Clang)" OFF)
set(RINGDOWN_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Targets)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)

ringdown_add_subdirectories(src)
if(RINGDOWN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
