// What the modes so far leave of a key's takes, as complex spectrograms at three resolutions. There a mode covers only
// a few bins, and each cell can be weighted by how loud its band is, so that the error counts as the ear counts it.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "fit/hearing/bands.hpp"
#include "fit/note/shared_modes.hpp"

namespace ringdown {

/// A mode of gain 1 in one spectrogram: a shape across the bins, times a course through the frames.
struct Footprint {
  static constexpr int width = 8;

  int firstBin = 0;
  std::array<Complex, width> shape;
  std::array<Complex, width> shapeSlope;  ///< Against the exponent.
  std::vector<float> courseRe, courseIm;  ///< They end when the mode has died.
};

/// Weighted inner products of two modes and their slopes against their exponents: [first is a slope][second is].
using ModeProducts = std::array<std::array<Complex, 2>, 2>;

class ResidualGrid {
 public:
  struct Layout {
    int windowSamples;
    double spanSeconds;
    double erbStep;
    double importance;  ///< The weighted energy that each take starts with.
  };
  struct Candidate {
    Complex exponent;
    double worth = 0;  ///< Roughly the energy that it would remove.
  };

  ResidualGrid(const std::vector<TakeSamples>& takes, const Layout& layout);

  Footprint footprintOf(Complex exponent) const;
  /// Adds these to `sums`, which has an entry for each take.
  void addProducts(const Footprint& first, const Footprint& second, std::vector<ModeProducts>& sums) const;
  /// Likewise, of a mode and of its slope with the residual.
  void addCorrelations(const Footprint& mode, std::vector<std::array<Complex, 2>>& sums) const;
  /// Adds the mode to the residual, with `sign` times its gains.
  void add(const SharedMode& mode, double sign);

  /// The single mode that matches the residual best, if it is worth more than `least`.
  std::optional<Candidate> bestCandidate(double least);

 private:
  /// One bin's frames after another's.
  struct Cells {
    std::vector<float> re, im, weights;
  };

  Cells cellsOf(const TakeSamples& take, const Layout& layout);
  double energyIn(int bin) const;
  Candidate searched(int bin);
  std::size_t startOf(int bin) const { return static_cast<std::size_t>(bin) * frames_; }

  int size_;
  std::size_t frames_;
  BandShapes shapes_;
  int bins_;
  std::vector<float> seconds_;  ///< When each frame starts.
  std::vector<Cells> takes_;
  std::size_t searchSize_;
  /// Until a bin is searched, its worth is a bound: its energy, or negative while even that is not known.
  std::vector<Candidate> candidates_;
  std::vector<bool> isSearched_;
};

}  // namespace ringdown
