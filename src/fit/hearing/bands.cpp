#include "fit/hearing/bands.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ringdown {
namespace {

constexpr double lowestBandHz = 40;
constexpr double highestBandHz = 15000;
constexpr double rumbleHz = 150;

// Glasberg and Moore's scale.
double erbOf(double hz) { return 21.4 * std::log10(1 + 0.00437 * hz); }

}  // namespace

BandShapes::BandShapes(int transformSize, double erbStep)
    : count_(static_cast<std::size_t>(std::ceil((erbOf(highestBandHz) - erbOf(lowestBandHz)) / erbStep))) {
  for (int bin = 0;; ++bin) {
    const double hz = bin * hearingRate / transformSize;
    const double place = (erbOf(hz) - erbOf(lowestBandHz)) / erbStep;
    if (place >= static_cast<double>(count_)) break;
    const double band = std::clamp(std::floor(place), 0.0, static_cast<double>(count_) - 2);
    const auto share = [&](double centre) {
      return static_cast<float>(std::max(0.0, 1 - std::abs(place - centre)) * hz * hz /
                                (hz * hz + rumbleHz * rumbleHz));
    };
    shares_.push_back({static_cast<std::size_t>(band), share(band), share(band + 1)});
  }
}

void BandShapes::powersOf(std::span<const Complex> bins, std::span<float> powers) const {
  std::fill_n(powers.begin(), count_, 0.F);
  for (std::size_t bin = 0; bin < shares_.size();) {
    const std::size_t band = shares_[bin].band;
    float lower = 0;
    float upper = 0;
    for (; bin < shares_.size() && shares_[bin].band == band; ++bin) {
      const auto power = static_cast<float>(std::norm(bins[bin]));
      lower += shares_[bin].lower * power;
      upper += shares_[bin].upper * power;
    }
    powers[band] += lower;
    powers[band + 1] += upper;
  }
}

BandMeter::BandMeter(const Resolution& resolution, int transformSize)
    : shapes_(transformSize, resolution.erbStep),
      window_(samplesIn(resolution.windowSeconds)),
      frame_(transformSize),
      bins_(transformSize / 2 + 1) {
  const auto length = static_cast<double>(window_.size());
  for (std::size_t n = 0; n < window_.size(); ++n) {
    const double hann = std::pow(std::sin(std::numbers::pi * static_cast<double>(n) / (length - 1)), 2);
    window_[n] = hann / std::sqrt(length * transformSize);
  }
}

void BandMeter::measure(std::span<const float> sound, int centre, std::span<float> powers) {
  const int start = centre - static_cast<int>(window_.size() / 2);
  const int end = std::min(static_cast<int>(window_.size()), static_cast<int>(sound.size()) - start);
  std::fill(frame_.begin(), frame_.end(), 0.0);
#pragma omp simd
  for (int n = std::max(0, -start); n < end; ++n) frame_[n] = window_[n] * sound[start + n];
  realSpectrum(frame_, bins_);
  shapes_.powersOf(bins_, powers);
}

void BandMeter::addSlopes(std::span<const float> powerSlopes, int centre, std::span<float> sampleSlopes) {
  for (std::size_t bin = 0; bin < shapes_.bins(); ++bin) bins_[bin] *= shapes_.weightOf(bin, powerSlopes);
  std::fill(bins_.begin() + static_cast<std::ptrdiff_t>(shapes_.bins()), bins_.end(), Complex{});
  realSamples(bins_, frame_);
  const int start = centre - static_cast<int>(window_.size() / 2);
  const int end = std::min(static_cast<int>(window_.size()), static_cast<int>(sampleSlopes.size()) - start);
#pragma omp simd
  for (int n = std::max(0, -start); n < end; ++n) sampleSlopes[start + n] += static_cast<float>(window_[n] * frame_[n]);
}

}  // namespace ringdown
