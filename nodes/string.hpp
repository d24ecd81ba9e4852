#pragma once

#include <bit>

#include "node/node.hpp"
#include "nodes/parts/string_loop.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A waveguide. Each voice has a ring of its own; the samples that interpolation needs are gathered into lanes, one
/// new one each frame, and the rest of the loop runs on all voices at once.
template <Lanes V>
struct String : NodeDefaults<V> {
  using Loop = StringLoop<V>;
  enum Input { inInput, freqInput, decayInput, dampingInput, toneInput, inputCount };

  struct Cache {
    Loop loop;
    SeenInputs<V, inputCount - freqInput> seen;
  };

  V lowpassed, offset;
  V filled;  ///< How much of the ring is this note's. Anything older reads as silence.
  std::uint32_t written[widthOf<V>];

  static KernelSize size(const Config& /*config*/) { return {sizeof(String), 0, sizeof(Cache)}; }

  /// The voices' rings, by lane.
  struct Rings {
    float* data[widthOf<V>];
    std::uint32_t ends[widthOf<V>];
    std::uint32_t mask;
    int voices;

    V read(V back) const {
      std::uint32_t backs[widthOf<V>];
      const Bits<V> bits = toSigned(back);
      __builtin_memcpy(backs, &bits, sizeof backs);
      alignas(V) float samples[widthOf<V>] = {};
      for (int lane = 0; lane < voices; ++lane) samples[lane] = data[lane][(ends[lane] - backs[lane]) & mask];
      return load<V>(samples);
    }

    void push(V value) {
      alignas(V) float samples[widthOf<V>];
      store(samples, value);
      for (int lane = 0; lane < voices; ++lane) data[lane][ends[lane]++ & mask] = samples[lane];
    }
  };

  template <class LoopAt>
  void ring(const Frames<V>& frames, LoopAt loopAt) {
    Rings rings{{}, {}, static_cast<std::uint32_t>(frames.config().memoryFloats - 1), frames.pass.voices};
    for (int lane = 0; lane < rings.voices; ++lane) {
      rings.data[lane] = frames.memory(lane);
      rings.ends[lane] = written[lane];
    }
    const auto past = [&](V back) { return select(back <= filled, rings.read(back), V(0)); };
    const V capacity = static_cast<double>(rings.mask);
    Reader<V> in = frames.reader(inInput);
    Writer<V> out = frames.writer();
    V window[Loop::taps] = {};
    V windowAt = 0;
    for (int frame = 0; frame < frames.count(); ++frame) {
      const Loop& loop = loopAt(frame);
      if (any(loop.newest != windowAt)) {
        windowAt = loop.newest;
        for (int tap = 1; tap < Loop::taps; ++tap) window[tap] = past(windowAt + tap);
      } else {
        for (int tap = Loop::taps - 1; tap > 0; --tap) window[tap] = window[tap - 1];
      }
      window[0] = past(windowAt);
      V returned = 0;
      for (int tap = Loop::taps - 1; tap >= 0; --tap) returned += loop.weights[tap] * window[tap];
      lowpassed += (returned - lowpassed) * loop.lowpassShare;
      const V wave = lowpassed + in.next() * loop.inputGain;
      rings.push(wave);
      filled = min(filled + 1, capacity);
      const V swing = wave - offset;
      offset += swing * loop.offsetShare - wave * loop.offsetLoss;
      out.put(swing * (1 - 0.5 * loop.offsetShare));
    }
    for (int lane = 0; lane < rings.voices; ++lane) written[lane] = rings.ends[lane];
  }

  [[gnu::noinline, gnu::flatten]] static void derive(Loop& loop, const Frames<V>& frames, int frame) {
    loop = Loop::of({frames.reader(freqInput)[frame], frames.reader(decayInput)[frame],
                     frames.reader(dampingInput)[frame], frames.reader(toneInput)[frame]},
                    frames.config());
  }

  [[gnu::flatten]] static void run(const Frames<V>& frames) {
    String node = frames.template state<String>();
    auto& cache = frames.template cache<Cache>();
    const bool moves = frames.anyMoves(freqInput, inputCount);
    if (moves) {
      cache.seen.valid = false;
    } else if (cache.seen.update(frames, freqInput)) {
      derive(cache.loop, frames, 0);
    }
    node.ring(frames, [&](int frame) -> const Loop& {
      if (moves) derive(cache.loop, frames, frame);
      return cache.loop;
    });
    frames.template state<String>() = node;
  }
};

inline LinearForm stringForm(const std::vector<double>& inputs, const Setup& setup) {
  using Loop = StringLoop<double>;
  const auto heard = [&](int input) -> double { return static_cast<float>(inputs[input]); };
  const Loop loop = Loop::of({heard(1), heard(2), heard(3), heard(4)}, setup.config());
  Transfer trip{{}, {1, loop.lowpassShare - 1}, static_cast<int>(loop.newest)};
  for (const double weight : loop.weights) trip.b.push_back(weight * loop.lowpassShare);
  const double gain = 1 - 0.5 * loop.offsetShare;
  const Transfer withoutOffset{{gain, gain * (loop.offsetLoss - 1)}, {1, loop.offsetShare - 1}};
  return {{{LinearForm::input(0), LinearForm::inner(0), {{loop.inputGain}}},
           {LinearForm::inner(0), LinearForm::inner(1), trip},
           {LinearForm::inner(1), LinearForm::inner(0), {}},
           {LinearForm::inner(0), LinearForm::output(0), withoutOffset}}};
}

inline void configureString(NodeRequest& request) {
  using Loop = StringLoop<double>;
  Setup& setup = request.setup;
  setup.option = request.choice("normalize");
  setup.memoryFloats = std::bit_ceil(static_cast<std::size_t>(setup.sampleRate / Loop::lowestHz) + Loop::taps + 2);
  setup.tailSeconds = 1 / max(request.inputs.at("freq").range.min, Loop::lowestHz);
}

inline std::vector<NodeType> describeString() {
  return {{
      .name = "string",
      .summary = "A string with every harmonic, to pluck, bow or leave to ring in sympathy.",
      .details = "After a unit impulse each harmonic starts at a level of about 1, as in `modes`, so soften a pluck "
                 "with `mallet` and `one_pole`. It can be bent and damped while it rings. A decay lasts at least five "
                 "cycles. Above about a tenth of the sample rate it dies sooner than `decay`, and above a fifth it "
                 "falls silent.",
      .example = R"("freq": 220, "decay": 0.5, "normalize": "peak")",
      .inputs = {audio("in", "What plucks or drives it."),
                 control("freq", 0, "The fundamental, from 8 Hz.").in("Hz").required().inVoice("note.freq"),
                 control("decay", 3, "Time for the fundamental to fall 60 dB.").in("s").within(notNegative),
                 control("damping", 1, "Divides `decay`.").within(notNegative),
                 control("tone", 2000, "A harmonic at f dies at a rate in proportion to 1 + (f / tone)^2.")
                     .in("Hz")
                     .within(notNegative)},
      .settings = {choice("normalize", {"none", "peak"},
                          "`peak` passes the fundamental at a gain of 1, for sustained input.")},
      .configure = configureString,
      .linearForm = stringForm,
      .fallsSilent = [](const std::vector<Range>& inputs,
                        const Setup&) { return inputs[3].max <= 0 ? std::optional(false) : std::nullopt; },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
