#pragma once

#include <bit>

#include "node/node.hpp"
#include "nodes/physical/parts/string_loop.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A digital waveguide: wave = lowpass(gain * delayed wave) + input. string_loop.hpp has its coefficients.
template <Lanes V>
struct String {
  static constexpr About about{
      .name = "string",
      .summary = "A string with every harmonic, to pluck, bow or leave to ring in sympathy.",
      .details =
          "After a unit impulse each harmonic starts at a level of about 1, as in `modes`, so soften a pluck "
          "with `mallet` and `one_pole`. It can be bent and damped while it rings. A decay lasts at least five "
          "cycles. Above about a tenth of the sample rate it dies sooner than `decay`, and above a fifth it "
          "falls silent.",
      .example = R"("freq": 220, "decay": 0.5, "normalize": "peak")",
  };
  template <class T>
  struct Inputs {
    T in = audio("in", "What plucks or drives it.");
    T freq = control("freq", 0, "The fundamental, from 8 Hz.").in("Hz").required().inVoice("note.freq");
    T decay = duration("decay", 3, "Time for the fundamental to fall 60 dB.");
    T damping = control("damping", 1, "Divides `decay`.").within(notNegative);
    T tone = control("tone", 2000, "A harmonic at f dies at a rate in proportion to 1 + (f / tone)^2.")
                 .in("Hz")
                 .within(notNegative);
  };
  struct Settings {
    Choice<Normalize> normalize{"normalize", "`peak` passes the fundamental at a gain of 1, for sustained input."};
  };
  using Config = Normalize;
  using Coefficients = StringLoop<V>;

  V lowpassed, offset;
  V filled;
  PerLane<V> written;

  /// The controls are rounded as in a voice, so that a string has the same pitch at the top level.
  static Coefficients derive(const Inputs<V>& x, Rate rate, const Normalize& normalize) {
    return Coefficients::of({asFloat(x.freq), asFloat(x.decay), asFloat(x.damping), asFloat(x.tone)}, rate.period,
                            normalize);
  }

  void run(const Frames<String>& frames, auto eachFrame) {
    StringDelay<V> line(frames, written, filled);
    eachFrame([&](const Inputs<V>& x, const Coefficients& c) {
      lowpassed += (line.read(c) - lowpassed) * c.lowpassShare;
      const V wave = lowpassed + x.in * c.inputGain;
      line.write(wave);
      const V swing = wave - offset;
      offset += swing * c.offsetShare - wave * c.offsetLoss;
      return swing * (1 - 0.5 * c.offsetShare);
    });
    written = line.written;
    filled = line.filled;
  }

  static LinearForm linearForm(const Coefficients& c) {
    Transfer trip{{}, {1, c.lowpassShare - 1}, static_cast<int>(c.newest)};
    for (const double weight : c.weights) trip.b.push_back(weight * c.lowpassShare);
    const double gain = 1 - 0.5 * c.offsetShare;
    const auto wave = LinearForm::inner(0);
    const auto returned = LinearForm::inner(1);
    return {{{inputVertices<String>().in, wave, {{c.inputGain}}},
             {wave, returned, trip},
             {returned, wave, {}},
             {wave, outputVertices<String>(), {{gain, gain * (c.offsetLoss - 1)}, {1, c.offsetShare - 1}}}}};
  }

  static auto fallsSilent(const Inputs<Range>& x) { return endlessIf(x.damping.max <= 0); }

  static Normalize configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& settings) {
    Setup& setup = request.setup;
    const auto longest = static_cast<std::size_t>(setup.sampleRate / Coefficients::lowestHz);
    setup.memoryFloats = std::bit_ceil(longest + Coefficients::taps + 2);
    setup.tailSeconds = 1 / max(x.freq.range.min, Coefficients::lowestHz);
    setup.inputGainKey = static_cast<std::size_t>(*settings.normalize);
    return *settings.normalize;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
