ringdown_test(engine ringdown_test_sound ringdown_audio_thread_trap Threads::Threads)
add_subdirectory(threads)
add_subdirectory(shows)
add_subdirectory(time)
