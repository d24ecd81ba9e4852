# Finds the nodes and lists them: FAMILY/two_words.hpp defines TwoWords<V>. Fast paths may be in FAMILY/fast/.

file(GLOB nodes CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} */*.hpp)
file(GLOB fast_paths CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} */fast/*.hpp)
foreach(header IN LISTS nodes fast_paths)
  string(APPEND includes "#include \"${header}\"\n")
endforeach()
foreach(header IN LISTS nodes)
  get_filename_component(stem ${header} NAME_WE)
  string(REPLACE "_" ";" words ${stem})
  set(name "")
  foreach(word IN LISTS words)
    string(SUBSTRING ${word} 0 1 initial)
    string(SUBSTRING ${word} 1 -1 rest)
    string(TOUPPER ${initial} initial)
    string(APPEND name ${initial}${rest})
  endforeach()
  string(APPEND each " X(${name})")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/nodes/all_nodes.hpp
     CONTENT "#pragma once\n${includes}#define RINGDOWN_FOR_EACH_NODE(X)${each}\n")

ringdown_library(nodes ringdown_node ringdown_factor)
file(GLOB parts CONFIGURE_DEPENDS */parts/*.cpp)
target_sources(ringdown_nodes PRIVATE ${parts})

# These run on the audio thread.
set_source_files_properties(recorded/parts/convolver.cpp recorded/parts/sample_table.cpp physical/parts/fitted_keys.cpp
                            PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
ringdown_optimise(ringdown_nodes text)
