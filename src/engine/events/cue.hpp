// What a plug-in's host says beside MIDI. Like a message, it acts at its own frame.
#pragma once

#include <cstdint>
#include <variant>

#include "engine/events/host_position.hpp"
#include "show/show.hpp"

namespace ringdown {

struct KnobMove {
  KnobId knob;
  double value = 0;
};

using Cue = std::variant<KnobMove, HostPosition>;

struct TimedCue {
  std::uint64_t frame = 0;  ///< Since the engine began.
  Cue cue;
};

}  // namespace ringdown
