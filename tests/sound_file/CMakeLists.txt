# The tests make their inputs with libsndfile, and check the WAV writer against it.
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)

ringdown_test(sound_file ringdown_sound_file PkgConfig::sndfile)
