ringdown_library(graph ringdown_base ringdown_dsp $<TARGET_NAME_IF_EXISTS:ringdown_factor>)
add_subdirectory(kernels)
