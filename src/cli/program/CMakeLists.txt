add_executable(ringdown main.cpp)
ringdown_source_settings(ringdown)
target_link_libraries(ringdown PRIVATE ringdown_cli)
ringdown_optimise(ringdown text)
