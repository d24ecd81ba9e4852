#pragma once

#include "dsp/section.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// `option` is 1 when the zeros are given by frequency, and `form` when the poles are.
template <Lanes V>
struct Biquad : NodeDefaults<V> {
  using Control = Precise<V>;
  struct Signals {
    V in;
  };
  struct Controls {
    Control gain, b0, b1, b2, zeroFreq, zeroRadius, a1, a2, poleFreq, poleRadius;
  };
  using Coefficients = SectionCoefficients<Control>;
  static constexpr int preciseFields = 2;
  static constexpr bool isSection = true;

  Section<Control> section;

  static Complex<Control> unitAt(const Control& hz, const Config& config) {
    return preciseUnit(clamp(hz * config.samplePeriod, 0, 0.5));
  }

  static Quadratic<Control> numerator(const Controls& c, const Config& config) {
    if (config.option == 0) return {c.gain * c.b0, c.gain * c.b1, c.gain * c.b2};
    return Quadratic<Control>::polar(c.gain * c.b0, max(c.zeroRadius, Control(0)), unitAt(c.zeroFreq, config).re);
  }

  static Coefficients derive(const Controls& c, const Config& config) {
    const Quadratic<Control> zeros = numerator(c, config);
    if (config.form == 0) return Coefficients::directForm(zeros, Quadratic<Control>::stable(c.a1, c.a2));
    return Coefficients::rotation(zeros, clamp(c.poleRadius, 0, 1), unitAt(c.poleFreq, config));
  }

  V tick(const Signals& x, const Coefficients& c) { return narrow(section.step(widen(x.in), c)); }
  void finish(const Coefficients& /*last*/, const Frames<V>& /*frames*/) { section.bound(); }
};

inline std::vector<NodeType> describeBiquad() {
  return {{
      .name = "biquad",
      .summary = "Two zeros and two poles.",
      .details =
          "H = gain (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2). The zeros and the poles can each be given by "
          "coefficients, or by frequency and radius. Only poles given by frequency are safe to modulate quickly.",
      .example = R"("gain": 0.05, "b2": -1, "pole_freq": 1200, "pole_radius": 0.95)",
      .inputs =
          {audio(), control("gain", 1, "Overall gain."), control("b0", 1, "Gain of this sample."),
           control("b1", 0, "Gain of the one before."), control("b2", 0, "Gain of the one before that."),
           control("zero_freq", 0, "The zeros' frequency, instead of `b1` and `b2`.").in("Hz").optional(),
           control("zero_radius", 1, "The zeros' distance from the origin.").within(notNegative),
           control("a1", 0, "Feedback from one sample back."), control("a2", 0, "Feedback from two samples back."),
           control("pole_freq", 0, "The poles' frequency, instead of `a1` and `a2`.").in("Hz").optional(),
           control("pole_radius", 0, "The poles' distance from the origin, up to 1.").within(notNegative).optional()},
      .configure =
          [](NodeRequest& request) {
            if (request.secondForm({"b1", "b2"}, {"zero_freq", "zero_radius"})) {
              request.setup.option = 1;
              if (!request.has("zero_freq")) request.fail("zero_radius", "`zero_radius` needs `zero_freq` beside it");
            }
            if (!request.secondForm({"a1", "a2"}, {"pole_freq", "pole_radius"}))
              return declare::checkDenominator(request);
            request.setup.form = 1;
            if (!request.has("pole_freq")) request.fail("pole_radius", "`pole_radius` needs `pole_freq` beside it");
            if (!request.has("pole_radius")) request.fail("pole_freq", "`pole_freq` needs `pole_radius` beside it");
            declare::checkRadius(request, "pole_radius");
          },
      .linearForm =
          [](const std::vector<double>& inputs, const Setup& setup) {
            const auto controls = controlsFrom<Biquad<double>>(inputs);
            const auto zeros = Biquad<double>::numerator(controls, setup.config());
            const auto c = Biquad<double>::derive(controls, setup.config());
            return LinearForm::section(
                {{zeros.b0, zeros.b1, zeros.b2}, {1, -(c.uu + c.vv), c.uu * c.vv - c.uv * c.vu}});
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
