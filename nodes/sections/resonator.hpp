#pragma once

#include "node/node.hpp"
#include "nodes/sections/parts/poles.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A scaled rotation, so its energy never grows however the pole moves (Mathews and Smith, 2003).
template <Lanes V>
struct Resonator {
  static constexpr About about{
      .name = "resonator",
      .summary = "The complex one-pole: one ringing mode, with both quadrature outputs.",
      .details =
          "y[n] = g x[n] + p y[n-1], where p = R e^(j theta) and g = gain e^(j phase). Give one of `radius`, "
          "`bandwidth` and `decay`. Frequency and damping may jump at any sample without adding energy.",
      .example = R"("freq": 660, "decay": 0.5, "normalize": "peak")",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio("in", "The real part of the input.");
    T inIm = audio("in_im", "The imaginary part of the input.");
    T freq =
        control("freq", 0, "Frequency, of either sign. Past half the sample rate it falls silent.").in("Hz").required();
    T radius = radiusInput, bandwidth = bandwidthInput, decay = decayInput;
    T gain = control("gain", 1, "Gain of the input.");
    T phase = control("phase", 0, "The angle at which a strike starts.").in("rad");
  };
  template <class T>
  struct Outputs {
    T re = output("re"), im = output("im");
  };
  struct Settings {
    Choice<Normalize> normalize{"normalize", "`peak` multiplies the gain by 1 - R, for sustained input."};
  };
  struct Config {
    RadiusFrom radiusFrom;
    Normalize normalize;
  };
  using P = Precise<V>;
  struct Coefficients {
    Complex<P> p, g;
  };

  ComplexOnePole<P> ring;

  static Coefficients derive(const Inputs<P>& x, Rate rate, const Config& config) {
    const P radius = poleRadius(x, config.radiusFrom, rate.period);
    const P turns = x.freq * rate.period;
    const P audible = preciseFlag(abs(narrow(turns)) <= 0.5);
    const P kept = 1.0 - (1.0 - audible) * (nepersPerSecondPastNyquist * rate.period);
    const P gain = x.gain * audible * (config.normalize == Normalize::peak ? 1.0 - radius : P(1));
    return {.p = preciseUnit(clamp(turns, -0.5, 0.5)) * (radius * kept),
            .g = any(narrow(x.phase) != 0) ? preciseUnit(turnsOf(x.phase)) * gain : Complex<P>{gain, 0}};
  }

  Outputs<V> tick(const Inputs<V>& x, const Coefficients& c) {
    const Complex<P> y = ring.step(c.p, c.g * Complex<P>{widen(x.in), widen(x.inIm)});
    return {narrow(y.re), narrow(y.im)};
  }

  /// g / (1 - p/z), with the denominator made real by its conjugate.
  static LinearForm linearForm(const Coefficients& c) {
    const std::vector<double> poles{1, -2 * c.p.re, c.p.re * c.p.re + c.p.im * c.p.im};
    const Complex<P> late = c.g * Complex<P>{-c.p.re, c.p.im};
    const auto in = inputVertices<Resonator>();
    const auto out = outputVertices<Resonator>();
    return {{{in.in, out.re, {{c.g.re, late.re}, poles}},
             {in.in, out.im, {{c.g.im, late.im}, poles}},
             {in.inIm, out.re, {{-c.g.im, -late.im}, poles}},
             {in.inIm, out.im, {{c.g.re, late.re}, poles}}}};
  }

  static auto fallsSilent(const Inputs<Range>& x, const Config& config) {
    return endlessIf(x.radius.min >= 1 || (config.radiusFrom == RadiusFrom::bandwidth && x.bandwidth.max <= 0));
  }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& settings) {
    request.setup.inputGainKey = static_cast<std::size_t>(*settings.normalize);
    return {chooseRadius(request, x.radius, x.bandwidth, x.decay), *settings.normalize};
  }
};

/// A real input takes half of the multiplications by g.
template <Lanes V>
struct FastPath<Resonator<V>> {
  static bool run(Resonator<V>& node, const Frames<Resonator<V>>& frames, auto eachFrame) {
    if (!frames.in.inIm.restsAt(0)) return false;
    eachFrame([&](const auto& x, const auto& c) { return narrow(node.ring.step(c.p, c.g * widen(x.in))); });
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
