# Compiles every file of nodes/ once for each instruction set.

function(ringdown_kernels set lanes)
  add_library(ringdown_kernels_${set} OBJECT kernel_set.cpp)
  ringdown_source_settings(ringdown_kernels_${set})
  target_compile_definitions(ringdown_kernels_${set} PRIVATE RINGDOWN_ISA=${set} RINGDOWN_LANES=${lanes})
  # Optimised in every build type: left out of line, a library function would be shared with the other sets.
  target_compile_options(ringdown_kernels_${set} PRIVATE -O2 -ffp-contract=fast -fno-math-errno ${ARGN}
                         $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops -fno-tree-vectorize -fno-gcse>)
  if(lanes GREATER 4 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC would copy structs in 16-byte pieces, and a whole vector that is read back from those stalls.
    math(EXPR bits "32 * ${lanes}")
    target_compile_options(ringdown_kernels_${set} PRIVATE -mmove-max=${bits} -mstore-max=${bits})
  endif()
  if(RINGDOWN_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # These checks take the address of every lane value, which GCC then takes minutes to compile. The rest stay on.
    target_compile_options(ringdown_kernels_${set} PRIVATE -fno-sanitize-address-use-after-scope
                           -fno-sanitize=null,alignment,object-size,vptr,pointer-overflow)
  elseif(RINGDOWN_SANITIZE)
    # The checks swell each lane operation past the size that Clang inlines by default.
    target_compile_options(ringdown_kernels_${set} PRIVATE -fno-sanitize=object-size,pointer-overflow
                           "SHELL:-mllvm -inline-threshold=1000")
  endif()
  target_sources(ringdown_runtime PRIVATE $<TARGET_OBJECTS:ringdown_kernels_${set}>)
endfunction()

option(RINGDOWN_WIDE_KERNELS "On x86-64, also build the AVX2 and AVX-512 kernels" ON)
ringdown_kernels(baseline 4)
if(RINGDOWN_WIDE_KERNELS AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  ringdown_kernels(avx2 8 -mavx2 -mfma)
  ringdown_kernels(avx512 16 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl)
  set_source_files_properties(../instruction_set.cpp TARGET_DIRECTORY ringdown_runtime
                              PROPERTIES COMPILE_DEFINITIONS RINGDOWN_WIDE_KERNELS)
endif()
