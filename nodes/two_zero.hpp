#pragma once

#include "dsp/resonator.hpp"
#include "dsp/section.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct TwoZero : NodeDefaults<V> {
  using Control = Precise<V>;
  struct Signals {
    V in;
  };
  struct Controls {
    Control b0, b1, b2, freq, radius, bandwidth;
  };
  using Coefficients = Quadratic<Control>;
  static constexpr int preciseFields = 2;
  static constexpr bool isSection = true;

  Precise<V> last, second;

  /// `option` is 1 when given by frequency, and then `count` is its RadiusFrom.
  static Coefficients derive(const Controls& c, const Config& config) {
    if (config.option == 0) return {c.b0, c.b1, c.b2};
    const Control radius =
        radiusOf<Control>(static_cast<RadiusFrom>(config.count), c.radius, c.bandwidth, 0, config.samplePeriod);
    return Coefficients::polar(c.b0, max(radius, Control(0)),
                               preciseUnit(clamp(c.freq * config.samplePeriod, 0, 0.5)).re);
  }

  V tick(const Signals& x, const Coefficients& c) {
    const Precise<V> now = widen(x.in);
    const Precise<V> y = c.b0 * now + c.b1 * last + c.b2 * second;
    second = last;
    last = now;
    return narrow(y);
  }
};

inline std::vector<NodeType> describeTwoZero() {
  return {{
      .name = "two_zero",
      .summary = "A pair of zeros: a broad notch.",
      .details = "y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2]. Give `b1` and `b2`, or `freq` with `radius` or `bandwidth`; "
                 "then b1 = -2 R cos(theta) b0 and b2 = R^2 b0.",
      .example = R"("freq": 3000, "radius": 0.9)",
      .inputs = {audio(), control("b0", 1, "Gain of this sample."), control("b1", 0, "Gain of the one before."),
                 control("b2", 0, "Gain of the one before that."),
                 control("freq", 0, "The zeros' frequency, clamped to 0 to half the sample rate.").in("Hz").optional(),
                 control("radius", 1, "The zeros' distance from the origin.").within(notNegative),
                 declare::bandwidth()},
      .configure =
          [](NodeRequest& request) {
            if (!request.secondForm({"b1", "b2"}, {"freq", "radius", "bandwidth"})) return;
            if (!request.has("freq")) request.fail("", "`two_zero` needs `freq` to go with its radius or bandwidth");
            request.setup.option = 1;
            request.setup.count = request.oneOf({"radius", "bandwidth"}) == 1 ? 1 : 0;
          },
      .linearForm =
          [](const std::vector<double>& inputs, const Setup& setup) {
            const auto c = TwoZero<double>::derive(controlsFrom<TwoZero<double>>(inputs), setup.config());
            return LinearForm::section({{c.b0, c.b1, c.b2}});
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
