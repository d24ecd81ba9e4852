ringdown_library(show ringdown_patch)
ringdown_optimise(ringdown_show text)
