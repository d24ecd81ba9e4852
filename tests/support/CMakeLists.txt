# Helpers that chew through samples, so unlike the tests themselves they are optimised.
add_library(ringdown_test_sound STATIC EXCLUDE_FROM_ALL measure.cpp playing.cpp)
target_include_directories(ringdown_test_sound PUBLIC ..)
target_link_libraries(ringdown_test_sound PUBLIC ringdown_engine)
target_compile_options(ringdown_test_sound PRIVATE -O2)

add_library(ringdown_audio_thread_trap OBJECT EXCLUDE_FROM_ALL audio_thread_trap.cpp)
target_include_directories(ringdown_audio_thread_trap PUBLIC ..)
target_link_libraries(ringdown_audio_thread_trap PUBLIC ${CMAKE_DL_LIBS})
