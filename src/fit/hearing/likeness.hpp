// How far apart two notes sound. It ignores gain, phase and what comes before the onset, and hardly sees pitch.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "fit/hearing/bands.hpp"

namespace ringdown {

/// What lies further under a note's peak than this is not compared.
inline constexpr double heardRangeDb = 60;

struct Spectrogram {
  std::size_t bands = 0;
  std::vector<float> levelsDb;  ///< One frame after another, four to a window.
};

/// From the first sample that reaches a tenth of the peak.
std::span<const float> fromOnset(std::span<const float> note);

Spectrogram spectrogramOf(std::span<const float> sound, const Resolution& resolution);

/// The mean difference of their spectrograms, weighted by level, at the gain that suits them best. The attack and the
/// ring count alike. Both notes are at hearingRate.
double distanceDb(std::span<const float> real, std::span<const float> other);

}  // namespace ringdown
