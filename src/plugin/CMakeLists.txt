ringdown_library(plugin ringdown_patch ${CMAKE_DL_LIBS})
target_compile_definitions(ringdown_plugin PRIVATE RINGDOWN_VERSION="${PROJECT_VERSION}")
ringdown_optimise(ringdown_plugin text)
add_subdirectory(module)
