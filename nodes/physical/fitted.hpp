#pragma once

#include "node/node.hpp"
#include "nodes/physical/parts/fitted_tables.hpp"
#include "nodes/physical/parts/fitted_voice.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The voices run one after another. fitted_keys.cpp finds a strike's modes, and fitted_voice.hpp rings them.
template <Lanes V>
struct Fitted {
  static constexpr About about{
      .name = "fitted",
      .summary = "A struck or plucked instrument at any pitch and velocity, from the modes of a few of its notes.",
      .details =
          "`ringdown fit` writes its tables; see [Fitting](fitting.md#the-fitted-node). `freq`, `damping` and `damper` "
          "are followed every 32 samples, and the other inputs are read at the strike. A second strike adds to what "
          "still rings.",
      .example =
          R"("freq": 330, "notes": [[60, 0.002, 100]], "partials": [[60, 262, 2, -12, 0], [60, 525, 1, -18, 1]])",
      .ending = Ending::followsGate,
      .wantsWideVectors = true,
  };
  template <class T>
  struct Inputs {
    T trigger = signal("trigger", 1, "Strikes on rising above 0.").inVoice("note.trigger").as(Meaning::gate);
    T freq = control("freq", 440, "The pitch. At the strike, it also chooses the notes to blend.")
                 .in("Hz")
                 .within({1, 100000})
                 .required()
                 .inVoice("note.freq");
    T velocity = signal("velocity", 0.8, "Chooses among the notes' velocities, 1 being 127.")
                     .within({0, 1})
                     .inVoice("note.velocity")
                     .readAtTrigger();
    T strength = signal("strength", 1, "The strike's gain.").readAtTrigger();
    T brightness = signal("brightness", 0, "Tilts the partials by 6 dB per octave for each unit, at the same loudness.")
                       .within({-4, 4})
                       .readAtTrigger();
    T unison = signal("unison", 1, "Multiplies the spread of each partial's modes, and so the speed of its beats.")
                   .within({0, 8})
                   .readAtTrigger();
    T thump = signal("thump", 1, "The gain of the modes in `knock`.").within({0, 8}).readAtTrigger();
    T damping = control("damping", 1, "Divides every decay.").within({0.01, 1000});
    T damper = control("damper", 0, "A further loss. Each partial takes it times the root of its ratio.")
                   .in("dB/s")
                   .within({0, 100000});
  };
  struct Settings {
    using Kind = SettingSpec::Kind;

    List notes{"notes", Kind::table, 128,
               "Rows of a key, the seconds in which it fades in, and its rising velocities."};
    List partials{
        "partials", Kind::table, 32768,
        "Rows of a key, a mode's frequency in Hz and its decay, and for each of the key's velocities its level "
        "in dB and its phase. A key can have 256 modes in all."};
    List knock{"knock", Kind::table, 32768, "Likewise, for modes that keep their frequency whatever the pitch."};
  };
  struct Config {
    std::shared_ptr<const FittedKeys> shared;
    const FittedKeys* keys;  ///< The same, since a kernel may call nothing of the standard library.

    bool operator==(const Config& other) const { return *keys == *other.keys; }
  };

  V lastTrigger;
  PerLane<V> ringing;  ///< While this is 0, the voice's memory means nothing.

  void process(const Frames<Fitted>& frames) {
    const bool mayStrike = frames.in.trigger.mayRise(lastTrigger);
    bool sounds = mayStrike;
    for (int lane = 0; lane < frames.pass.voices; ++lane) sounds |= ringing[lane] != 0;
    if (sounds) {
      alignas(V) float triggers[widthOf<V>];
      store(triggers, lastTrigger);
      const Writer<V> out = frames.laneWriter({frames.call.outputs[0]});
      for (int lane = 0; lane < frames.pass.voices; ++lane) playVoice(frames, lane, mayStrike, triggers[lane], out);
    } else {
      frames.hold(0);
    }
    lastTrigger = frames.reader(frames.in.trigger)[frames.count() - 1];
  }

  void playVoice(const Frames<Fitted>& frames, int lane, bool mayStrike, double trigger, Writer<V> out) {
    auto& voice = *reinterpret_cast<FittedVoice*>(frames.memory(lane));
    if (ringing[lane] == 0) voice.clear();
    const Reader<V> triggers = frames.reader(frames.in.trigger);
    for (int start = 0, end = 0; start < frames.count(); start = end) {
      const Inputs<float> x = frames.inLane(lane, start);
      if (rises<double>(trigger, x.trigger)) {
        const auto key = static_cast<float>(69 + 12 * log2(x.freq / 440.0));
        voice.strike(*frames.config().keys, {key, x.velocity * 127, x.strength, x.brightness, x.unison, x.thump},
                     frames.rate());
      }
      trigger = x.trigger;
      for (end = mayStrike ? start + 1 : frames.count(); end < frames.count(); ++end) {
        if (rises<double>(trigger, triggers.lane(end, lane))) break;
        trigger = triggers.lane(end, lane);
      }
      Floats block[blockFrames / laneCount] = {};
      if (voice.isRinging()) voice.ring({x.freq, x.damping, x.damper}, frames.rate(), block, end - start);
      for (int frame = start; frame < end; ++frame)
        out.lane(frame, lane) = reinterpret_cast<float*>(block)[frame - start];
    }
    ringing[lane] = voice.isRinging() ? 1 : 0;
  }

  static auto fallsSilent(const Inputs<Range>& x) { return silentIf(x.trigger.isPoint()); }

  static Config configure(NodeRequest& request, const Settings& s) {
    std::shared_ptr<const FittedKeys> keys = fittedKeysFrom(request, s.notes, s.partials, s.knock);
    request.setup.memoryFloats = sizeof(FittedVoice) / sizeof(float);
    return {keys, keys.get()};
  }
};

}  // namespace ringdown::RINGDOWN_ISA
