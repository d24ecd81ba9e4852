// The delay lines of a `reverb`: how long each is, and how they are joined.
#pragma once

#include "node/node_type.hpp"

namespace ringdown {

struct ReverbLayout {
  /// The lines of the feedback network come first. Then each side has a pre-delay and its diffusers.
  static constexpr int tankLines = 16;
  static constexpr int diffusers = 4;
  static constexpr int lines = tankLines + 2 * (1 + diffusers);
  static constexpr int predelays[2] = {tankLines, tankLines + 1 + diffusers};

  /// The table has a row for each line, then the shelves' coefficient and the shortest line's length.
  enum Column { start, wholeSamples, allPass, seconds, columns };
  static constexpr int shelfShareCell = lines * columns;
  static constexpr int shortestCell = shelfShareCell + 1;
  /// Memory before the first line, for the kernel's own use.
  static constexpr int headerFloats = 128;

  static constexpr float diffusion = 0.625F;
  /// The corner of the shelves that shorten the treble's decay, and of the low-pass at the input.
  static constexpr double shelfHz = 8000;
  /// A set bit inverts what the input sends into that line.
  static constexpr unsigned inputSigns = 0x6D38;
  /// The rows of the Hadamard matrix that the outputs listen to.
  static constexpr int leftRow = 6, rightRow = 11;
};

/// Sets the table, the memory and the tail from the settings `size` and `predelay`.
void configureReverb(NodeRequest& request);

}  // namespace ringdown
