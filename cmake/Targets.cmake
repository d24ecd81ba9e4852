# Each folder of src/ is one library, and each folder of tests/ one test program.

if(RINGDOWN_FUZZ)
  set(RINGDOWN_SANITIZE address,undefined)
  add_compile_options(-g -fsanitize=fuzzer-no-link)
endif()
if(RINGDOWN_SANITIZE)
  add_compile_options(-fsanitize=${RINGDOWN_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RINGDOWN_SANITIZE})
endif()

# The program and the plug-in link the same objects. Hidden symbols keep them as fast as a program's own.
set(ringdown_shareable -fPIC -fvisibility=hidden -fvisibility-inlines-hidden)

function(ringdown_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${parent}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${folder})
    if(NOT RINGDOWN_FOLDERS OR name IN_LIST RINGDOWN_FOLDERS)
      add_subdirectory(${folder})
    endif()
  endforeach()
endfunction()

function(ringdown_source_settings target)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}
                                              ${PROJECT_BINARY_DIR}/generated)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${RINGDOWN_WERROR}>:-Werror>)
  target_compile_options(${target} PRIVATE ${ringdown_shareable})
  # GCC otherwise spends a tenth of its time collecting garbage.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=524288>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 wrongly warns about a literal added to a std::string.
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
endfunction()

# ringdown_optimise(TARGET text|mixed|numbers). Code that works on text and events is the slowest to compile, and gains
# little from it. Numerical loops are dozens of times slower unoptimised, but -O2 is slow to compile, so it is kept for
# what runs at every sample, and never used with sanitizers.
function(ringdown_optimise target kind)
  if(kind STREQUAL text)
    set(level $<$<CONFIG:Release>:-O1> $<$<CONFIG:Sanitize>:-O0>)
  elseif(kind STREQUAL mixed)
    set(level -O1)
    set(kind text) # In a release, they share their precompiled header.
  else()
    set(level $<IF:$<CONFIG:Sanitize>,-O1,-O2>)
  endif()
  target_compile_options(${target} PRIVATE ${level})
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU" OR NOT CMAKE_BUILD_TYPE STREQUAL Release)
    return()
  endif()
  # A precompiled header serves only one level of optimisation.
  set(headers ringdown_headers_for_${kind})
  if(NOT TARGET ${headers})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/empty.cpp CONTENT "")
    add_library(${headers} OBJECT ${PROJECT_BINARY_DIR}/generated/empty.cpp)
    target_link_libraries(${headers} PRIVATE fmt::fmt)
    target_compile_definitions(${headers} PRIVATE _REENTRANT)
    target_compile_options(${headers} PRIVATE ${level} ${ringdown_shareable})
    target_precompile_headers(${headers} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.hpp)
  endif()
  target_link_libraries(${target} PRIVATE fmt::fmt)
  # Some libraries ask for this definition, and the header must be the same for all.
  target_compile_definitions(${target} PRIVATE _REENTRANT)
  target_compile_options(${target} PRIVATE -Wno-error=invalid-pch)
  target_precompile_headers(${target} REUSE_FROM ${headers})
endfunction()

# ringdown_library(NAME DEPENDENCY...) builds the .cpp files of the folder and its subfolders as ringdown_NAME.
# A subfolder with a CMakeLists.txt builds itself.
function(ringdown_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
  file(GLOB lists */CMakeLists.txt)
  foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    file(GLOB built_there ${folder}/*.cpp)
    list(REMOVE_ITEM sources ${built_there})
  endforeach()
  add_library(ringdown_${name} STATIC ${sources})
  ringdown_source_settings(ringdown_${name})
  target_link_libraries(ringdown_${name} PUBLIC ${ARGN})
endfunction()

# ringdown_test(NAME DEPENDENCY...) builds the folder's .cpp files as the Catch2 program test_NAME.
# If the folder sets test_runner, that command runs it.
function(ringdown_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(test_${name} PRIVATE ringdown_test_main ${ARGN})
  add_dependencies(tests test_${name})
  if(RINGDOWN_SANITIZE)
    # [bulk] tests send long stretches of sound through code that shorter ones reach too.
    set(filter "~[bulk]")
  endif()
  # [corpus] tests are a ctest test of their own, which shows as skipped without the data. Catch2 2 cannot skip.
  set(no_corpus "Skipped: RINGDOWN_CORPUS")
  foreach(source IN LISTS sources)
    file(STRINGS ${source} tagged REGEX "\\[corpus\\]")
    if(tagged)
      add_test(NAME ${name}_corpus COMMAND test_${name} "[corpus]~[.]${filter}")
      set_tests_properties(${name}_corpus PROPERTIES SKIP_REGULAR_EXPRESSION "${no_corpus};No test cases matched")
      string(APPEND filter "~[corpus]")
      break()
    endif()
  endforeach()
  add_test(NAME ${name} COMMAND ${test_runner} ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:test_${name}> "~[.]${filter}")
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "${no_corpus}")
endfunction()

# All of a user's JACK servers share one database, so such tests take turns.
function(ringdown_test_uses_jack name)
  set(leaks suppressions='${PROJECT_SOURCE_DIR}/tests/support/leaks.txt':print_suppressions=0)
  set_tests_properties(${name} PROPERTIES RESOURCE_LOCK jack ENVIRONMENT "LSAN_OPTIONS=${leaks}")
endfunction()

# For a program that no test runs: it is built with the tests so that it keeps compiling, but once is enough.
function(ringdown_keep_compiling target)
  if(NOT RINGDOWN_SANITIZE)
    add_dependencies(tests ${target})
  endif()
endfunction()
