# The binary that `ringdown plugin` copies into each bundle. The program does not depend on it, so ./run builds it only
# when it is wanted, as `plugin_module`: a target that is there even where the binary cannot be built.
add_custom_target(plugin_module)
pkg_check_modules(LV2 QUIET IMPORTED_TARGET lv2>=1.18)
if(NOT LV2_FOUND OR NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(STATUS "Plug-ins need Linux and the LV2 headers, so they are left out")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(ringdown_lv2 MODULE ${sources} ../contents.cpp)
add_dependencies(plugin_module ringdown_lv2)
ringdown_source_settings(ringdown_lv2)
target_link_libraries(ringdown_lv2 PRIVATE ringdown_engine PkgConfig::LV2)
target_compile_definitions(ringdown_lv2 PRIVATE RINGDOWN_VERSION="${PROJECT_VERSION}")
ringdown_optimise(ringdown_lv2 numbers)
# Unoptimised, so that none of its functions is inlined away.
set_source_files_properties(own_fmt.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON
                            COMPILE_DEFINITIONS FMT_HEADER_ONLY COMPILE_OPTIONS -O0)

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(ringdown_lv2 PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                              LINK_DEPENDS ${exports})
# Libraries come from the system if it has them, since the host and its other plug-ins share whichever is loaded first,
# and else from the bundle. The old kind of search path (DT_RPATH) is the one that also serves what they load in turn.
set_target_properties(ringdown_lv2 PROPERTIES BUILD_WITH_INSTALL_RPATH ON
                      INSTALL_RPATH "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE};/usr/lib64;$ORIGIN/lib")
target_link_options(ringdown_lv2 PRIVATE LINKER:--version-script=${exports},--as-needed,--disable-new-dtags,-z,now
                                         $<$<CONFIG:Release>:-s>)
if(NOT RINGDOWN_SANITIZE)
  target_link_options(ringdown_lv2 PRIVATE LINKER:-z,defs)
endif()
