#pragma once

#include "dsp/section.hpp"
#include "node/node.hpp"
#include "nodes/sections/parts/poles.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct TwoZero {
  static constexpr About about{
      .name = "two_zero",
      .summary = "A pair of zeros: a broad notch.",
      .details =
          "y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2]. Give `b1` and `b2`, or `freq` with `radius` or `bandwidth`; "
          "then b1 = -2 R cos(theta) b0 and b2 = R^2 b0.",
      .example = R"("freq": 3000, "radius": 0.9)",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T b0 = control("b0", 1, "Gain of this sample.");
    T b1 = control("b1", 0, "Gain of the one before.");
    T b2 = control("b2", 0, "Gain of the one before that.");
    T freq = control("freq", 0, "The zeros' frequency, clamped to 0 to half the sample rate.").in("Hz").optional();
    T radius = control("radius", 1, "The zeros' distance from the origin.").within(notNegative);
    T bandwidth = bandwidthInput;
  };
  struct Config {
    bool byFrequency, byBandwidth;
  };
  using P = Precise<V>;
  using Coefficients = Quadratic<P>;

  P last, second;

  static Coefficients derive(const Inputs<P>& x, Rate rate, const Config& config) {
    if (!config.byFrequency) return {x.b0, x.b1, x.b2};
    const P radius = config.byBandwidth ? radiusOfBandwidth(x.bandwidth, rate.period) : x.radius;
    return Coefficients::polar(x.b0, radius, upperUnitAt(x.freq, rate.period).re);
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const P now = widen(x.in);
    const P y = c.b0 * now + c.b1 * last + c.b2 * second;
    second = last;
    last = now;
    return narrow(y);
  }

  static LinearForm linearForm(const Coefficients& c) { return LinearForm::section({{c.b0, c.b1, c.b2}}); }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x) {
    const bool byFrequency = request.secondForm({x.b1, x.b2}, {x.freq, x.radius, x.bandwidth});
    if (byFrequency && !x.freq.given) request.fail("`two_zero` needs `freq` to go with its radius or bandwidth");
    request.atMostOne({x.radius, x.bandwidth});
    request.setup.inputGainKey = byFrequency;
    return {byFrequency, x.bandwidth.given};
  }
};

}  // namespace ringdown::RINGDOWN_ISA
