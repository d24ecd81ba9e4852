// The responses of Bristow-Johnson's cookbook, as one trapezoidal state-variable section. Its state moves by
// increments, which keeps low cutoffs accurate in floats, and it stays stable however fast the cutoff moves.
#pragma once

#include <cmath>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

enum class Response { lowpass, highpass, bandpass, notch, allpass, peak, lowShelf, highShelf };

/// `option` is its Response. The first five have no gain, so they take a constant 0 dB.
/// `count` is 1 when the frequency can be driven up to half the sample rate.
template <Lanes V>
struct Cookbook : NodeDefaults<V> {
  struct Signals {
    V in;
  };
  struct Controls {
    V freq, q, gainDb;
  };
  struct Coefficients {
    V bandLoss, across, lowGain;
    V fromInput, fromBand, fromLow;
  };
  static constexpr bool isSection = true;
  static constexpr bool hasTwins = true;

  V band, low;

  static Coefficients derive(const Controls& controls, const Config& config) {
    const auto response = static_cast<Response>(config.option);
    // Nearer half the rate the state grows huge, and would come out as a bang when the frequency fell again.
    const double highestTurns = config.count == 1 ? 0.46 : 0.4995;
    auto [n, d] = tanHalfTurns(clamp(controls.freq * config.samplePeriod, 0.1 * config.samplePeriod, highestTurns));
    V q = clamp(controls.q, 0.01, 1e5);
    Coefficients c{0, 0, 0, 0, 0, 1};
    if (response >= Response::peak) {
      const V root = exp2(clamp(controls.gainDb, -120, 120) * (octavesPerDecibel / 4));
      const V a = root * root;
      if (response == Response::peak) {
        q *= a;
        c = {0, 0, 0, 1, (a * a - 1) / q, 0};
      } else if (response == Response::lowShelf) {
        d *= root;
        c = {0, 0, 0, 1, (a - 1) / q, a * a - 1};
      } else {
        n *= root;
        c = {0, 0, 0, a * a, (1 - a) * a / q, 1 - a * a};
      }
    } else if (response != Response::lowpass) {
      const double bands = response == Response::bandpass ? 1 : response == Response::allpass ? -2 : -1;
      c = {0, 0, 0, response == Response::bandpass ? 0.0 : 1.0, bands / q, response == Response::highpass ? -1.0 : 0.0};
    }
    // With g = n / d these are g / q, g and g^2, each over 1 + g / q + g^2.
    const V product = n * d;
    const V squared = n * n * q;
    const V scale = 1 / (d * d * q + (squared + product));
    c.bandLoss = (squared + product) * scale;
    c.across = product * q * scale;
    c.lowGain = squared * scale;
    return c;
  }

  /// The band-pass and low-pass outputs.
  Pair<V> step(V in, const Coefficients& c) {
    const V drive = in - low;
    const V bandStep = c.across * drive - c.bandLoss * band;
    const V lowStep = c.lowGain * drive + c.across * band;
    const Pair<V> outputs{band + bandStep, low + lowStep};
    band += 2 * bandStep;
    low += 2 * lowStep;
    return outputs;
  }

  V tick(const Signals& x, const Coefficients& c) {
    const Pair<V> outputs = step(x.in, c);
    return c.fromInput * x.in + c.fromBand * outputs.first + c.fromLow * outputs.second;
  }

  bool isLean(const Frames<V>& frames) const {
    return static_cast<Response>(frames.config().option) == Response::lowpass;
  }
  V leanTick(const Signals& x, const Coefficients& c) { return step(x.in, c).second; }
};

inline LinearForm cookbookForm(const std::vector<double>& inputs, const Setup& setup) {
  const auto c = Cookbook<double>::derive({inputs[1], inputs[2], inputs.size() > 3 ? inputs[3] : 0}, setup.config());
  const std::vector<double> a{1, 2 * (c.bandLoss + c.lowGain - 1), 1 - 2 * (c.bandLoss - c.lowGain)};
  const double band = c.fromBand * c.across;
  const double low = c.fromLow * c.lowGain;
  return LinearForm::section(
      {{c.fromInput + band + low, c.fromInput * a[1] + 2 * low, c.fromInput * a[2] - band + low}, a});
}

template <Response Which>
NodeType cookbookType(std::string_view name, std::string_view summary, std::string_view freqHelp) {
  NodeType type{
      .name = name,
      .summary = summary,
      .details =
          "Second order, with the response of the Audio EQ Cookbook. It stays stable however fast its inputs move, but "
          "lowering `q` quickly lets out a ringing resonance as a burst. `freq` is held between 0.1 Hz and just under "
          "half the sample rate; if it moves and could get that high, under 0.46 of the rate.",
      .example = R"("freq": 1200, "q": 2)",
      .inputs = {audio(), control("freq", 0, freqHelp).in("Hz").required(),
                 control("q", std::sqrt(0.5), "Resonance: higher is narrower. Clamped to at least 0.01.")
                     .within(notNegative)},
      .configure =
          [](NodeRequest& request) {
            request.setup.option = static_cast<int>(Which);
            const bool reachesHalf = request.inputs.at("freq").range.max >= 0.49 * request.setup.sampleRate;
            request.setup.count = reachesHalf && !request.constant("freq") ? 1 : 0;
          },
      .linearForm = cookbookForm,
  };
  if (Which >= Response::peak) {
    type.inputs.push_back(control("gain_db", 0, "Boost, or cut if negative.").in("dB").within({-120, 120}));
    type.example = R"("freq": 1200, "gain_db": 6)";
  }
  return type;
}

inline std::vector<NodeType> describeCookbook() {
  return {
      cookbookType<Response::lowpass>("lowpass", "Passes what is below its frequency.", "The cutoff."),
      cookbookType<Response::highpass>("highpass", "Passes what is above its frequency.", "The cutoff."),
      cookbookType<Response::bandpass>("bandpass", "Passes a band, with a peak of 0 dB.", "The centre."),
      cookbookType<Response::notch>("notch", "Removes one frequency.", "The centre."),
      cookbookType<Response::allpass>("allpass", "Turns the phase and leaves the level.",
                                      "Where the phase is half a turn."),
      cookbookType<Response::peak>("peak", "Boosts or cuts a band.", "The centre."),
      cookbookType<Response::lowShelf>("low_shelf", "Boosts or cuts the bass.", "The middle of the slope."),
      cookbookType<Response::highShelf>("high_shelf", "Boosts or cuts the treble.", "The middle of the slope."),
  };
}

}  // namespace ringdown::RINGDOWN_ISA
