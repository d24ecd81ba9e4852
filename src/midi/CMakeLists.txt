ringdown_library(midi ringdown_base)
ringdown_optimise(ringdown_midi numbers)
