import("common.lib");

section(i) = fi.tf2((1 + alpha * a) / a0, c, (1 - alpha * a) / a0, c, (1 - alpha / a) / a0)
with {
  w = 2 * ma.PI * 60 * pow(250, i / 31) / 48000;
  a = pow(10, (3 - 6 * (i % 2)) / 40);
  alpha = sin(w) / 4;
  a0 = 1 + alpha / a;
  c = -2 * cos(w) / a0;
};
voice(v) = 0.2 * hiss(v) : seq(i, 32, section(i));
