// Finds the strike in a recording.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace ringdown {

/// How much of a ringing sound is fitted unless the user says.
inline constexpr double usualFitSeconds = 4;

struct StrikeSpan {
  std::size_t start = 0;
  std::size_t frames = 0;
  std::size_t ownFrames = 0;  ///< From the start until the recording ends, or is struck again.
  bool swells = false;        ///< Or holds its level before it fades.
  double offset = 0;          ///< The recording's dc, which is no part of the object's sound.
  std::vector<std::string> warnings;
};

/// By default from the onset until the sound has fallen 60 dB, is struck again, or has lasted usualFitSeconds.
/// Throws Error when the span is silent, too short, or not a decaying strike.
StrikeSpan findStrike(std::span<const double> samples, double sampleRate, std::optional<double> startSeconds,
                      std::optional<double> seconds);

}  // namespace ringdown
