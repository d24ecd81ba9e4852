import("common.lib");

// A table without interpolation: Faust's fastest sine, and small enough to stay in the cache.
size = 8192;
operator(hz, radians) = rdtable(size, os.sinwaveform(size), ((+(int(hz * 4294967296.0 / 48000)) ~ _) >> 19) + int(radians * (size / (2 * ma.PI))) & (size - 1));
voice(v) = (operator(freq(v)) ~ (_ <: (_ + mem) * 0.315)) : next(2) : next(3) : next(1) : next(2) : next(1) : *(0.01 * envelope(v))
with {
  next(ratio) = *(1.26) : operator(freq(v) * ratio);
};
