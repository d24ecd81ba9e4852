import("common.lib");

// The LFO's rate depends on the voice, so that voices cannot share one.
voice(v) = os.sawtooth(freq(v)) + os.sawtooth(freq(v) * 1.006) : lowpass : lowpass : *(0.01 * envelope(v))
with {
  lowpass = fi.svf.lp(800 * pow(2, 2 * envelope(v) + os.oscrs(3 + freq(v) * 0.000001)), 0.7071);
};
