#pragma once

#include <fmt/format.h>

#include <vector>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

namespace ringdown::test {

using Frames = std::vector<int>;

/// Where the sound steps up from 0.
inline Frames onsetsIn(SampleView sound) {
  Frames onsets;
  for (std::size_t frame = 0; frame < sound.size(); ++frame) {
    if (sound[frame] != 0 && (frame == 0 || sound[frame - 1] == 0)) onsets.push_back(static_cast<int>(frame));
  }
  return onsets;
}

/// The level at each of those.
inline std::vector<int> stepsIn(SampleView sound) {
  std::vector<int> levels;
  for (const int frame : onsetsIn(sound)) levels.push_back(static_cast<int>(std::lround(sound[frame])));
  return levels;
}

inline void sendAt(Player& player, int frame, int status, int input = 1) {
  player.engine.handle({static_cast<std::uint8_t>(status)}, input, frame);
}

inline void sendTicks(Player& player, int first, int count, int period, int input = 1) {
  for (int tick = 0; tick < count; ++tick) sendAt(player, first + tick * period, 0xF8, input);
}

/// Left: one more than the step, at each tick. Right: the tempo.
inline std::string clockPatch(const std::string& keys = "", const std::string& top = "") {
  return "{" + top + R"("nodes": {"c": {"type": "clock", "steps": 1000)" + keys +
         R"(}}, "out": ["c.trigger * (c.step + 1) * 1", "tempo.bpm"]})";
}

}  // namespace ringdown::test
