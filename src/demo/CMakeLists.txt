ringdown_library(demo ringdown_midi)
