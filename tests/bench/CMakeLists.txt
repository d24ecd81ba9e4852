# Not a test: ./run bench builds and runs it.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(ringdown_bench EXCLUDE_FROM_ALL ${sources})
target_link_libraries(ringdown_bench PRIVATE ringdown_engine)
ringdown_keep_compiling(ringdown_bench)
