# Headers only.
add_library(ringdown_dsp INTERFACE)
target_include_directories(ringdown_dsp INTERFACE ${PROJECT_SOURCE_DIR}/src)
