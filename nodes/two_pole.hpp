#pragma once

#include "dsp/resonator.hpp"
#include "dsp/section.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

enum class TwoPoleNormalize { none, resonance, peak };

template <Lanes V>
struct TwoPole : NodeDefaults<V> {
  using Control = Precise<V>;
  struct Signals {
    V in;
  };
  struct Controls {
    Control b0, a1, a2, freq, radius, bandwidth, decay;
  };
  using Coefficients = SectionCoefficients<Control>;
  static constexpr int preciseFields = 2;
  static constexpr bool isSection = true;

  Section<Control> section;

  /// What makes the gain 1 at the poles' angle or at the peak, which lies a little way off it.
  static Control normalizer(TwoPoleNormalize normalize, const Quadratic<Control>& poles, const Control& cosTheta) {
    if (normalize == TwoPoleNormalize::resonance) return poles.magnitudeAt(cosTheta);
    const Control cosPeak = clamp(-poles.b1 * (poles.b2 + 1) / (max(poles.b2, Control(1e-30)) * 4), -1, 1);
    // Real poles on either side of the origin put the trough between them, and the peaks at the ends.
    return min(poles.magnitudeAt(cosPeak), poles.magnitudeAt(Control(1)));
  }

  /// `form` is 1 when given by frequency, and then `count` is its RadiusFrom.
  static Coefficients derive(const Controls& c, const Config& config) {
    const auto normalize = static_cast<TwoPoleNormalize>(config.option);
    Control gain = c.b0;
    if (config.form == 0) {
      const auto poles = Quadratic<Control>::stable(c.a1, c.a2);
      if (normalize != TwoPoleNormalize::none) {
        const Control cosTheta = clamp(-poles.b1 / (sqrt(max(poles.b2, Control(1e-30))) * 2), -1, 1);
        gain = gain * normalizer(normalize, poles, cosTheta);
      }
      return Coefficients::directForm({gain, 0, 0}, poles);
    }
    const auto from = static_cast<RadiusFrom>(config.count);
    const Control radius = clamp(radiusOf(from, c.radius, c.bandwidth, c.decay, config.samplePeriod), 0, 1);
    const auto unit = preciseUnit(clamp(c.freq * config.samplePeriod, 0, 0.5));
    if (normalize != TwoPoleNormalize::none) {
      gain = gain * normalizer(normalize, Quadratic<Control>::polar(1, radius, unit.re), clamp(unit.re, -1, 1));
    }
    return Coefficients::rotation({gain, 0, 0}, radius, unit);
  }

  V tick(const Signals& x, const Coefficients& c) { return narrow(section.step(widen(x.in), c)); }
  void finish(const Coefficients& /*last*/, const Frames<V>& /*frames*/) { section.bound(); }
};

inline std::vector<NodeType> describeTwoPole() {
  return {{
      .name = "two_pole",
      .summary = "A pair of poles: a resonance.",
      .details = "y[n] = b0 x[n] - a1 y[n-1] - a2 y[n-2]. Give `a1` and `a2`, or `freq` with one of `radius`, "
                 "`bandwidth` and `decay`; then a1 = -2 R cos(theta) and a2 = R^2. Only the second form is safe to "
                 "modulate quickly.",
      .example = R"("freq": 900, "bandwidth": 80, "normalize": "peak")",
      .inputs = {audio(), control("b0", 1, "Gain of the input."), control("a1", 0, "Feedback from one sample back."),
                 control("a2", 0, "Feedback from two samples back."),
                 control("freq", 0, "The poles' frequency, clamped to 0 to half the sample rate.").in("Hz").optional(),
                 declare::poleRadius(), declare::bandwidth(), declare::decay()},
      .settings = {choice("normalize", {"none", "resonance", "peak"},
                          "Makes the gain b0 at the poles' frequency, or at the highest point of the response.")},
      .configure =
          [](NodeRequest& request) {
            request.setup.option = request.choice("normalize");
            if (!request.secondForm({"a1", "a2"}, {"freq", "radius", "bandwidth", "decay"})) {
              return declare::checkDenominator(request);
            }
            if (!request.has("freq"))
              request.fail("", "`two_pole` needs `freq` to go with its radius, bandwidth or decay");
            request.setup.form = 1;
            request.setup.count = declare::chooseRadius(request);
          },
      .linearForm =
          [](const std::vector<double>& inputs, const Setup& setup) {
            const auto c = TwoPole<double>::derive(controlsFrom<TwoPole<double>>(inputs), setup.config());
            return LinearForm::section({{c.direct}, {1, -(c.uu + c.vv), c.uu * c.vv - c.uv * c.vu}});
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
