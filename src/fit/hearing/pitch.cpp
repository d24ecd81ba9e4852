#include "fit/hearing/pitch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <optional>

#include "midi/tuning.hpp"
#include "numeric/linear_algebra.hpp"

namespace ringdown {
namespace {

constexpr double lowestPitchHz = 24;
/// The peaks of a knock or a room seldom stand this far above what is around them.
constexpr double clearDb = 23;
constexpr double sureDb = 30;
constexpr double fullyClearDb = 64;

struct SpectralLine {
  double hz = 0;
  double levelDb = 0;  ///< With rumble discounted.
  double prominenceDb = 0;
};

std::vector<SpectralLine> linesOf(std::span<const double> samples, double sampleRate) {
  samples = samples.subspan(std::min(samples.size() / 16, static_cast<std::size_t>(0.02 * sampleRate)));
  samples = samples.first(std::min(samples.size(), static_cast<std::size_t>(0.37 * sampleRate)));
  std::vector<double> frame(std::bit_ceil(2 * samples.size() + 4));
  for (std::size_t n = 0; n < samples.size(); ++n) {
    frame[n] = samples[n] *
               std::pow(std::sin(std::numbers::pi * static_cast<double>(n) / static_cast<double>(samples.size())), 2);
  }
  std::vector<double> levels;
  for (const Complex bin : realSpectrum(frame)) levels.push_back(10 * std::log10(std::norm(bin) + 1e-30));
  const double binHz = sampleRate / static_cast<double>(frame.size());
  const auto count = static_cast<std::ptrdiff_t>(levels.size());
  const auto around = [&](std::ptrdiff_t bin, double share, std::ptrdiff_t least) {
    const auto reach = std::max(least, static_cast<std::ptrdiff_t>(share * static_cast<double>(bin)));
    return std::span(levels.begin() + std::max<std::ptrdiff_t>(1, bin - reach),
                     levels.begin() + std::min(count, bin + reach));
  };
  std::vector<SpectralLine> lines;
  for (std::ptrdiff_t bin = 1; bin + 1 < count; ++bin) {
    const double before = levels[bin - 1], level = levels[bin], after = levels[bin + 1];
    if (level <= before || level < after) continue;
    const double hz = (static_cast<double>(bin) + (before - after) / (2 * (before - 2 * level + after))) * binHz;
    const std::span<double> near = around(bin, 0.01, 8);
    if (hz < lowestPitchHz || hz > 16000 || level < *std::max_element(near.begin(), near.end())) continue;
    const std::span<double> wide = around(bin, 0.12, 40);
    std::vector<double> ground(wide.begin(), wide.end());
    const auto low = ground.begin() + static_cast<std::ptrdiff_t>(ground.size() * 35 / 100);
    std::nth_element(ground.begin(), low, ground.end());
    lines.push_back({hz, level + 10 * std::log10(hz * hz / (hz * hz + 150 * 150)), level - *low});
  }
  return lines;
}

bool mayBeMainsHum(double hz) {
  const auto isHarmonicOf = [&](double mainsHz) { return std::abs(std::remainder(hz, mainsHz)) < 0.6; };
  return hz < 200 && (isHarmonicOf(50) || isHarmonicOf(60));
}

/// Levels become relative to the loudest that is left.
std::vector<SpectralLine> clearLines(std::vector<SpectralLine> lines, double leastProminenceDb) {
  std::erase_if(lines, [&](const SpectralLine& line) { return line.prominenceDb < leastProminenceDb; });
  double loudest = -1e9;
  for (const SpectralLine& line : lines) loudest = std::max(loudest, line.levelDb);
  for (SpectralLine& line : lines) line.levelDb -= loudest;
  std::erase_if(lines, [](const SpectralLine& line) { return line.levelDb < (mayBeMainsHum(line.hz) ? -25 : -45); });
  return lines;
}

struct HarmonicSeries {
  double hz = 0;
  int found = 0;
  double score = 0;
};

/// Each harmonic is looked for above the last, since a stiff string's grow ever sharper.
HarmonicSeries seriesOn(double hz, std::span<const SpectralLine> lines) {
  HarmonicSeries series{hz};
  double spacing = hz;
  int missing = 0;
  for (int number = 1; number * spacing < lines.back().hz + hz / 2; ++number) {
    const double expected = number * spacing;
    const SpectralLine* best = nullptr;
    for (const SpectralLine& line : lines) {
      const bool isNear = std::abs(line.hz - expected) < std::min(0.015 * expected + 1, 0.2 * hz);
      if (isNear && (best == nullptr || line.levelDb > best->levelDb)) best = &line;
    }
    if (best == nullptr) {
      ++missing;
      continue;
    }
    spacing = best->hz / number;
    if (series.found++ == 0) series.hz = spacing;
  }
  series.score = series.found - 0.7 * missing - 0.7 * (static_cast<double>(lines.size()) - series.found);
  return series;
}

std::optional<double> harmonicFundamental(std::vector<SpectralLine> lines) {
  std::erase_if(lines, [](const SpectralLine& line) { return line.levelDb < -28; });
  lines.resize(std::min<std::size_t>(lines.size(), 14));
  HarmonicSeries best;
  for (std::size_t line = 0; line < std::min<std::size_t>(lines.size(), 6); ++line) {
    for (int number = 1; number <= 6 && lines[line].hz / number >= lowestPitchHz; ++number) {
      const HarmonicSeries series = seriesOn(lines[line].hz / number, lines);
      if (series.score > best.score) best = series;
    }
  }
  if (best.found < 4 || best.score < 0.4 * static_cast<double>(lines.size())) return std::nullopt;
  return best.hz;
}

/// The ear takes partials near 2 : 3 : 4 for harmonics, and hears the note an octave below the first of them.
std::optional<double> strikeNote(const std::vector<SpectralLine>& lines, double lowestHz) {
  const auto levelNear = [&](double hz) {
    double level = -100;
    for (const SpectralLine& line : lines) {
      if (std::abs(line.hz / hz - 1) < 0.04 && line.levelDb > -22) level = std::max(level, line.levelDb);
    }
    return level;
  };
  std::optional<double> found;
  double strongestDb = -45;
  for (const SpectralLine& second : lines) {
    const double togetherDb = second.levelDb + levelNear(1.5 * second.hz) + levelNear(2 * second.hz);
    if (second.levelDb > -22 && togetherDb > strongestDb && second.hz < 4.2 * lowestHz) {
      strongestDb = togetherDb;
      found = second.hz / 2;
    }
  }
  return found;
}

double stretchOf(double key) { return 0.44 * std::pow(std::clamp((key - 90) / 18, 0.0, 1.0), 2); }

}  // namespace

int Pitch::key() const {
  const double exact = equalTemperedKey(std::max(hz, 1.0));
  return std::clamp(static_cast<int>(std::lround(exact - stretchOf(exact))), 0, 127);
}

bool Pitch::hasPartialAt(int key) const {
  return std::any_of(partialsHz.begin(), partialsHz.end(),
                     [&](double partial) { return std::abs(equalTemperedKey(partial) - key - stretchOf(key)) < 0.7; });
}

Pitch pitchOf(std::span<const double> samples, double sampleRate) {
  const std::vector<SpectralLine> all = linesOf(samples, sampleRate);
  if (all.empty()) return {};
  const std::vector<SpectralLine> lines = clearLines(all, clearDb);
  if (lines.empty()) {
    return {std::max_element(all.begin(), all.end(), [](auto& a, auto& b) { return a.levelDb < b.levelDb; })->hz};
  }
  Pitch pitch;
  double clearest = 0;
  for (const SpectralLine& line : lines) {
    pitch.partialsHz.push_back(line.hz);
    clearest = std::max(clearest, std::min(line.prominenceDb, fullyClearDb));
  }
  // Hum and the room give low lines too, but they are faint and less clear.
  const auto lowest = std::find_if(lines.begin(), lines.end(), [&](const SpectralLine& line) {
    return line.prominenceDb >= std::max(clearest - (line.levelDb > -18 ? 30 : 20), std::min(clearest, sureDb));
  });
  const std::optional<double> fundamental = harmonicFundamental(lines);
  pitch.hz = fundamental ? *fundamental : strikeNote(lines, lowest->hz).value_or(lowest->hz);
  pitch.isSure = fundamental || lowest->prominenceDb >= sureDb;
  return pitch;
}

}  // namespace ringdown
