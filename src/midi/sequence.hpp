#pragma once

#include <vector>

#include "midi/message.hpp"

namespace ringdown {

struct TimedMessage {
  double seconds = 0;
  MidiMessage message;
};

/// Something to play, such as a MIDI file.
struct Sequence {
  std::vector<TimedMessage> messages;  ///< In order of time.
  double seconds = 0;                  ///< To the last event of any kind.
};

}  // namespace ringdown
