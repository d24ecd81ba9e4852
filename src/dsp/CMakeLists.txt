ringdown_library(dsp)
