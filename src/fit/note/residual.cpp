#include "fit/note/residual.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "fit/hearing/likeness.hpp"

namespace ringdown {
namespace {

constexpr double fullTurn = 2 * std::numbers::pi;
constexpr int hopsInWindow = 4;
/// Blackman's window, as the weights of e^(j 2 pi i n / size) for i from -2 to 2. Its main lobe is 3 bins each way.
constexpr std::array blackman{0.04, -0.25, 0.42, -0.25, 0.04};
/// Lower bins also hold a mode's mirror image, which the footprints leave out.
constexpr int lowestBin = 3;
/// Even under the floor a mode must not stick out.
constexpr double leastHeightDb = 6;
/// A mode's course ends after this many time constants.
constexpr double livedTimeConstants = 10;

std::size_t framesFor(const std::vector<TakeSamples>& takes, const ResidualGrid::Layout& layout) {
  int longest = 0;
  for (const TakeSamples& take : takes) longest = std::max(longest, static_cast<int>(take.size()));
  const int starts = std::min(longest - layout.windowSamples, samplesIn(layout.spanSeconds));
  return static_cast<std::size_t>(std::max(0, starts) / (layout.windowSamples / hopsInWindow)) + 1;
}

}  // namespace

ResidualGrid::ResidualGrid(const std::vector<TakeSamples>& takes, const Layout& layout)
    : size_(layout.windowSamples),
      frames_(framesFor(takes, layout)),
      shapes_(size_, layout.erbStep),
      bins_(static_cast<int>(shapes_.bins())),
      searchSize_(std::bit_ceil(std::max<std::size_t>(16, frames_ + frames_ / 6))),
      candidates_(bins_, {{}, -1}),
      isSearched_(bins_) {
  for (std::size_t frame = 0; frame < frames_; ++frame) {
    seconds_.push_back(static_cast<float>(static_cast<double>(frame) * size_ / hopsInWindow / hearingRate));
  }
  for (const TakeSamples& take : takes) takes_.push_back(cellsOf(take, layout));
}

ResidualGrid::Cells ResidualGrid::cellsOf(const TakeSamples& take, const Layout& layout) {
  const std::vector<float> zeros(startOf(bins_));
  Cells cells{zeros, zeros, zeros};
  std::vector<double> window(size_);
  for (int n = 0; n < size_; ++n) {
    const double angle = fullTurn * n / size_;
    window[n] = blackman[2] + 2 * (blackman[1] * std::cos(angle) + blackman[0] * std::cos(2 * angle));
  }
  std::vector<double> frame(size_);
  std::vector<Complex> bins(size_ / 2 + 1);
  std::vector<std::vector<float>> powers;
  float peak = 0;
  for (std::size_t start = 0; powers.size() < frames_ && start + size_ <= take.size(); start += size_ / hopsInWindow) {
    for (int n = 0; n < size_; ++n) frame[n] = window[n] * take[start + n] * 2 / size_;
    realSpectrum(frame, bins);
    for (int bin = 0; bin < bins_; ++bin) {
      cells.re[startOf(bin) + powers.size()] = static_cast<float>(bins[bin].real());
      cells.im[startOf(bin) + powers.size()] = static_cast<float>(bins[bin].imag());
    }
    shapes_.powersOf(bins, powers.emplace_back(shapes_.count()));
    peak = std::max(peak, *std::max_element(powers.back().begin(), powers.back().end()));
  }

  const double floor = peak * std::pow(10, -heardRangeDb / 10) + 1e-30;
  std::vector<float> values(shapes_.count());
  double total = 1e-30;
  for (std::size_t now = 0; now < powers.size(); ++now) {
    for (std::size_t band = 0; band < values.size(); ++band) {
      // Averaged a little, or the null of a beat would outweigh all else.
      const double around = powers[now > 0 ? now - 1 : now][band] + powers[std::min(now + 1, powers.size() - 1)][band];
      const double power = powers[now][band] / 2 + around / 4 + floor;
      const double heightDb = 10 * std::log10(power / floor);
      values[band] = static_cast<float>(std::max(heightDb, leastHeightDb) / power * floor);
      total += heightDb;
    }
    for (int bin = lowestBin; bin < bins_; ++bin) cells.weights[startOf(bin) + now] = shapes_.weightOf(bin, values);
  }
  const auto scale = static_cast<float>(powers.empty() ? 0 : layout.importance / total / floor);
  for (float& weight : cells.weights) weight *= scale;
  return cells;
}

Footprint ResidualGrid::footprintOf(Complex exponent) const {
  const double windowSeconds = size_ / hearingRate;
  const Complex u = exponent * windowSeconds;
  Footprint print{std::clamp(static_cast<int>(u.imag() / fullTurn) - 3, 0, bins_ - Footprint::width)};
  // Each term of the window gives the integral of an exponential: (e^u - 1) / (u - j 2 pi bin).
  std::array<Complex, Footprint::width + blackman.size() - 1> inverses;
  for (std::size_t i = 0; i < inverses.size(); ++i) {
    const Complex offset = u - Complex(0, fullTurn * (print.firstBin + static_cast<int>(i) - 2));
    inverses[i] = std::conj(offset) / std::norm(offset);
  }
  const Complex atEnd = std::exp(u);
  for (std::size_t bin = 0; bin < Footprint::width; ++bin) {
    Complex sum;
    Complex squares;
    for (std::size_t term = 0; term < blackman.size(); ++term) {
      sum += blackman[term] * inverses[bin + term];
      squares += blackman[term] * inverses[bin + term] * inverses[bin + term];
    }
    print.shape[bin] = (atEnd - 1.0) * sum;
    print.shapeSlope[bin] = (atEnd * sum - (atEnd - 1.0) * squares) * windowSeconds;
  }
  const Complex hop = u / static_cast<double>(hopsInWindow);
  const auto frames =
      static_cast<std::size_t>(std::min(static_cast<double>(frames_), 1 - livedTimeConstants / hop.real()));
  print.courseRe.resize(frames);
  print.courseIm.resize(frames);
  const Complex step = std::exp(hop);
  Complex value = 1;
  for (std::size_t frame = 0; frame < frames; ++frame, value *= step) {
    print.courseRe[frame] = static_cast<float>(value.real());
    print.courseIm[frame] = static_cast<float>(value.imag());
  }
  return print;
}

void ResidualGrid::addProducts(const Footprint& first, const Footprint& second, std::vector<ModeProducts>& sums) const {
  const int endBin = std::min(first.firstBin, second.firstBin) + Footprint::width;
  if (std::max(first.firstBin, second.firstBin) >= endBin) return;
  const std::size_t frames = std::min(first.courseRe.size(), second.courseRe.size());
  std::vector<float> both(2 * frames);
  float* re = both.data();
  float* im = re + frames;
#pragma omp simd
  for (std::size_t m = 0; m < frames; ++m) {
    re[m] = first.courseRe[m] * second.courseRe[m] + first.courseIm[m] * second.courseIm[m];
    im[m] = first.courseRe[m] * second.courseIm[m] - first.courseIm[m] * second.courseRe[m];
  }
  for (int bin = std::max(first.firstBin, second.firstBin); bin < endBin; ++bin) {
    const Complex a = std::conj(first.shape[bin - first.firstBin]);
    const Complex aSlope = std::conj(first.shapeSlope[bin - first.firstBin]);
    const Complex b = second.shape[bin - second.firstBin];
    const Complex bSlope = second.shapeSlope[bin - second.firstBin];
    for (std::size_t take = 0; take < takes_.size(); ++take) {
      const float* weights = &takes_[take].weights[startOf(bin)];
      float re0 = 0, im0 = 0, re1 = 0, im1 = 0, re2 = 0, im2 = 0;  // Moments in time.
#pragma omp simd reduction(+ : re0, im0, re1, im1, re2, im2)
      for (std::size_t m = 0; m < frames; ++m) {
        const float t = seconds_[m], x = weights[m] * re[m], y = weights[m] * im[m];
        re0 += x, im0 += y, re1 += x * t, im1 += y * t, re2 += x * t * t, im2 += y * t * t;
      }
      const Complex plain = b * Complex(re0, im0);
      const Complex sloped = bSlope * Complex(re0, im0) + b * Complex(re1, im1);
      sums[take][0][0] += a * plain;
      sums[take][0][1] += a * sloped;
      sums[take][1][0] += aSlope * plain + a * b * Complex(re1, im1);
      sums[take][1][1] += aSlope * sloped + a * (bSlope * Complex(re1, im1) + b * Complex(re2, im2));
    }
  }
}

void ResidualGrid::addCorrelations(const Footprint& mode, std::vector<std::array<Complex, 2>>& sums) const {
  const std::size_t frames = mode.courseRe.size();
  for (std::size_t take = 0; take < takes_.size(); ++take) {
    const Cells& cells = takes_[take];
    for (int i = 0; i < Footprint::width; ++i) {
      const std::size_t start = startOf(mode.firstBin + i);
      float re0 = 0, im0 = 0, re1 = 0, im1 = 0;
#pragma omp simd reduction(+ : re0, im0, re1, im1)
      for (std::size_t m = 0; m < frames; ++m) {
        const float re = cells.re[start + m], im = cells.im[start + m], weight = cells.weights[start + m];
        const float x = weight * (mode.courseRe[m] * re + mode.courseIm[m] * im);
        const float y = weight * (mode.courseRe[m] * im - mode.courseIm[m] * re);
        re0 += x, im0 += y, re1 += x * seconds_[m], im1 += y * seconds_[m];
      }
      sums[take][0] += std::conj(mode.shape[i]) * Complex(re0, im0);
      sums[take][1] += std::conj(mode.shapeSlope[i]) * Complex(re0, im0) + std::conj(mode.shape[i]) * Complex(re1, im1);
    }
  }
}

void ResidualGrid::add(const SharedMode& mode, double sign) {
  const Footprint print = footprintOf(mode.exponent);
  const std::size_t frames = print.courseRe.size();
  for (int i = 0; i < Footprint::width; ++i) {
    const int bin = print.firstBin + i;
    for (std::size_t take = 0; take < takes_.size(); ++take) {
      const std::complex<float> gain(sign * mode.gains[take] * print.shape[i]);
      const float gainRe = gain.real(), gainIm = gain.imag();
      float* re = &takes_[take].re[startOf(bin)];
      float* im = &takes_[take].im[startOf(bin)];
#pragma omp simd
      for (std::size_t m = 0; m < frames; ++m) {
        re[m] += gainRe * print.courseRe[m] - gainIm * print.courseIm[m];
        im[m] += gainRe * print.courseIm[m] + gainIm * print.courseRe[m];
      }
    }
    candidates_[bin].worth = -1;
    isSearched_[bin] = false;
  }
}

double ResidualGrid::energyIn(int bin) const {
  float energy = 0;
  for (const Cells& cells : takes_) {
    const std::size_t start = startOf(bin);
#pragma omp simd reduction(+ : energy)
    for (std::size_t m = start; m < start + frames_; ++m) {
      energy += cells.weights[m] * (cells.re[m] * cells.re[m] + cells.im[m] * cells.im[m]);
    }
  }
  return energy;
}

/// For each of a few dampings, a transform along the frames tries every frequency within the bin.
ResidualGrid::Candidate ResidualGrid::searched(int bin) {
  const double hopSeconds = size_ / hearingRate / hopsInWindow;
  const int reach = static_cast<int>(searchSize_) / hopsInWindow / 2;
  const int centre = bin * 2 * reach;
  std::vector<Complex> course(searchSize_), spectrum(searchSize_);
  Candidate best;
  for (double damping = 1 / static_cast<double>(frames_); damping < 0.8; damping *= 3) {
    std::vector<double> worths(2 * reach + 1);
    const double fall = std::exp(-damping);
    const auto frames = std::min(frames_, static_cast<std::size_t>(livedTimeConstants / damping));
    for (const Cells& cells : takes_) {
      double level = 1;
      double norm = 1e-30;
      std::fill(course.begin(), course.end(), Complex{});
      for (std::size_t m = 0, cell = startOf(bin); m < frames; ++m, ++cell, level *= fall) {
        course[m] = Complex(cells.re[cell], cells.im[cell]) * (cells.weights[cell] * level);
        norm += cells.weights[cell] * level * level;
      }
      complexSpectrum(course, spectrum);
      for (int i = -reach; i <= reach; ++i) {
        worths[i + reach] += std::norm(spectrum[static_cast<std::size_t>(centre + i) % searchSize_]) / norm;
      }
    }
    const auto top = std::max_element(worths.begin(), worths.end());
    const double turns =
        static_cast<double>(centre + (top - worths.begin()) - reach) / static_cast<double>(searchSize_);
    if (*top > best.worth) best = {Complex(-damping, fullTurn * turns) / hopSeconds, *top};
  }
  return best;
}

std::optional<ResidualGrid::Candidate> ResidualGrid::bestCandidate(double least) {
  for (int bin = 0; bin < bins_; ++bin) {
    if (candidates_[bin].worth < 0) candidates_[bin].worth = energyIn(bin);
  }
  while (true) {
    const auto best =
        std::max_element(candidates_.begin(), candidates_.end(), [](auto& a, auto& b) { return a.worth < b.worth; });
    const auto bin = static_cast<int>(best - candidates_.begin());
    if (!(best->worth > least)) return std::nullopt;
    if (isSearched_[bin]) return *best;
    *best = searched(bin);
    isSearched_[bin] = true;
  }
}

}  // namespace ringdown
