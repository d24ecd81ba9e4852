#pragma once

#include "dsp/resonator.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// `count` is its RadiusFrom, and `option` is 1 to normalise the peak.
template <Lanes V>
struct Resonator : NodeDefaults<V> {
  using Control = Precise<V>;
  struct Signals {
    V in, inIm;
  };
  struct Controls {
    Control freq, radius, bandwidth, decay, gain, phase;
  };
  struct Coefficients {
    Complex<Control> pole, gain;
  };
  static constexpr int preciseFields = 2;

  ComplexOnePole<Control> ring;

  static Coefficients derive(const Controls& c, const Config& config) {
    const auto from = static_cast<RadiusFrom>(config.count);
    const Control radius = clamp(radiusOf(from, c.radius, c.bandwidth, c.decay, config.samplePeriod), 0, 1);
    const Control turns = c.freq * config.samplePeriod;
    const Control audible = preciseFlag(abs(narrow(turns)) <= 0.5);
    const Control kept = 1.0 - (1.0 - audible) * (nepersPerSecondPastNyquist * config.samplePeriod);
    const Control size = c.gain * audible * (config.option == 1 ? 1.0 - radius : Control(1));
    Complex<Control> gain{size, 0};
    if (any(narrow(c.phase) != 0)) gain = preciseUnit(clamp(c.phase * turnsPerRadian, -1e15, 1e15)) * size;
    return {preciseUnit(clamp(turns, -0.5, 0.5)) * (radius * kept), gain};
  }

  Pair<V> tick(const Signals& x, const Coefficients& c) {
    const auto& y = ring.step(c.pole, c.gain * Complex<Control>{widen(x.in), widen(x.inIm)});
    return {narrow(y.re), narrow(y.im)};
  }

  bool isLean(const Frames<V>& frames) const { return !frames.moves(1) && all(frames.steady(1) == 0); }

  Pair<V> leanTick(const Signals& x, const Coefficients& c) {
    const auto& y = ring.step(c.pole, c.gain * widen(x.in));
    return {narrow(y.re), narrow(y.im)};
  }
};

inline LinearForm resonatorForm(const std::vector<double>& inputs, const Setup& setup) {
  const auto [pole, gain] = Resonator<double>::derive(controlsFrom<Resonator<double>>(inputs), setup.config());
  // g / (1 - p/z), with the denominator made real by its conjugate.
  const std::vector<double> poles{1, -2 * pole.re, pole.re * pole.re + pole.im * pole.im};
  const Complex<double> late = gain * Complex<double>{-pole.re, pole.im};
  const Transfer real{{gain.re, late.re}, poles};
  return {{{LinearForm::input(0), LinearForm::output(0), real},
           {LinearForm::input(0), LinearForm::output(1), {{gain.im, late.im}, poles}},
           {LinearForm::input(1), LinearForm::output(0), {{-gain.im, -late.im}, poles}},
           {LinearForm::input(1), LinearForm::output(1), real}}};
}

inline std::vector<NodeType> describeResonator() {
  return {{
      .name = "resonator",
      .summary = "The complex one-pole: one ringing mode, with both quadrature outputs.",
      .details = "y[n] = g x[n] + p y[n-1], where p = R e^(j theta) and g = gain e^(j phase). Give one of `radius`, "
                 "`bandwidth` and `decay`. Frequency and damping may jump at any sample without adding energy.",
      .example = R"("freq": 660, "decay": 0.5, "normalize": "peak")",
      .inputs = {audio("in", "The real part of the input."), audio("in_im", "The imaginary part of the input."),
                 control("freq", 0, "Frequency, of either sign. Past half the sample rate it falls silent.")
                     .in("Hz")
                     .required(),
                 declare::poleRadius(), declare::bandwidth(), declare::decay(),
                 control("gain", 1, "Gain of the input."),
                 control("phase", 0, "The angle at which a strike starts.").in("rad")},
      .settings = {choice("normalize", {"none", "peak"}, "`peak` multiplies the gain by 1 - R, for sustained input.")},
      .outputs = {{"re"}, {"im"}},
      .configure =
          [](NodeRequest& request) {
            request.setup.count = declare::chooseRadius(request);
            request.setup.option = request.choice("normalize");
          },
      .linearForm = resonatorForm,
      .fallsSilent = [](const std::vector<Range>& inputs, const Setup& setup) -> std::optional<bool> {
        const auto from = static_cast<RadiusFrom>(setup.count);
        const bool lossless =
            from == RadiusFrom::radius ? inputs[3].min >= 1 : from == RadiusFrom::bandwidth && inputs[4].max <= 0;
        return lossless ? std::optional(false) : std::nullopt;
      },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
