ringdown_test(nodes ringdown_test_sound)

if(TARGET ringdown_kernels_avx512 AND NOT RINGDOWN_SANITIZE AND CMAKE_NM AND NOT APPLE)
  foreach(set avx2 avx512)
    add_test(NAME ${set}_code_stays_in_its_namespace
             COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DSET=${set} "-DOBJECTS=$<TARGET_OBJECTS:ringdown_kernels_${set}>"
                     -P ${CMAKE_CURRENT_SOURCE_DIR}/own_symbols.cmake)
  endforeach()
endif()
