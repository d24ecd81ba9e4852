// 32 of the 512 modes. The host gives each of 16 instances its lowest frequency.
import("common.lib");

voice(v) = 0.00005 * hiss(v) <: sum(i, 32, mode(freq(v) * pow(250, i / 511), 2));
