#pragma once

#include "dsp/section.hpp"
#include "node/node.hpp"
#include "nodes/sections/parts/poles.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Biquad {
  static constexpr About about{
      .name = "biquad",
      .summary = "Two zeros and two poles.",
      .details =
          "H = gain (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2). The zeros and the poles can each be given by "
          "coefficients, or by frequency and radius. Only poles given by frequency are safe to modulate quickly.",
      .example = R"("gain": 0.05, "b2": -1, "pole_freq": 1200, "pole_radius": 0.95)",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T gain = control("gain", 1, "Overall gain.");
    T b0 = control("b0", 1, "Gain of this sample.");
    T b1 = control("b1", 0, "Gain of the one before.");
    T b2 = control("b2", 0, "Gain of the one before that.");
    T zeroFreq = control("zero_freq", 0, "The zeros' frequency, instead of `b1` and `b2`.").in("Hz").optional();
    T zeroRadius = control("zero_radius", 1, "The zeros' distance from the origin.").within(notNegative);
    T a1 = control("a1", 0, "Feedback from one sample back.");
    T a2 = control("a2", 0, "Feedback from two samples back.");
    T poleFreq = control("pole_freq", 0, "The poles' frequency, instead of `a1` and `a2`.").in("Hz").optional();
    T poleRadius =
        control("pole_radius", 0, "The poles' distance from the origin, up to 1.").within(notNegative).optional();
  };
  struct Config {
    bool polarZeros, polarPoles;
  };
  using P = Precise<V>;

  Section<P> section;

  static Quadratic<P> numerator(const Inputs<P>& x, Rate rate, const Config& config) {
    if (!config.polarZeros) return {x.gain * x.b0, x.gain * x.b1, x.gain * x.b2};
    return Quadratic<P>::polar(x.gain * x.b0, x.zeroRadius, upperUnitAt(x.zeroFreq, rate.period).re);
  }

  static SectionCoefficients<P> derive(const Inputs<P>& x, Rate rate, const Config& config) {
    const Quadratic<P> zeros = numerator(x, rate, config);
    if (!config.polarPoles) return SectionCoefficients<P>::directForm(zeros, Quadratic<P>::stable(x.a1, x.a2));
    return SectionCoefficients<P>::rotation(zeros, min(x.poleRadius, P(1)), upperUnitAt(x.poleFreq, rate.period));
  }

  V tick(const Inputs<V>& x, const SectionCoefficients<P>& c) { return narrow(section.step(widen(x.in), c)); }
  void finish(const SectionCoefficients<P>& /*c*/, const Frames<Biquad>& /*frames*/) { section.bound(); }

  static LinearForm linearForm(const Inputs<P>& x, Rate rate, const Config& config) {
    const auto [b0, b1, b2] = numerator(x, rate, config);
    const auto c = derive(x, rate, config);
    return LinearForm::section({{b0, b1, b2}, {1, c.a1(), c.a2()}});
  }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x) {
    const Config config{request.secondForm({x.b1, x.b2}, {x.zeroFreq, x.zeroRadius}),
                        request.secondForm({x.a1, x.a2}, {x.poleFreq, x.poleRadius})};
    request.needsBeside(x.zeroRadius, x.zeroFreq);
    request.needsBeside(x.poleRadius, x.poleFreq);
    request.needsBeside(x.poleFreq, x.poleRadius);
    config.polarPoles ? checkStable(request, x.poleRadius) : checkStable(request, x.a1, x.a2);
    request.setup.inputGainKey = config.polarZeros;
    request.setup.stateKey = config.polarPoles;
    return config;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
