find_package(nlohmann_json 3.9 REQUIRED)
pkg_check_modules(LIBLO REQUIRED IMPORTED_TARGET liblo)
include(Embed)

ringdown_library(remote ringdown_session ringdown_response)
target_link_libraries(ringdown_remote PRIVATE PkgConfig::LIBLO nlohmann_json::nlohmann_json)
ringdown_embed(ringdown_remote pageFiles ${CMAKE_CURRENT_SOURCE_DIR}/panel/page *.html *.svg *.js */*.js */*.css)
ringdown_optimise(ringdown_remote text)
