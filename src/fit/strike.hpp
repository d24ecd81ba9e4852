// Finds the strike in a recording, and the pitch in its modes.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fit/mode_fit.hpp"

namespace ringdown {

/// How much of a ringing sound is fitted unless the user says.
inline constexpr double usualFitSeconds = 4;

struct StrikeSpan {
  std::size_t start = 0;
  std::size_t frames = 0;
  double offset = 0;  ///< The recording's dc, which is no part of the object's sound.
  std::vector<std::string> warnings;
};

/// By default from the onset until the sound has fallen 60 dB, is struck again, or has lasted usualFitSeconds.
/// Throws Error when the span is silent, too short, or not a decaying strike.
StrikeSpan findStrike(std::span<const double> samples, double sampleRate, std::optional<double> startSeconds,
                      std::optional<double> seconds);

/// The lowest strong partial that rings, or the strike note that a bell's partials imply. There must be a mode.
double pitchOf(const std::vector<FittedMode>& modes);

}  // namespace ringdown
