# Not tests: ./run bench builds and runs them. main.cpp is ringdown_bench, and any other NAME.cpp is ringdown_bench_NAME.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(stem ${source} NAME_WE)
  string(REGEX REPLACE "_main$" "" program ringdown_bench_${stem})
  add_executable(${program} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${program} PRIVATE ringdown_engine)
  ringdown_keep_compiling(${program})
endforeach()
