// A sound's power in the ear's bands, frame by frame.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// Notes are compared and fitted at this rate.
inline constexpr double hearingRate = 44100;

inline int samplesIn(double seconds) { return static_cast<int>(std::lround(seconds * hearingRate)); }

/// Overlapping triangles on the ERB scale, from 40 Hz to 15 kHz. Rumble is discounted.
class BandShapes {
 public:
  BandShapes(int transformSize, double erbStep);

  std::size_t count() const { return count_; }
  /// The bins from this one on are in no band.
  std::size_t bins() const { return shares_.size(); }

  void powersOf(std::span<const Complex> bins, std::span<float> powers) const;
  /// What a bin counts for, when each band's power counts for its value.
  float weightOf(std::size_t bin, std::span<const float> values) const {
    const Share& share = shares_[bin];
    return share.lower * values[share.band] + share.upper * values[share.band + 1];
  }

 private:
  struct Share {
    std::size_t band;
    float lower, upper;  ///< In that band and the next.
  };

  std::size_t count_;
  std::vector<Share> shares_;
};

/// One way to look at a note.
struct Resolution {
  double windowSeconds;
  double spanSeconds;
  double erbStep;
};

inline constexpr Resolution attackResolution{0.012, 0.25, 1};
inline constexpr Resolution ringResolution{0.092, 3, 0.5};

/// Measures one frame at a time, under a Hann window. Samples outside the sound count as silence.
class BandMeter {
 public:
  BandMeter(const Resolution& resolution, int transformSize);

  const BandShapes& shapes() const { return shapes_; }
  void measure(std::span<const float> sound, int centre, std::span<float> powers);
  /// Given a cost's slope against each power that was last measured, adds its slope against each sample.
  void addSlopes(std::span<const float> powerSlopes, int centre, std::span<float> sampleSlopes);

 private:
  BandShapes shapes_;
  std::vector<double> window_, frame_;
  std::vector<Complex> bins_;
};

}  // namespace ringdown
