#include "fit/hearing/likeness.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace ringdown {
namespace {

float highestOf(const Spectrogram& picture) {
  return *std::max_element(picture.levelsDb.begin(), picture.levelsDb.end());
}

double gapDb(const Spectrogram& real, const Spectrogram& other, double gainDb) {
  const double floor = std::max<double>(highestOf(real), highestOf(other) + gainDb) - heardRangeDb;
  double sum = 0;
  double weights = 0;
  for (std::size_t cell = 0; cell < real.levelsDb.size(); ++cell) {
    const double a = std::max(real.levelsDb[cell] - floor, 0.0);
    const double b = std::max(other.levelsDb[cell] + gainDb - floor, 0.0);
    sum += std::abs(a - b) * std::max(a, b);
    weights += std::max(a, b);
  }
  return sum / weights;
}

}  // namespace

std::span<const float> fromOnset(std::span<const float> note) {
  float peak = 0;
  for (const float sample : note) peak = std::max(peak, std::abs(sample));
  return {std::find_if(note.begin(), note.end(), [&](float sample) { return std::abs(sample) >= 0.1F * peak; }),
          note.end()};
}

Spectrogram spectrogramOf(std::span<const float> sound, const Resolution& resolution) {
  // Zero-padding gives even the narrowest bands a bin.
  const auto padded = static_cast<unsigned>(samplesIn(std::max(resolution.windowSeconds, 0.04)));
  BandMeter meter(resolution, static_cast<int>(std::bit_ceil(padded)));
  Spectrogram picture{meter.shapes().count()};
  std::vector<float> powers(picture.bands);
  const double hop = resolution.windowSeconds / 4;
  for (int frame = 0; frame == 0 || (frame + 2) * hop < resolution.spanSeconds; ++frame) {
    meter.measure(sound, samplesIn(frame * hop), powers);
    for (const float power : powers) picture.levelsDb.push_back(10 * std::log10(power + 1e-30F));
  }
  return picture;
}

double distanceDb(std::span<const float> real, std::span<const float> other) {
  real = fromOnset(real);
  other = fromOnset(other);
  const auto picturesAt = [&](Resolution resolution) {
    resolution.spanSeconds = std::min(resolution.spanSeconds, static_cast<double>(real.size()) / hearingRate);
    return std::array{spectrogramOf(real, resolution), spectrogramOf(other, resolution)};
  };
  const auto attack = picturesAt(attackResolution);
  const auto ring = picturesAt(ringResolution);
  double bestGainDb = highestOf(ring[0]) - highestOf(ring[1]);
  double least = 1e9;
  for (const auto& [steps, stepDb] : {std::pair{9, 2.0}, {4, 0.25}}) {
    const double centreDb = bestGainDb;
    for (int step = -steps; step <= steps; ++step) {
      const double gainDb = centreDb + step * stepDb;
      const double distance = (gapDb(attack[0], attack[1], gainDb) + gapDb(ring[0], ring[1], gainDb)) / 2;
      if (distance < least) bestGainDb = gainDb;
      least = std::min(least, distance);
    }
  }
  return least;
}

}  // namespace ringdown
