import("common.lib");

voice(v) = 0.05 * hiss(v) : (+ : fi.fir((0.5, 0.5)) : *(0.7) : fi.pole(0.3) : fi.svf.lp(freq(v) * 4, 0.7071) : *(-0.6)) ~ _;
