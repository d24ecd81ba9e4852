// Reading is band-limited interpolation with a Kaiser-windowed sinc. Above a speed of 1, the sinc widens by steps to
// cut off below half the output's rate. At each doubling, it starts over on a copy of the recording at half the rate.
#include "nodes/recorded/parts/sample_table.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "nodes/recorded/parts/clip_tables.hpp"

namespace ringdown {
namespace {

using baseline::Floats;

constexpr int octaveCount = 8;
static_assert(SampleTable::topSpeed == 1 << octaveCount);
constexpr int stepsPerOctave = 8;
/// On each side. With this window, the gain falls by 100 dB between 0.9 and 1.1 times the cutoff.
constexpr int zeroCrossings = 32;
constexpr double kaiserBeta = 10;
/// Frames of a copy: how far the widest sinc reaches, and so also the most that a copy rings past the recording's ends.
constexpr int widestReach = 72;
constexpr int marginFrames = 3 * widestReach + 1;

double besselI0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-10 * sum; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

/// A windowed sinc at evenly spaced fractions of a frame, between which straight lines are good to -96 dB.
struct Sinc {
  static constexpr int phases = 256;

  int reach;
  std::vector<float> rows;

  explicit Sinc(double width) : reach(4 * static_cast<int>(std::ceil(zeroCrossings * width / 4))) {
    const double scale = 1 / (width * besselI0(kaiserBeta));
    for (int phase = 0; phase <= phases; ++phase) {
      for (int tap = 1 - reach; tap <= reach; ++tap) {
        const double t = (tap - static_cast<double>(phase) / phases) / width;
        const double inside = 1 - t * t / (zeroCrossings * zeroCrossings);
        const double sinc = t == 0 ? 1 : std::sin(std::numbers::pi * t) / (std::numbers::pi * t);
        rows.push_back(inside > 0 ? static_cast<float>(scale * sinc * besselI0(kaiserBeta * std::sqrt(inside))) : 0);
      }
    }
  }

  /// The value at `fraction` of a frame after `*at`.
  float read(const float* at, float fraction) const {
    const int phase = std::min(static_cast<int>(fraction * phases), phases - 1);
    const int taps = 2 * reach;
    const float* row = rows.data() + std::ptrdiff_t{phase} * taps;
    const float* first = at + 1 - reach;
    const auto product = [&](const float* weights, int tap) {
      return baseline::loadUnaligned<Floats>(weights + tap) * baseline::loadUnaligned<Floats>(first + tap);
    };
    Floats before = 0;
    Floats after = 0;
    for (int tap = 0; tap < taps; tap += 8) {
      before += product(row, tap) + product(row, tap + 4);
      after += product(row + taps, tap) + product(row + taps, tap + 4);
    }
    return sumOfLanes(before + (after - before) * (fraction * phases - static_cast<float>(phase)));
  }
};

/// By step. The one past the octave makes the copies, so that nothing aliases in them. A table's constructor makes the
/// first call, so that is not on the audio thread.
const std::vector<Sinc>& sincs() {
  static const std::vector<Sinc> all = [] {
    std::vector<Sinc> made;
    for (int step = 0; step <= stepsPerOctave + 1; ++step)
      made.emplace_back(std::exp2(static_cast<double>(step) / stepsPerOctave));
    return made;
  }();
  return all;
}

std::vector<float> atHalfTheRate(const std::vector<float>& samples) {
  const auto frames = static_cast<std::ptrdiff_t>(samples.size() - std::size_t{2} * marginFrames + 1) / 2;
  std::vector<float> half(frames + std::ptrdiff_t{2} * marginFrames);
  for (std::ptrdiff_t frame = -widestReach; frame < frames + widestReach; ++frame)
    half[marginFrames + frame] = sincs().back().read(&samples[marginFrames + 2 * frame], 0);
  return half;
}

}  // namespace

std::shared_ptr<const SampleTable> SampleTable::of(const std::shared_ptr<const SoundClip>& clip) {
  return sharedTable<SampleTable>(clip);
}

SampleTable::SampleTable(std::shared_ptr<const SoundClip> clip) : clip_(std::move(clip)), octaves_(octaveCount) {
  for (const std::vector<float>& channel : clip_->channels) {
    std::vector<float>& whole = octaves_[0].emplace_back(channel.size() + std::size_t{2} * marginFrames);
    std::copy(channel.begin(), channel.end(), whole.begin() + marginFrames);
    for (int octave = 1; octave < octaveCount; ++octave)
      octaves_[octave].push_back(atHalfTheRate(octaves_[octave - 1].back()));
  }
}

std::size_t SampleTable::bytes() const {
  std::size_t frames = clip_->frames();
  for (const Channels& copy : octaves_) frames += copy[0].size();
  return frames * clip_->channels.size() * sizeof(float);
}

SampleTable::Band SampleTable::bandFor(double speed) noexcept {
  if (!(speed > 1)) return {0, 0, zeroCrossings};
  const auto steps = static_cast<int>(std::ceil(stepsPerOctave * std::log2(std::min(speed, topSpeed))));
  const int octave = (steps - 1) / stepsPerOctave;
  return {octave, steps - octave * stepsPerOctave, static_cast<double>((octave == 0 ? 1 : 2) * widestReach << octave)};
}

StereoFrame SampleTable::read(double position, const Band& band) const noexcept {
  if (position <= -band.reachFrames || position >= static_cast<double>(clip_->frames()) + band.reachFrames) return {};
  const double place = position / (1 << band.octave) + marginFrames;
  const auto whole = static_cast<std::size_t>(place);
  const auto fraction = static_cast<float>(place - static_cast<double>(whole));
  const auto from = [&](const std::vector<float>& samples) {
    return band.step == 0 && fraction == 0 ? samples[whole] : sincs()[band.step].read(&samples[whole], fraction);
  };
  const Channels& copy = octaves_[band.octave];
  const float left = from(copy[0]);
  return {left, copy.size() == 2 ? from(copy[1]) : left};
}

}  // namespace ringdown
