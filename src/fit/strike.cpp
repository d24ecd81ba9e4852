#include "fit/strike.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/error.hpp"

namespace ringdown {
namespace {

constexpr double silentPeak = 1e-4;  // -80 dBFS, above the dither of 16 bits.
constexpr double levelFrameSeconds = 0.025;
constexpr std::size_t fewestFrames = 64;
/// The least decay from the first third of a strike to its last. A bowl that rings for a minute loses this in under a
/// second.
constexpr double leastFallDb = 0.6;

double powerOf(std::span<const double> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0) / static_cast<double>(samples.size());
}

double peakOf(std::span<const double> samples) {
  double peak = 0;
  for (const double sample : samples) peak = std::max(peak, std::abs(sample));
  return peak;
}

/// The dc offset of the second half, where the sound is weakest. A window keeps its tones out of the mean.
double offsetOf(std::span<const double> samples, double sampleRate) {
  const auto tail = samples.subspan(samples.size() / 2);
  const auto count = static_cast<double>(tail.size());
  if (count < 0.1 * sampleRate) return 0;  // Too short to tell from a low tone.
  double sum = 0;
  for (std::size_t n = 0; n < tail.size(); ++n) {
    sum += tail[n] * std::pow(std::sin(std::numbers::pi * (static_cast<double>(n) + 0.5) / count), 4);
  }
  return sum / (0.375 * count);
}

/// The zero crossing before the sound first reaches a tenth of its peak, so that a note starts without a click.
/// Hiss does not count, nor does a tick: something quiet and short, with a pause after it.
std::size_t onsetOf(std::span<const double> samples, double sampleRate) {
  const double peak = peakOf(samples);
  const auto pause = static_cast<std::size_t>(0.02 * sampleRate);
  std::size_t loud = 0;
  while (std::abs(samples[loud]) < 0.5 * peak) ++loud;
  double hiss = loud < 2 * pause ? 0 : peak;
  for (std::size_t at = 0; at + 2 * pause <= loud; at += pause)
    hiss = std::min(hiss, std::sqrt(powerOf(samples.subspan(at, pause))));

  const double threshold = std::max(0.1 * peak, std::min(6 * hiss, 0.25 * peak));
  std::size_t onset = 0;
  std::optional<std::size_t> last;
  for (std::size_t at = 0; at <= loud && !(last && *last - onset >= pause); ++at) {
    if (std::abs(samples[at]) < threshold) continue;
    if (!last || at - *last > pause) onset = at;
    last = at;
  }
  const double sign = std::copysign(1.0, samples[onset]);
  const double floor = std::max(1e-3 * peak, hiss);
  for (int back = 0; back < 0.003 * sampleRate && onset > 0 && samples[onset - 1] * sign > floor; ++back) --onset;
  return onset;
}

struct RingingSpan {
  std::size_t frames = 0;
  bool isStruckAgain = false;
};

RingingSpan ringingOf(std::span<const double> samples, double sampleRate) {
  const auto frame = static_cast<std::size_t>(levelFrameSeconds * sampleRate);
  std::vector<double> powers;
  for (std::size_t at = 0; at + frame <= samples.size(); at += frame)
    powers.push_back(powerOf(samples.subspan(at, frame)));
  double loudest = 0;
  std::size_t lastAudible = 0;
  for (std::size_t i = 0; i < powers.size(); ++i) {
    // Beating swells slowly; a strike jumps far above the last tenth of a second.
    constexpr std::size_t recent = 4;
    if (i > recent + 1 && powers[i] > 0.1 * loudest &&
        powers[i] > 8 * *std::max_element(&powers[i - recent - 1], &powers[i - 1])) {
      return {std::min(i - 1, lastAudible + 1) * frame, true};
    }
    loudest = std::max(loudest, powers[i]);
    if (powers[i] > 1e-6 * loudest) lastAudible = i;
  }
  return {lastAudible + 1 >= powers.size() ? samples.size() : (lastAudible + 1) * frame};
}

bool decays(std::span<const double> samples) {
  const std::size_t third = samples.size() / 3;
  return powerOf(samples.last(third)) < powerOf(samples.first(third)) * std::pow(10, -leastFallDb / 10);
}

/// Whether the level rises before it fades, as that of a bowed or blown note does.
bool swells(std::span<const double> samples) {
  const std::size_t fifth = samples.size() / 5;
  const double first = powerOf(samples.first(fifth));
  return first < powerOf(samples.subspan(fifth, fifth)) && first < 1.1 * powerOf(samples.subspan(2 * fifth, fifth));
}

}  // namespace

