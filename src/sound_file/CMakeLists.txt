pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)

ringdown_library(sound_file ringdown_base)
target_link_libraries(ringdown_sound_file PRIVATE PkgConfig::sndfile PkgConfig::soxr)
ringdown_optimise(ringdown_sound_file numbers)
