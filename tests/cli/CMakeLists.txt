ringdown_test(cli ringdown_cli)
add_dependencies(test_cli ringdown)
target_compile_definitions(test_cli PRIVATE RINGDOWN_CMAKE="${CMAKE_COMMAND}" RINGDOWN_BUILD_DIR="${PROJECT_BINARY_DIR}"
                                            RINGDOWN_SANITIZED=$<BOOL:${RINGDOWN_SANITIZE}>)
