#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct DcBlocker : NodeDefaults<V> {
  using Control = Precise<V>;
  struct Signals {
    V in;
  };
  struct Controls {
    Control freq;
  };
  struct Coefficients {
    Control gain, share;
  };
  static constexpr int preciseFields = 1;
  static constexpr bool isSection = true;

  Precise<V> offset;

  static Coefficients derive(const Controls& c, const Config& config) {
    const Control pole = preciseDecay(min(c.freq * config.samplePeriod, Control(0.5)) * (2 * pi));
    return {(1.0 + pole) * 0.5, 1.0 - pole};
  }

  V tick(const Signals& x, const Coefficients& c) {
    const Precise<V> swing = widen(x.in) - offset;
    offset = offset + c.share * swing;
    return narrow(c.gain * swing);
  }
};

inline std::vector<NodeType> describeDcBlocker() {
  return {{
      .name = "dc_blocker",
      .summary = "Removes a constant offset.",
      .details = "A zero at dc and a pole just inside it, with a gain of 1 at half the sample rate.",
      .inputs = {audio(), control("freq", 5, "Where it is 3 dB down.").in("Hz").within(notNegative)},
      .linearForm =
          [](const std::vector<double>& inputs, const Setup& setup) {
            const auto c = DcBlocker<double>::derive({inputs[1]}, setup.config());
            return LinearForm::section({{c.gain, -c.gain}, {1, c.share - 1}});
          },
      .fallsSilent =
          [](const std::vector<Range>& inputs, const Setup&) {
            return inputs[0].min == inputs[0].max && inputs[1].max > 0 ? std::optional(true) : std::nullopt;
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
