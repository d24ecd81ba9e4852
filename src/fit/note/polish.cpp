#include "fit/note/polish.hpp"

#include <algorithm>
#include <cmath>

#include "fit/hearing/likeness.hpp"
#include "fit/note/ringing.hpp"

namespace ringdown {
namespace {

/// How far each step goes, as the natural logarithm of a gain. It shrinks toward the end.
constexpr double fullPace = 0.06;

/// A smooth form of distanceDb() at one resolution, against one take.
class BandCost {
 public:
  BandCost(const TakeSamples& take, const Resolution& resolution, int transformSize)
      : meter_(resolution, transformSize) {
    const double hop = resolution.windowSeconds / 4;
    const double end = std::min(resolution.spanSeconds, static_cast<double>(take.size()) / hearingRate) - 2 * hop;
    float peak = 0;
    // Later frames change slowly, so fewer stand for them.
    for (double at = 0, hops = 1; at < end; at += hops * hop, hops = at < 0.4 ? 1 : at < 3 ? 2 : 4) {
      Frame& frame = frames_.emplace_back(Frame{samplesIn(at), static_cast<float>(std::min(hops, 2.0))});
      frame.heightsDb.resize(meter_.shapes().count());
      meter_.measure(take, frame.centre, frame.heightsDb);
      peak = std::max(peak, *std::max_element(frame.heightsDb.begin(), frame.heightsDb.end()));
    }
    floor_ = peak * static_cast<float>(std::pow(10, -(heardRangeDb + 3) / 10)) + 1e-30F;
    for (Frame& frame : frames_) {
      for (float& height : frame.heightsDb) total_ += frame.weight * (height = heightDbOf(height));
    }
  }

  /// Adds the cost's slope against each sample.
  void addSlopes(std::span<const float> sound, std::span<float> slopes) {
    std::vector<float> values(meter_.shapes().count());
    for (const Frame& frame : frames_) {
      meter_.measure(sound, frame.centre, values);
      for (std::size_t band = 0; band < values.size(); ++band) {
        const float height = heightDbOf(values[band]);
        const float error = height - frame.heightsDb[band];
        const float pull = error / std::sqrt(error * error + 1);
        values[band] = frame.weight / total_ * std::max(height, frame.heightsDb[band]) * pull / (values[band] + floor_);
      }
      meter_.addSlopes(values, frame.centre, slopes);
    }
  }

 private:
  struct Frame {
    int centre;
    float weight;
    std::vector<float> heightsDb;
  };

  float heightDbOf(float power) const { return 10 * std::log10(1 + power / floor_); }

  BandMeter meter_;
  std::vector<Frame> frames_;
  float floor_ = 0;
  float total_ = 1e-9F;
};

/// Adam's rule: each step is about 1 long while the slopes agree, however steep they are.
class Descent {
 public:
  Complex step(Complex slope) {
    constexpr double keep = 0.8, keepSquare = 0.95;
    ++steps_;
    mean_ = keep * mean_ + (1 - keep) * slope;
    square_ = keepSquare * square_ + (1 - keepSquare) * std::norm(slope);
    return -mean_ / (1 - std::pow(keep, steps_)) / std::sqrt(square_ / (1 - std::pow(keepSquare, steps_)) + 1e-60);
  }

 private:
  Complex mean_;
  double square_ = 0;
  int steps_ = 0;
};

class Polisher {
 public:
  Polisher(const std::vector<SharedMode>& modes, const std::vector<TakeSamples>& takes, const ExponentLimits& limits)
      : result_{modes, 0.002}, takes_(takes), limits_(limits), descents_(modes.size()) {
    for (const TakeSamples& take : takes) {
      costs_.emplace_back(take, attackResolution, 1024);
      costs_.emplace_back(take, Resolution{ringResolution.windowSeconds, 10, ringResolution.erbStep}, 4096);
    }
    for (ModeDescents& each : descents_) each.gains.resize(takes.size());
  }

