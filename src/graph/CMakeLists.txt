ringdown_library(graph ringdown_base ringdown_dsp $<TARGET_NAME_IF_EXISTS:ringdown_factor>)
file(GLOB node_parts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/nodes/parts/*.cpp)
target_sources(ringdown_graph PRIVATE ${node_parts})
add_subdirectory(kernels)
