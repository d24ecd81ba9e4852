ringdown_test(dsp ringdown_dsp)
