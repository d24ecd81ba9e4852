ringdown_library(demo ringdown_midi)
ringdown_optimise(ringdown_demo text)
