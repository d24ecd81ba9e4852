# With no version, as Eigen 5 refuses a request for 3.
find_package(Eigen3 REQUIRED NO_MODULE)

ringdown_library(numeric ringdown_base)
target_link_libraries(ringdown_numeric PRIVATE Eigen3::Eigen)
ringdown_optimise(ringdown_numeric numbers)
# Eigen is slow to compile, and slower still with its assertions, debug information or sanitizers.
set_source_files_properties(linear_algebra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON
                            COMPILE_OPTIONS "-g0;-fno-sanitize=all;-DEIGEN_NO_DEBUG")
