# The real program, against private JACK and PulseAudio servers.
ringdown_test(devices_live ringdown_sound_file PkgConfig::JACK Threads::Threads)
add_dependencies(test_devices_live ringdown)
# The cost starts it first, as it mostly waits.
set_tests_properties(devices_live PROPERTIES TIMEOUT 1500 COST 50)
ringdown_test_uses_jack(devices_live)
