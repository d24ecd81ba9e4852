pkg_check_modules(LILV QUIET IMPORTED_TARGET lilv-0)
if(NOT LILV_FOUND OR NOT TARGET ringdown_lv2)
  message(STATUS "lilv or the LV2 headers were not found, so the tests of plug-ins are left out")
  return()
endif()

ringdown_test(plugin ringdown_test_sound ringdown_audio_thread_trap PkgConfig::LILV Threads::Threads)
add_dependencies(test_plugin ringdown ringdown_lv2)
# Only a program that was built with a sanitizer can load a plug-in that was.
if(NOT RINGDOWN_SANITIZE)
  add_subdirectory(other_hosts)
endif()
