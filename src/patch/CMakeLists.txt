find_package(nlohmann_json 3.9 REQUIRED)
include(Embed)

ringdown_library(patch ringdown_runtime ringdown_midi ringdown_sound_file)
target_link_libraries(ringdown_patch PRIVATE nlohmann_json::nlohmann_json)
ringdown_embed(ringdown_patch factoryFiles ${PROJECT_SOURCE_DIR}/patches *.json lib/*.json)
ringdown_optimise(ringdown_patch mixed)
