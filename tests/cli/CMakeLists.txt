ringdown_test(cli ringdown_cli)
add_dependencies(test_cli ringdown plugin_module)
target_compile_definitions(test_cli PRIVATE RINGDOWN_CMAKE="${CMAKE_COMMAND}" RINGDOWN_BUILD_DIR="${PROJECT_BINARY_DIR}")
# A sanitizer's shadow memory does not fit under QEMU.
if(NOT RINGDOWN_SANITIZE AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_definitions(test_cli PRIVATE RINGDOWN_RUNS_UNDER_QEMU)
endif()
