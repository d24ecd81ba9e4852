#include "fit/library/listening.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "fit/hearing/likeness.hpp"
#include "fit/strike.hpp"
#include "sound_file/sound_clip.hpp"
#include "sound_file/sound_reader.hpp"

namespace ringdown {
namespace {

constexpr double longestTakeSeconds = 6;
constexpr double shortestTakeSeconds = 0.15;
/// Silence before the strike can be this long.
constexpr double longestLeadSeconds = 4;
/// Kept before the strike, for aligning takes.
constexpr double keptLeadSeconds = 0.03;

struct ReadTake {
  TakeSamples samples;
  double peak;
};

std::vector<double> withoutRumble(std::span<const double> samples, double rate) {
  std::vector<double> result(samples.begin(), samples.end());
  for (int pass = 0; pass < 2; ++pass) {
    double low = 0;
    for (double& sample : result) sample -= low += (sample - low) * 2 * std::numbers::pi * 150 / rate;
  }
  return result;
}

ReadTake readTake(const LibraryTake& take) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(take.path, ignored)) throw Error("there is no such file");
  SoundReader reader(take.path);
  const double rate = reader.sampleRate();
  if (rate < 8000 || rate > 384'000)
    throw Error(fmt::format("its sample rate of {:g} Hz is not from 8 to 384 kHz", rate));
  const double offset = std::min(static_cast<double>(take.offsetFrames), 600 * rate);
  const std::vector<double> all = reader.readMono(offset + (longestLeadSeconds + longestTakeSeconds) * rate);
  const auto samples = std::span(all).subspan(std::min(all.size(), take.offsetFrames));
  const StrikeSpan span = findStrike(samples, rate, {}, {});
  if (span.swells && findStrike(withoutRumble(samples, rate), rate, {}, {}).swells)
    throw Error("it swells or holds its level, as a bowed or blown note does");
  const double seconds = static_cast<double>(span.ownFrames) / rate;
  if (seconds < shortestTakeSeconds) throw Error(fmt::format("it lasts only {:.2f} s", seconds));
  const std::size_t lead = std::min(span.start, static_cast<std::size_t>(keptLeadSeconds * rate));
  // Recordings usually end in a short fade.
  const double keptSeconds = std::min(seconds - std::min(0.05, seconds / 8), longestTakeSeconds);
  ReadTake result{{}, 0};
  for (const double sample : samples.subspan(span.start - lead, lead + static_cast<std::size_t>(keptSeconds * rate))) {
    result.samples.push_back(static_cast<float>(sample - span.offset));
    result.peak = std::max(result.peak, std::abs(sample - span.offset));
  }
  for (float& sample : result.samples) sample /= static_cast<float>(result.peak);
  if (rate != hearingRate) result.samples = resampledChannel(std::move(result.samples), rate, hearingRate);
  return result;
}

}  // namespace

TakeSamples samplesOf(const LibraryTake& take) { return readTake(take).samples; }

void listenTo(LibraryTake& take) {
  const auto [samples, peak] = readTake(take);
  const std::span<const float> note = fromOnset(samples);
  const std::vector<double> start(note.begin(),
                                  note.begin() + std::min<std::ptrdiff_t>(std::ssize(note), samplesIn(0.45)));
  take.pitch = pitchOf(start, hearingRate);
  if (take.pitch.partialsHz.empty()) throw Error("it is noise, with no partial that rings");
  double power = 1e-30;
  double slopePower = 1e-30;
  for (std::size_t n = 1; n < start.size(); ++n) {
    power += start[n] * start[n];
    slopePower += std::pow(start[n] - start[n - 1], 2);
  }
  take.loudnessDb = 10 * std::log10(power * peak * peak) + take.volumeDb;
  take.brightnessOctaves = std::log2(slopePower / power) / 2;
}

}  // namespace ringdown