  PolishedModes run() {
    constexpr int steps = 50;
    for (int step = 0; step < steps; ++step) {
      descend(fullPace * std::min((step + 1) / 5.0, 1.05 - static_cast<double>(step) / steps));
    }
    return result_;
  }

 private:
  struct ModeDescents {
    Descent exponent, allGains;
    std::vector<Descent> gains;
  };

  /// The cost's slopes against the samples of the modes' plain sum. Adds that against the logarithm of the attack.
  std::vector<float> sampleSlopes(std::size_t take, std::vector<float> sound, double& attackSlope) {
    const double attack = result_.attackSeconds * hearingRate;
    const std::vector<float> start(sound.begin(), sound.begin() + static_cast<int>(attack));
    fadeIn(sound, result_.attackSeconds);
    std::vector<float> slopes(sound.size());
    costs_[2 * take].addSlopes(sound, slopes);
    costs_[2 * take + 1].addSlopes(sound, slopes);
    for (std::size_t n = 0; n < start.size(); ++n) {
      const double part = static_cast<double>(n + 1) / attack;
      attackSlope -= slopes[n] * start[n] * 6 * part * part * (1 - part);
    }
    fadeIn(slopes, result_.attackSeconds);
    return slopes;
  }

  void descend(double pace) {
    std::vector<SharedMode>& modes = result_.modes;
    std::vector<Complex> exponents;
    exponents.reserve(modes.size());
    for (const SharedMode& mode : modes) exponents.push_back(mode.exponent);
    const Ringing ringing(exponents);
    std::vector<Complex> exponentSlopes(modes.size()), gainSlopes(modes.size());
    double attackSlope = 0;
    for (std::size_t take = 0; take < takes_.size(); ++take) {
      std::vector<Complex> gains;
      gains.reserve(modes.size());
      for (const SharedMode& mode : modes) gains.push_back(mode.gains[take]);
      constexpr double silence = 3e-5;
      const std::size_t samples = takes_[take].size() / Ringing::stride * Ringing::stride;
      const std::vector<float> slopes = sampleSlopes(take, ringing.sound(gains, samples, silence), attackSlope);
      const auto correlations = ringing.correlations(slopes, gains, silence);
      for (std::size_t i = 0; i < modes.size(); ++i) {
        // Gains move by their logarithm: level and phase.
        const Complex slope = std::conj(gains[i] * correlations[i].plain);
        gainSlopes[i] += slope;
        exponentSlopes[i] += std::conj(gains[i] * correlations[i].moment);
        modes[i].gains[take] *= std::exp(pace * 0.5 * descents_[i].gains[take].step(slope));
      }
    }
    for (std::size_t i = 0; i < modes.size(); ++i) {
      const Complex move = 0.5 * pace * (modes[i].damping() + 0.3) * descents_[i].exponent.step(exponentSlopes[i]);
      modes[i].exponent = limits_.nearestTo(modes[i].exponent + move, modes[i].isKnock);
      const Complex change = std::exp(pace * descents_[i].allGains.step(gainSlopes[i]));
      for (Complex& gain : modes[i].gains) gain *= change;
    }
    result_.attackSeconds *= std::exp(2 * pace * attackDescent_.step(attackSlope).real());
    result_.attackSeconds = std::clamp(result_.attackSeconds, 0.0003, 0.01);
  }

  PolishedModes result_;
  const std::vector<TakeSamples>& takes_;
  ExponentLimits limits_;
  std::vector<BandCost> costs_;  ///< Two for each take.
  std::vector<ModeDescents> descents_;
  Descent attackDescent_;
};

}  // namespace

PolishedModes polished(const std::vector<SharedMode>& modes, const std::vector<TakeSamples>& takes,
                       const ExponentLimits& limits) {
  return Polisher(modes, takes, limits).run();
}

}  // namespace ringdown
