// The trapezoidal state-variable section behind the responses of Bristow-Johnson's Audio EQ Cookbook. Its state moves
// by increments, which keeps low cutoffs accurate in floats, and it stays stable however fast the cutoff moves.
#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

inline constexpr InputSpec qInput =
    control("q", std::numbers::sqrt2 / 2, "Resonance: higher is narrower. Clamped to at least 0.01.")
        .within(notNegative);

constexpr About cookbookType(std::string_view name, std::string_view summary, std::string_view example) {
  constexpr std::string_view details =
      "Second order, with the response of the Audio EQ Cookbook. It stays stable however fast its inputs move, but "
      "lowering `q` quickly lets out a ringing resonance as a burst. `freq` is held between 0.1 Hz and just under "
      "half the sample rate; if it moves and could get that high, under 0.46 of the rate.";
  return {.name = name, .summary = summary, .details = details, .example = example, .sections = 1};
}

/// `Response` is an enum in the order of the node's types.
template <class Response>
struct CookbookConfig {
  Response response;
  double highestTurns;

  static CookbookConfig of(const NodeRequest& request, const Cable& freq) {
    // Nearer half the rate the state grows huge, and would come out as a bang when the frequency fell again.
    const bool sweepsToNyquist = freq.range.max >= 0.49 * request.setup.sampleRate && !freq.constant();
    return {static_cast<Response>(request.variant), sweepsToNyquist ? 0.46 : 0.4995};
  }

  /// The prewarped gain of the integrators, g = tan(pi freq / sample_rate).
  template <Lanes V>
  Fraction<V> integratorGain(V hz, Rate rate) const {
    return tanHalfTurns(clamp(hz * rate.period, 0.1 * rate.period, highestTurns));
  }

  bool operator==(const CookbookConfig&) const = default;
};

template <Lanes V>
struct StateVariable {
  /// How much of each goes to the output.
  struct Mix {
    V input, band, low;
  };

  struct Coefficients {
    V bandLoss, across, lowGain;  ///< g / q + g^2, g and g^2, each times 2 / (1 + g / q + g^2).
    Mix mix;

    static Coefficients of(const Fraction<V>& g, V q, const Mix& mix) {
      const V product = g.numerator * g.denominator;
      const V squared = g.numerator * g.numerator * q;
      const V scale = 2 / (g.denominator * g.denominator * q + (squared + product));
      return {(squared + product) * scale, product * q * scale, squared * scale, mix};
    }

    Transfer transfer() const {
      const double a1 = bandLoss + lowGain - 2;
      const double a2 = 1 - (bandLoss - lowGain);
      const double b = mix.band * across / 2;
      const double l = mix.low * lowGain / 2;
      return {{mix.input + b + l, mix.input * a1 + 2 * l, mix.input * a2 - b + l}, {1, a1, a2}};
    }
  };

  V band, low;

  Mix step(V in, const Coefficients& c) {
    const V drive = in - low;
    // `drive` comes last, so only one operation of each sum waits for it.
    const V bandStep = c.across * drive - unfused(c.bandLoss * band);
    const V lowStep = c.lowGain * drive + unfused(c.across * band);
    const Mix outputs{in, band + 0.5 * bandStep, low + 0.5 * lowStep};
    band += bandStep;
    low += lowStep;
    return outputs;
  }

  V filter(V in, const Coefficients& c) {
    const Mix y = step(in, c);
    return c.mix.input * y.input + c.mix.band * y.band + c.mix.low * y.low;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
