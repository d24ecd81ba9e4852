#include "fit/note/note_fit.hpp"

#include <algorithm>
#include <memory>
#include <numeric>

#include "dsp/decay.hpp"
#include "fit/hearing/bands.hpp"
#include "fit/note/alignment.hpp"
#include "fit/note/polish.hpp"
#include "fit/note/pursuit.hpp"
#include "fit/note/ringing.hpp"
#include "midi/tuning.hpp"

namespace ringdown {
namespace {

/// A string's aftersound is several times slower than its start, and anything slower still is taken for noise.
double leastDampingOf(const TakeSamples& take) {
  constexpr double fallDb = 45;
  const std::ptrdiff_t step = samplesIn(0.05);
  double peak = 1e-30, fallen = 1, seconds = 0;
  for (auto at = take.begin(); take.end() - at >= step && fallen > std::pow(10, -fallDb / 10); at += step) {
    const double power = std::inner_product(at, at + step, at, 1e-30);
    peak = std::max(peak, power);
    fallen = power / peak;
    seconds += 0.05;
  }
  return std::max(decayNepers / 60, 0.25 * -std::log(fallen) / 2 / std::max(seconds, 0.05));
}

FittedNote noteOf(int key, const std::vector<SharedMode>& modes, std::size_t takes) {
  FittedNote note{.key = static_cast<double>(key), .velocities = std::vector<double>(takes)};
  for (const SharedMode& mode : modes) {
    note.modes.push_back({mode.hz(), decayNepers / mode.damping(), mode.gains, mode.isKnock});
  }
  return note;
}

/// The knock is what lies under the pitch, and what dies soon beside a far stronger partial. A faint line that outlasts
/// the note counts too: it is mains hum or another string, and would be out of tune if it followed the key.
void markKnock(int key, std::vector<SharedMode>& modes, std::size_t takes) {
  const std::vector<ModeCluster> clusters = clustersOf(noteOf(key, modes, takes));
  const double keyHz = equalTemperedHz(key);
  const auto strongest = std::max_element(clusters.begin(), clusters.end(),
                                          [](auto& a, auto& b) { return a.ringingPower() < b.ringingPower(); });
  for (const ModeCluster& cluster : clusters) {
    const auto hides = [&](const ModeCluster& other) {
      return std::abs(other.hz - cluster.hz) < 0.6 * keyHz && other.ringingPower() > 300 * cluster.ringingPower();
    };
    const bool rings = cluster.damping < ExponentLimits::leastKnockDamping;
    const float share = cluster.ringingPower() / strongest->ringingPower();
    const bool isBellsHum = rings && share > 0.003;
    const bool isHidden = std::any_of(clusters.begin(), clusters.end(), hides);
    const bool isStray = cluster.damping < strongest->damping && share < (isHidden ? 1e-3 : 2e-5);
    const bool isKnock = cluster.hz < 0.9 * keyHz ? !isBellsHum : (isHidden && !rings) || isStray;
    for (const std::size_t mode : cluster.modes) modes[mode].isKnock = isKnock;
  }
}

}  // namespace

FittedNote fitNote(int key, const std::vector<TakeSamples>& recordings, std::size_t mostModes) {
  const std::vector<TakeSamples> takes = aligned(recordings);
  const ExponentLimits limits{equalTemperedHz(key), leastDampingOf(takes.back())};
  std::vector<SharedMode> modes = pursueModes(takes, mostModes, limits);
  markKnock(key, modes, takes.size());
  const PolishedModes result = polished(modes, takes, limits);
  FittedNote note = noteOf(key, result.modes, takes.size());
  note.attackSeconds = result.attackSeconds;
  return note;
}

std::vector<float> playedNote(const FittedKeys& keys, int key, double velocity, std::size_t samples) {
  const auto struck = std::make_unique<StruckModes>();
  keys.strike({static_cast<float>(key), static_cast<float>(velocity)}, *struck);
  std::vector<Complex> exponents, gains;
  for (int i = 0; i < struck->count; ++i) {
    const double hz = struck->ratio[i] * equalTemperedHz(key) + struck->fixedHz[i];
    if (hz >= hearingRate / 2) continue;
    exponents.emplace_back(-struck->damping[i], 2 * std::numbers::pi * hz);
    gains.emplace_back(struck->gainRe[i], struck->gainIm[i]);
  }
  std::vector<float> sound = Ringing(exponents).sound(gains, samples + Ringing::stride, 1e-5 * struck->amplitude);
  fadeIn(sound, struck->attackSeconds);
  return sound;
}

}  // namespace ringdown
