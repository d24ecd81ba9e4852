ringdown_test(nodes ringdown_test_sound)

find_program(PYTHON_PROGRAM python3)
if(PYTHON_PROGRAM AND NOT RINGDOWN_SANITIZE)
  add_test(NAME wrong_declarations_do_not_compile
           COMMAND ${PYTHON_PROGRAM} ${CMAKE_CURRENT_SOURCE_DIR}/declarations.py ${PROJECT_SOURCE_DIR}
                   ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER})
endif()

if(TARGET ringdown_kernels_avx512 AND NOT RINGDOWN_SANITIZE AND CMAKE_NM AND NOT APPLE)
  foreach(set avx2 avx512)
    add_test(NAME ${set}_code_stays_in_its_namespace
             COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DSET=${set} "-DOBJECTS=$<TARGET_OBJECTS:ringdown_kernels_${set}>"
                     -P ${CMAKE_CURRENT_SOURCE_DIR}/own_symbols.cmake)
  endforeach()
endif()
