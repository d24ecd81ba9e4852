# Each NAME.cpp is the libFuzzer program fuzz_NAME. To run one:
#   CXX=clang++ cmake -B build-fuzz -DRINGDOWN_FUZZ=ON && cmake --build build-fuzz --target fuzz_midi_file
#   build-fuzz/fuzz_midi_file -max_total_time=600
# Other builds only compile them, along with the tests, so that they keep up with the code.

file(GLOB fuzz_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS fuzz_sources)
  get_filename_component(name ${source} NAME_WE)
  if(RINGDOWN_FUZZ)
    add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${source})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT EXCLUDE_FROM_ALL ${source})
    target_compile_options(fuzz_${name} PRIVATE -O0)
    add_dependencies(tests fuzz_${name})
  endif()
  if(name MATCHES "^(midi|scala)")
    target_link_libraries(fuzz_${name} PRIVATE ringdown_midi)
  else()
    target_link_libraries(fuzz_${name} PRIVATE ringdown_patch)
  endif()
endforeach()
