# The real program, against private JACK and PulseAudio servers.
set(test_runner python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/run.py)
ringdown_test(devices_live ringdown_sound_file PkgConfig::JACK Threads::Threads)
add_dependencies(test_devices_live ringdown)
# The cost starts it first, as it mostly waits.
set_tests_properties(devices_live PROPERTIES TIMEOUT 1500 COST 50)
ringdown_test_uses_jack(devices_live)
