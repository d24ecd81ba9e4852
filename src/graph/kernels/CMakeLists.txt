# Compiles every file of nodes/ once for each instruction set.

file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/nodes/*.hpp)
set(generated ${PROJECT_BINARY_DIR}/generated/graph)
foreach(header IN LISTS headers)
  get_filename_component(stem ${header} NAME_WE)
  string(REPLACE "_" ";" words ${stem})
  set(name "")
  foreach(word IN LISTS words)
    string(SUBSTRING ${word} 0 1 initial)
    string(SUBSTRING ${word} 1 -1 rest)
    string(TOUPPER ${initial} initial)
    string(APPEND name ${initial}${rest})
  endforeach()
  configure_file(node_kernels.cpp.in ${generated}/${stem}_kernels.cpp @ONLY)
  list(APPEND sources ${generated}/${stem}_kernels.cpp)
  string(APPEND includes "#include \"nodes/${stem}.hpp\"\n")
  string(APPEND each " X(${name})")
endforeach()
file(CONFIGURE OUTPUT ${generated}/all_nodes.hpp CONTENT "#pragma once\n${includes}")
file(CONFIGURE OUTPUT ${generated}/node_list.hpp CONTENT "#pragma once\n#define RINGDOWN_FOR_EACH_NODE(X)${each}\n")

function(ringdown_kernels set lanes)
  add_library(ringdown_kernels_${set} OBJECT kernel_set.cpp ${sources})
  ringdown_source_settings(ringdown_kernels_${set})
  target_compile_definitions(ringdown_kernels_${set} PRIVATE RINGDOWN_ISA=${set} RINGDOWN_LANES=${lanes})
  # Optimised in every build type: left out of line, a library function would be shared with the other sets.
  target_compile_options(ringdown_kernels_${set} PRIVATE -O2 -ffp-contract=fast -fno-math-errno ${ARGN}
                         $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops -fno-tree-vectorize>)
  if(RINGDOWN_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # These checks take the address of every lane value, which GCC then takes minutes to compile. The rest stay on.
    target_compile_options(ringdown_kernels_${set} PRIVATE -fno-sanitize-address-use-after-scope
                           -fno-sanitize=null,alignment,object-size,vptr,pointer-overflow)
  elseif(RINGDOWN_SANITIZE)
    # The checks swell each lane operation past the size that Clang inlines by default.
    target_compile_options(ringdown_kernels_${set} PRIVATE -fno-sanitize=object-size,pointer-overflow
                           "SHELL:-mllvm -inline-threshold=1000")
  endif()
  target_sources(ringdown_graph PRIVATE $<TARGET_OBJECTS:ringdown_kernels_${set}>)
endfunction()

option(RINGDOWN_WIDE_KERNELS "On x86-64, also build the AVX2 and AVX-512 kernels" ON)
ringdown_kernels(baseline 4)
if(RINGDOWN_WIDE_KERNELS AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  ringdown_kernels(avx2 8 -mavx2 -mfma)
  ringdown_kernels(avx512 16 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl)
  set_source_files_properties(../instruction_set.cpp TARGET_DIRECTORY ringdown_graph
                              PROPERTIES COMPILE_DEFINITIONS RINGDOWN_WIDE_KERNELS)
endif()
