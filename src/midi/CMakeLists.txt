ringdown_library(midi ringdown_base)
