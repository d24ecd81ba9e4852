#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/controls/input_names.hpp"
#include "show/load.hpp"
#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"
#include "support/scratch.hpp"

namespace ringdown::test {

/// Small patches whose level tells what they were given.
class BandFiles : public Scratch {
 public:
  BandFiles() {
    write("keys.json", R"({"params": {"gain": {"value": 1, "min": 0, "max": 127}},
      "voice": {"out": "gain * note.gate * note.key"}})");
    write("hundreds.json", R"({"voice": {"out": "100 * note.gate * note.key"}})");
    write("touch.json", R"({"voice": {"out": "127 * note.gate * note.velocity"}})");
    write("pitch.json", R"({"voice": {"out": "note.gate * note.freq"}})");
    write("volume.json",
          R"({"params": {"gain": {"value": 1, "min": 0, "max": 1}}, "voice": {"out": "gain * note.gate * midi.cc7"}})");
    write("wheel.json", R"({"params": {"depth": {"value": 0, "min": 0, "max": 127, "cc": 1},
      "tone": {"value": 64, "min": 0, "max": 127, "cc": 74}}, "out": ["depth", "tone"]})");
    write("tone.json", R"({"voice": {"nodes": {"osc": {"type": "sine"},
      "env": {"type": "adsr", "attack": 0.01, "sustain": 1, "release": 0.05}}, "out": "0.2 * osc * env"}})");
    write(
        "double.json",
        R"({"params": {"gain": {"value": 2, "min": 0, "max": 4}}, "out": ["gain * input.left", "gain * input.right"]})");
    write("square.json", R"({"out": "input * input"})");
    write("late.json", R"({"nodes": {"d": {"type": "delay", "in": "input", "time": 0.3}}, "out": "d"})");
  }

  std::shared_ptr<const Show> show(const std::string& json) const {
    return loadShow({{write("show.json", json)}}, 48000).show;
  }
};

/// A show played from three ports, and from input 4, which is no device.
class Band : public BandFiles, public Player {
 public:
  static constexpr int upper = 1, lower = 2, pedals = 3;

  explicit Band(const std::string& json, Limiting limiting = Limiting::off)
      : Player(show(json), {.limiting = limiting, .inputs = namedInputs()}) {}

  bool editShow(const std::string& json) { return engine.replace(show(json)); }

  /// The left level, once every fade is over.
  float after(const std::string& messages, int input = upper) {
    send(messages, input);
    return levelAfter(0.04);
  }

 private:
  static std::shared_ptr<InputNames> namedInputs() {
    auto names = std::make_shared<InputNames>();
    names->name(upper, "Stage 49 MIDI 1");
    names->name(lower, "Hammer 88");
    names->name(pedals, "Pedal unit");
    return names;
  }
};

inline std::string oneSong(const std::string& parts, const std::string& more = "") {
  return R"({"songs": [{"name": "one", "parts": [)" + parts + "]}]" + more + "}";
}

}  // namespace ringdown::test
