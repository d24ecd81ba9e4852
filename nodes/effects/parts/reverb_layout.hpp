// The delay lines of a `reverb`: how long each is, and how they are joined.
#pragma once

#include "node/linear_form.hpp"
#include "node/setup.hpp"

namespace ringdown {

struct ReverbLayout {
  /// The lines of the feedback network come first. Then each side has a pre-delay and its diffusers.
  static constexpr int tankLines = 16;
  static constexpr int diffusers = 4;
  static constexpr int lineCount = tankLines + 2 * (1 + diffusers);
  static constexpr int predelays[2] = {tankLines, tankLines + 1 + diffusers};
  /// Memory before the first line, for the ReverbRoom.
  static constexpr int headerFloats = 1024;
  /// Spare memory before and after each line, so that a block can be read and written across its end.
  static constexpr int guardFloats = blockFrames;

  static constexpr float diffusion = 0.625F;
  /// The corner of the shelves that shorten the treble's decay, and of the low-pass at the input.
  static constexpr double shelfHz = 8000;
  /// A set bit inverts what the input sends into that line.
  static constexpr unsigned inputSigns = 0x6D38;
  /// The rows of the Hadamard matrix that make the outputs.
  static constexpr int leftRow = 6, rightRow = 11;

  struct Line {
    int start, length;  ///< In the voice's memory.
    float allPass;      ///< The coefficient that adds the fraction of a sample.
    double seconds;
    bool operator==(const Line&) const = default;
  };

  Line lines[lineCount];
  float shelfShare;
  int shortestLine;  ///< At most a block.

  bool operator==(const ReverbLayout&) const = default;
};

/// What one trip along each line of the tank leaves, with the matrix's scale, and the gain into the tank. The loss is
/// taken as sound enters a line: a short decay has a large input gain, which a longer one must not find stored there.
struct TankGains {
  float bass[ReverbLayout::tankLines];
  float trebleShare[ReverbLayout::tankLines];  ///< Of `bass`.
  float input;

  static TankGains of(double decaySeconds, double damping, const ReverbLayout& layout);
};

/// Also sets the memory and the tail in `setup`.
ReverbLayout layOutReverb(Setup& setup, double size, double predelaySeconds);

LinearForm reverbNetwork(const ReverbLayout& layout, const TankGains& gains, double mix);

}  // namespace ringdown
