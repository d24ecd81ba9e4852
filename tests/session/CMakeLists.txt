# A session driven without a device.
ringdown_test(session ringdown_devices ringdown_terminal ringdown_audio_thread_trap)
set_tests_properties(session PROPERTIES LABELS threads)
