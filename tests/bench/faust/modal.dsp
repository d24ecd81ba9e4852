import("common.lib");

voice(v) = 0.00002 * hiss(v) <: sum(i, 32, mode(freq(v) * (1 + 0.31 * i), 2));
