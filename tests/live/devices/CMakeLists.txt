# The real program, against private JACK and PulseAudio servers.
ringdown_test(live_devices ringdown_sound_file PkgConfig::JACK Threads::Threads)
add_dependencies(test_live_devices ringdown)
# The cost starts it first, as it mostly waits.
set_tests_properties(live_devices PROPERTIES TIMEOUT 400 COST 50)
ringdown_test_uses_jack(live_devices)
