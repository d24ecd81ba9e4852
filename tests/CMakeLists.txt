find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(STATUS "Catch2 was not found, so the tests are left out")
  return()
endif()

add_custom_target(tests)

add_library(ringdown_test_main STATIC EXCLUDE_FROM_ALL support/main.cpp)
target_include_directories(ringdown_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ringdown_test_main PUBLIC Catch2::Catch2)
target_compile_definitions(ringdown_test_main INTERFACE RINGDOWN_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                        RINGDOWN_PROGRAM="${PROJECT_BINARY_DIR}/ringdown")
# Tests spend their time in the libraries; optimising Catch2's macros only slows the build.
target_compile_options(ringdown_test_main PUBLIC -O0 PRIVATE -fno-sanitize=all)

ringdown_add_subdirectories(tests)
