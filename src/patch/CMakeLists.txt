find_package(nlohmann_json 3.9 REQUIRED)
include(Embed)

ringdown_library(patch ringdown_runtime ringdown_midi ringdown_sound_file)
target_link_libraries(ringdown_patch PRIVATE nlohmann_json::nlohmann_json)
ringdown_embed(ringdown_patch factoryFiles ${PROJECT_SOURCE_DIR}/patches *.json lib/*.json)
ringdown_optimise_lightly(ringdown_patch)
# How soon a save is heard does depend on this one.
target_compile_options(ringdown_patch PRIVATE $<$<CONFIG:Release>:-O2>)
