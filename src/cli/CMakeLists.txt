find_package(CLI11 REQUIRED)

# commands/NAME.cpp defines NAMECommand(). The list of them is made here, so that a new command is one new file.
file(GLOB command_sources CONFIGURE_DEPENDS commands/*.cpp)
foreach(source IN LISTS command_sources)
  get_filename_component(command ${source} NAME_WE)
  string(APPEND command_declarations "Command ${command}Command();\n")
  string(APPEND command_calls "${command}Command(), ")
endforeach()
configure_file(command_list.cpp.in command_list.cpp @ONLY)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/command_list.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB folders RELATIVE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/src/*)
list(REMOVE_ITEM folders cli)
list(TRANSFORM folders REPLACE "(.+)" "$<TARGET_NAME_IF_EXISTS:ringdown_\\1>" OUTPUT_VARIABLE libraries)

ringdown_library(cli ${libraries})
target_link_libraries(ringdown_cli PRIVATE CLI11::CLI11)
target_compile_definitions(ringdown_cli PRIVATE RINGDOWN_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to optimise and runs once.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(ringdown program/main.cpp ${command_sources} ${CMAKE_CURRENT_BINARY_DIR}/command_list.cpp)
ringdown_source_settings(ringdown)
target_link_libraries(ringdown PRIVATE ringdown_cli)
ringdown_optimise_lightly(ringdown_cli)
ringdown_optimise_lightly(ringdown)