StrikeSpan findStrike(std::span<const double> samples, double sampleRate, std::optional<double> startSeconds,
                      std::optional<double> seconds) {
  const auto secondsOf = [&](std::size_t frames) { return static_cast<double>(frames) / sampleRate; };
  const auto framesOf = [&](double time) { return static_cast<std::size_t>(std::llround(time * sampleRate)); };
  if (samples.size() < fewestFrames) throw Error(fmt::format("it is too short to fit: {} samples", samples.size()));
  StrikeSpan span{.offset = offsetOf(samples, sampleRate)};
  std::vector<double> centred(samples.size());
  std::transform(samples.begin(), samples.end(), centred.begin(), [&](double sample) { return sample - span.offset; });
  if (peakOf(centred) < silentPeak) throw Error("the recording is silent: it never reaches -80 dBFS");

  const std::size_t onset = onsetOf(centred, sampleRate);
  span.start = startSeconds ? framesOf(*startSeconds) : onset;
  if (span.start + fewestFrames > samples.size()) {
    throw Error(fmt::format("there is nothing to fit from {:.3f} s, as the recording ends at {:.3f} s",
                            secondsOf(span.start), secondsOf(samples.size())));
  }
  const auto rest = std::span<const double>(centred).subspan(span.start);
  const RingingSpan ringing = ringingOf(rest, sampleRate);
  span.frames =
      std::min(rest.size(), seconds ? framesOf(*seconds) : std::min(ringing.frames, framesOf(usualFitSeconds)));
  if (span.frames < fewestFrames) throw Error(fmt::format("{} samples are too few to fit", span.frames));
  const auto fitted = rest.first(span.frames);
  if (peakOf(fitted) < silentPeak) {
    throw Error(fmt::format("the recording is silent from {:.3f} to {:.3f} s", secondsOf(span.start),
                            secondsOf(span.start + span.frames)));
  }
  if (!decays(rest.first(ringing.frames)) && (span.frames > ringing.frames || !decays(fitted))) {
    throw Error(fmt::format("this is not a decaying strike: the sound from {:.3f} s on does not die away",
                            secondsOf(span.start)));
  }

  span.ownFrames = ringing.isStruckAgain ? ringing.frames : rest.size();
  span.swells = swells(rest.first(ringing.frames));
  if (span.swells) {
    span.warnings.emplace_back("this is probably not a decaying strike: it swells or holds its level before it fades");
  } else if (onset > span.start + framesOf(0.005) && onset < span.start + span.frames) {
    span.warnings.push_back(
        fmt::format("the strike comes at {:.4f} s; fitting what lies before it spoils the modes", secondsOf(onset)));
  }
  if (ringing.isStruckAgain && span.frames >= ringing.frames) {
    span.warnings.push_back(fmt::format("it is struck again at about {:.2f} s, {}",
                                        secondsOf(span.start + ringing.frames) + levelFrameSeconds,
                                        seconds ? "which spoils the fit" : "so only the first strike is fitted"));
  }
  if (seconds && span.frames < framesOf(*seconds)) {
    span.warnings.push_back(
        fmt::format("it ends after {:.3f} of the {:g} s asked for", secondsOf(span.frames), *seconds));
  }
  if (span.offset * span.offset > 1e-3 * powerOf(fitted)) {
    span.warnings.push_back(fmt::format("it has a dc offset of {:.2g}, which the patch leaves out", span.offset));
  }
  return span;
}

}  // namespace ringdown
