ringdown_library(node ringdown_base ringdown_dsp)
ringdown_optimise(ringdown_node text)
