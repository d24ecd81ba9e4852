#pragma once

#include "dsp/section.hpp"
#include "node/node.hpp"
#include "nodes/sections/parts/poles.hpp"

namespace ringdown::RINGDOWN_ISA {

enum class UnityAt { none, resonance, peak };

template <Lanes V>
struct TwoPole {
  static constexpr About about{
      .name = "two_pole",
      .summary = "A pair of poles: a resonance.",
      .details =
          "y[n] = b0 x[n] - a1 y[n-1] - a2 y[n-2]. Give `a1` and `a2`, or `freq` with one of `radius`, "
          "`bandwidth` and `decay`; then a1 = -2 R cos(theta) and a2 = R^2. Only the second form is safe to "
          "modulate quickly.",
      .example = R"("freq": 900, "bandwidth": 80, "normalize": "peak")",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T b0 = control("b0", 1, "Gain of the input.");
    T a1 = control("a1", 0, "Feedback from one sample back.");
    T a2 = control("a2", 0, "Feedback from two samples back.");
    T freq = control("freq", 0, "The poles' frequency, clamped to 0 to half the sample rate.").in("Hz").optional();
    T radius = radiusInput, bandwidth = bandwidthInput, decay = decayInput;
  };
  struct Settings {
    Choice<UnityAt> normalize{"normalize",
                              "Makes the gain b0 at the poles' frequency, or at the highest point of the response."};
  };
  struct Config {
    UnityAt normalize;
    RadiusFrom radiusFrom;
  };
  using P = Precise<V>;
  using Coefficients = SectionCoefficients<P>;

  Section<P> section;

  static Coefficients derive(const Inputs<P>& x, Rate rate, const Config& config) {
    const bool normalizes = config.normalize != UnityAt::none;
    if (config.radiusFrom == RadiusFrom::coefficients) {
      const auto poles = Quadratic<P>::stable(x.a1, x.a2);
      const P gain = normalizes ? x.b0 * inverseGain(poles, poles.cosineOfRoots(), config.normalize) : x.b0;
      return Coefficients::directForm({gain, 0, 0}, poles);
    }
    const P radius = poleRadius(x, config.radiusFrom, rate.period);
    const Complex<P> unit = upperUnitAt(x.freq, rate.period);
    const auto poles = Quadratic<P>::polar(1, radius, unit.re);
    const P gain = normalizes ? x.b0 * inverseGain(poles, clamp(unit.re, -1, 1), config.normalize) : x.b0;
    return Coefficients::rotation({gain, 0, 0}, radius, unit);
  }

  /// At the poles' angle, or at the peak, which lies a little way off it.
  static P inverseGain(const Quadratic<P>& poles, const P& cosTheta, UnityAt where) {
    if (where == UnityAt::resonance) return poles.magnitudeAt(cosTheta);
    const P cosPeak = clamp(-poles.b1 * (poles.b2 + 1) / (max(poles.b2, P(1e-30)) * 4), -1, 1);
    // Real poles on either side of the origin put the trough between them, and the peaks at the ends.
    return min(poles.magnitudeAt(cosPeak), poles.magnitudeAt(P(1)));
  }

  V tick(const Inputs<V>& x, const Coefficients& c) { return narrow(section.step(widen(x.in), c)); }
  void finish(const Coefficients& /*c*/, const Frames<TwoPole>& /*frames*/) { section.bound(); }

  static LinearForm linearForm(const Coefficients& c) { return LinearForm::section({{c.direct}, {1, c.a1(), c.a2()}}); }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& settings) {
    request.setup.inputGainKey = static_cast<std::size_t>(*settings.normalize);
    if (!request.secondForm({x.a1, x.a2}, {x.freq, x.radius, x.bandwidth, x.decay})) {
      checkStable(request, x.a1, x.a2);
      return {*settings.normalize, RadiusFrom::coefficients};
    }
    if (!x.freq.given) request.fail("`two_pole` needs `freq` to go with its radius, bandwidth or decay");
    request.setup.stateKey = 1;
    return {*settings.normalize, chooseRadius(request, x.radius, x.bandwidth, x.decay)};
  }
};

}  // namespace ringdown::RINGDOWN_ISA
