pkg_check_modules(RTAUDIO REQUIRED IMPORTED_TARGET rtaudio>=5.1)
pkg_check_modules(RTMIDI REQUIRED IMPORTED_TARGET rtmidi>=4)
ringdown_library(io ringdown_base Threads::Threads)
target_link_libraries(ringdown_io PRIVATE PkgConfig::RTAUDIO PkgConfig::RTMIDI)

# RtAudio and RtMidi sit on these two. We call them only for what those libraries leave out.
foreach(system IN ITEMS JACK ALSA)
  string(TOLOWER ${system} package)
  pkg_check_modules(${system} QUIET IMPORTED_TARGET ${package})
  if(${system}_FOUND)
    target_link_libraries(ringdown_io PRIVATE PkgConfig::${system})
    target_compile_definitions(ringdown_io PRIVATE RINGDOWN_HAS_${system})
  endif()
endforeach()
