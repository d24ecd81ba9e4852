#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A frequency that closes to 0 would hold its last sample for ever, and its voice would never end.
enum class OnePoleForm { coefficients, frequency, closingFrequency };

template <Lanes V>
struct OnePole : NodeDefaults<V> {
  using Control = Precise<V>;
  struct Signals {
    V in;
  };
  struct Controls {
    Control b0, a1, freq;
  };
  struct Coefficients {
    Control gain, pole;
  };
  static constexpr int preciseFields = 1;
  static constexpr bool isSection = true;

  Precise<V> previous;

  static Coefficients derive(const Controls& c, const Config& config) {
    const auto form = static_cast<OnePoleForm>(config.option);
    if (form == OnePoleForm::coefficients) return {c.b0, clamp(-c.a1, -1, 1)};
    const Control hz = max(c.freq, Control(form == OnePoleForm::closingFrequency ? 0.1 : 0));
    const Control pole = preciseDecay(min(hz * config.samplePeriod, Control(0.5)) * (2 * pi));
    return {c.b0 * (1.0 - pole), pole};
  }

  V tick(const Signals& x, const Coefficients& c) {
    previous = c.gain * widen(x.in) + c.pole * previous;
    return narrow(previous);
  }
};

inline std::vector<NodeType> describeOnePole() {
  return {{
      .name = "one_pole",
      .summary = "One real pole: a 6 dB per octave low-pass or high-pass.",
      .details = "y[n] = b0 x[n] - a1 y[n-1]. With `freq` the pole is at exp(-2 pi freq / sample_rate), and the gain "
                 "at dc is b0. A `freq` whose range reaches down to 0 stops at 0.1 Hz, so that the output drains.",
      .example = R"("freq": 800)",
      .inputs = {audio(), control("b0", 1, "Gain of the input."),
                 control("a1", 0, "The pole is at -a1, within -1 to 1."),
                 control("freq", 0, "Cutoff of a unity-gain low-pass, instead of `a1`.").in("Hz").optional()},
      .configure =
          [](NodeRequest& request) {
            const Range hz = request.inputs.at("freq").range;
            const bool closes = hz.min <= 0 && hz.min > -unbounded && hz.max > hz.min;
            request.setup.option = !request.secondForm({"a1"}, {"freq"}) ? 0 : closes ? 2 : 1;
            declare::checkDenominator(request);
          },
      .linearForm =
          [](const std::vector<double>& inputs, const Setup& setup) {
            const auto c = OnePole<double>::derive(controlsFrom<OnePole<double>>(inputs), setup.config());
            return LinearForm::section({{c.gain}, {1, -c.pole}});
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
