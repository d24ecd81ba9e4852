#include "nodes/physical/parts/note_comparison.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "midi/tuning.hpp"

namespace ringdown {
namespace {

/// Levels count from this far under a note's loudness, so that a missing partial is quiet rather than infinitely so.
constexpr float comparedRangeDb = 64;

struct Peak {
  double ratio;  ///< To the key's frequency.
  double strength;
};

/// The partials that no much stronger one is near, by rising frequency.
std::vector<Peak> peaksOf(const ClusteredNote& note) {
  const double keyHz = equalTemperedHz(note.note.key);
  std::vector<Peak> all;
  for (const ModeCluster& cluster : note.clusters) {
    if (!cluster.isKnock) all.push_back({cluster.hz / keyHz, cluster.ringingPower()});
  }
  const double faintest = std::pow(10, (note.loudnessDb.back() - 55) / 10);
  std::vector<Peak> peaks;
  for (const Peak& peak : all) {
    const auto hides = [&](const Peak& other) {
      const double apart = std::abs(other.ratio - peak.ratio);
      return (apart < 0.6 && other.strength > peak.strength) ||
             (apart < 0.12 * peak.ratio && other.strength > 100 * peak.strength);
    };
    if (peak.strength > faintest && std::none_of(all.begin(), all.end(), hides)) peaks.push_back(peak);
  }
  return peaks;
}

/// Pairs the notes' partials from the lowest up, looking for each where the last pair suggests. That follows a stiff
/// string's stretch as well as a bar's overtones. Gives each of the first note's ratios with the other's over it.
std::vector<std::pair<double, double>> pairedPartials(const ClusteredNote& own, const ClusteredNote& other) {
  const std::vector<Peak> ours = peaksOf(own);
  const std::vector<Peak> theirs = peaksOf(other);
  std::vector<std::pair<double, double>> pairs;
  double stretch = 1;
  for (std::size_t i = 0; i < ours.size(); ++i) {
    const double ratio = ours[i].ratio;
    // A tenth for an overtone, but under a semitone for the fundamental, and never as far as the next partial.
    double reach = ratio * std::min(0.1, 0.02 + 0.025 * ratio);
    if (i > 0) reach = std::min(reach, 0.4 * (ratio - ours[i - 1].ratio));
    if (i + 1 < ours.size()) reach = std::min(reach, 0.4 * (ours[i + 1].ratio - ratio));
    const Peak* best = nullptr;
    for (const Peak& peak : theirs) {
      if (std::abs(peak.ratio - ratio * stretch) < reach && (best == nullptr || peak.strength > best->strength)) {
        best = &peak;
      }
    }
    if (best != nullptr) pairs.emplace_back(ratio, stretch = best->ratio / ratio);
  }
  return pairs;
}

/// The power of the note's partials, or of its knock, in about one of the ear's bands.
StageValues heightsNear(const ClusteredNote& note, std::size_t take, double hz, bool isKnock) {
  const double reach = (isKnock ? 1.5 : 0.7) * (24.7 + 0.108 * hz);
  const auto first = std::lower_bound(note.clusters.begin(), note.clusters.end(), hz - reach,
                                      [](const ModeCluster& cluster, double low) { return cluster.hz < low; });
  StageValues sums{};
  for (auto cluster = first; cluster != note.clusters.end() && cluster->hz < hz + reach; ++cluster) {
    if (cluster->isKnock != isKnock) continue;
    const auto share = static_cast<float>(1 - std::abs(cluster->hz - hz) / reach);
    for (std::size_t stage = 0; stage < stageCount; ++stage) sums[stage] += share * cluster->takes[take].powers[stage];
  }
  const float floor = std::pow(10.F, (note.loudnessDb[take] - comparedRangeDb) / 10);
  for (float& sum : sums) sum = 10 * std::log10(1 + sum / floor);
  return sums;
}

}  // namespace

ClusteredNote::ClusteredNote(FittedNote from) : note(std::move(from)), clusters(clustersOf(note)) {
  for (std::size_t take = 0; take < note.velocities.size(); ++take) {
    loudnessDb.push_back(static_cast<float>(10 * std::log10(loudnessOf(clusters, take))));
  }
}

NoteComparison compared(const ClusteredNote& own, const ClusteredNote& other) {
  const std::vector<std::pair<double, double>> pairs = pairedPartials(own, other);
  const double keyHz = equalTemperedHz(own.note.key);
  const double interval = equalTemperedHz(other.note.key) / keyHz;
  NoteComparison result{{}, std::vector<std::vector<StageValues>>(other.note.velocities.size())};
  for (const ModeCluster& cluster : own.clusters) {
    const auto nearest = std::min_element(pairs.begin(), pairs.end(), [&](auto& a, auto& b) {
      return std::abs(a.first * keyHz - cluster.hz) < std::abs(b.first * keyHz - cluster.hz);
    });
    const double stretch = cluster.isKnock || pairs.empty() ? 1 : nearest->second;
    result.sharpness.push_back(static_cast<float>(std::log2(stretch)));
    const double hz = cluster.isKnock ? cluster.hz : cluster.hz * interval * stretch;
    for (std::size_t take = 0; take < result.heightsDb.size(); ++take) {
      result.heightsDb[take].push_back(heightsNear(other, take, hz, cluster.isKnock));
    }
  }
  return result;
}

}  // namespace ringdown
