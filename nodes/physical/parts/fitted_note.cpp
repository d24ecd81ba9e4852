#include "nodes/physical/parts/fitted_note.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "dsp/decay.hpp"
#include "midi/tuning.hpp"

namespace ringdown {
namespace {

using Phasor = std::complex<double>;

/// Loudness is measured up to this stage.
constexpr std::size_t loudStages = 4;
constexpr double quietBassHz = 100;

double dampingOf(const NoteMode& mode) { return decayNepers / mode.decaySeconds; }

/// Roughly its energy over the first second, in its loudest take.
double strengthOf(const NoteMode& mode) {
  double most = 0;
  for (const Phasor gain : mode.gains) most = std::max(most, std::norm(gain));
  return most / (dampingOf(mode) + 1);
}

bool belongsWith(const NoteMode& mode, const ModeCluster& cluster, double keyHz) {
  if (mode.isKnock != cluster.isKnock) return false;
  const double halfWidthHz = dampingOf(mode) / (2 * std::numbers::pi);
  const double reach = mode.isKnock ? 15 + 0.06 * cluster.hz : std::min(0.4 * keyHz, 0.007 * cluster.hz + halfWidthHz);
  return std::abs(mode.hz - cluster.hz) < reach;
}

/// Products of two modes integrate in closed form.
void measure(ModeCluster& cluster, const FittedNote& note) {
  const std::size_t takes = note.velocities.size();
  std::vector<std::array<double, stageCount>> powers(takes);
  std::vector<Phasor> withNext(takes);
  for (const std::size_t first : cluster.modes) {
    for (const std::size_t second : cluster.modes) {
      const NoteMode& a = note.modes[first];
      const NoteMode& b = note.modes[second];
      const Phasor exponent(-dampingOf(a) - dampingOf(b), 2 * std::numbers::pi * (b.hz - a.hz));
      Phasor before = 1;
      for (std::size_t stage = 0; stage < stageCount; ++stage) {
        const Phasor after = std::exp(exponent * static_cast<double>(stageEdges[stage + 1]));
        const Phasor integral = (after - before) / (2.0 * exponent);
        before = after;
        for (std::size_t take = 0; take < takes; ++take) {
          const Phasor weighted = std::conj(a.gains[take]) * integral;
          powers[take][stage] += (weighted * b.gains[take]).real();
          if (take + 1 < takes && stage < loudStages) withNext[take] += weighted * b.gains[take + 1];
        }
      }
    }
  }
  const auto energy = [&](std::size_t take) {
    return std::max(std::accumulate(powers[take].begin(), powers[take].begin() + loudStages, 0.0), 1e-20);
  };
  const double heard = 1 / (1 + std::pow(quietBassHz / cluster.hz, 2));
  for (std::size_t take = 0; take < takes; ++take) {
    ModeCluster::Take& result = cluster.takes.emplace_back();
    for (std::size_t stage = 0; stage < stageCount; ++stage) {
      result.powers[stage] =
          static_cast<float>(std::max(powers[take][stage], 0.0)) / (stageEdges[stage + 1] - stageEdges[stage]);
    }
    result.loudness = static_cast<float>(heard * energy(take) / stageEdges[loudStages]);
    result.turn = static_cast<float>(std::arg(withNext[take]));
    result.coherence = static_cast<float>(
        std::min(1.0, std::abs(withNext[take]) / std::sqrt(energy(take) * energy(std::min(take + 1, takes - 1)))));
  }
}

}  // namespace

std::vector<ModeCluster> clustersOf(const FittedNote& note) {
  std::vector<std::pair<double, std::size_t>> byStrength;
  for (std::size_t i = 0; i < note.modes.size(); ++i) byStrength.emplace_back(-strengthOf(note.modes[i]), i);
  std::sort(byStrength.begin(), byStrength.end());
  const double keyHz = equalTemperedHz(note.key);
  std::vector<ModeCluster> clusters;
  for (const auto& [strength, index] : byStrength) {
    const NoteMode& mode = note.modes[index];
    auto home = std::find_if(clusters.begin(), clusters.end(),
                             [&](const ModeCluster& cluster) { return belongsWith(mode, cluster, keyHz); });
    const auto damping = static_cast<float>(dampingOf(mode));
    if (home == clusters.end()) home = clusters.insert(home, {static_cast<float>(mode.hz), damping, mode.isKnock});
    home->modes.push_back(index);
  }
  for (ModeCluster& cluster : clusters) measure(cluster, note);
  std::sort(clusters.begin(), clusters.end(), [](auto& a, auto& b) { return a.hz < b.hz; });
  return clusters;
}

double loudnessOf(const std::vector<ModeCluster>& clusters, std::size_t take) {
  double sum = 1e-20;
  for (const ModeCluster& cluster : clusters) sum += cluster.takes[take].loudness;
  return sum;
}

}  // namespace ringdown
