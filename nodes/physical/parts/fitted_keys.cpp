// A key borrows the modes of a note beside it, and with them its beats. Each cluster is then moved to the pitch, level
// and decay that it has in the notes around.
#include "nodes/physical/parts/fitted_keys.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "dsp/decay.hpp"
#include "midi/tuning.hpp"

namespace ringdown {
namespace {

constexpr float nepersPerDb = decayNepers / 60;
/// A note that has no take near a velocity counts as further away, by this many keys for each step of velocity.
constexpr float keysPerVelocity = 0.4F;
/// Notes beyond the nearest on each side count for this much less. They even out the quirks of single notes.
constexpr float outerWeight = 0.6F;
constexpr std::size_t mostOnASide = 3;
constexpr float mostBoostDb = 20;

constexpr float timeOf(std::size_t stage) { return 0.6F * stageEdges[stage] + 0.4F * stageEdges[stage + 1]; }

}  // namespace

class FittedKeys::Blend {
 public:
  Blend(const FittedKeys& keys, const KeyStrike& strike)
      : keys_(keys), strike_(strike), velocity_(std::clamp(strike.velocity, keys.softest_, keys.loudest_)) {}

  int bestLender() const {
    const auto cost = [&](int note) {
      return distanceTo(note) * keys_.notes_[note].reluctance[keyOf(note) < strike_.key ? 1 : 0];
    };
    int best = 0;
    for (int note = 1; note < static_cast<int>(keys_.notes_.size()); ++note) {
      if (cost(note) < cost(best)) best = note;
    }
    return best;
  }

  /// With equally many notes on each side, weights of 1 / distance follow a steady trend exactly.
  Blend& borrowFrom(int lender) {
    lender_.note = lender;
    lender_ = neighbour(lender);
    keyHz_ = static_cast<float>(equalTemperedHz(keyOf(lender)));
    std::array<std::array<Neighbour, 2 * comparedNotes + 1>, 2> sides;
    std::array<std::size_t, 2> counts{};
    const int end = std::min(lender + comparedNotes + 1, static_cast<int>(keys_.notes_.size()));
    for (int note = std::max(0, lender - comparedNotes); note < end; ++note) {
      const std::size_t side = keyOf(note) > strike_.key ? 1 : 0;
      sides[side][counts[side]++] = neighbour(note);
    }
    const std::size_t perSide = std::min<std::size_t>(std::min(counts[0], counts[1]) + 1, mostOnASide);
    float weights = 0;
    float pitchWeights = 0;
    for (const std::size_t side : {0, 1}) {
      for (std::size_t rank = 0; rank < std::min(perSide, counts[side]); ++rank) {
        Neighbour& nearest = *std::max_element(sides[side].begin(), sides[side].begin() + counts[side],
                                               [](auto& a, auto& b) { return a.weight < b.weight; });
        Neighbour& chosen = neighbours_[count_++] = nearest;
        nearest.weight = 0;
        pitchWeights += chosen.pitchWeight = rank == 0 ? chosen.weight : 0;
        weights += chosen.weight *= rank == 0 ? 1 : outerWeight;
      }
    }
    for (Neighbour& each : neighbours_) {
      each.weight /= weights;
      each.pitchWeight /= pitchWeights;
    }
    return *this;
  }

  /// How far the lender's partials stay from their neighbours' levels, in dB, after the best change.
  float misfitDb() const {
    float sum = 0;
    float weights = 0;
    for (std::size_t index = 0; index < lent().clusters.size(); ++index) {
      if (lent().clusters[index].isKnock) continue;
      const StageValues own = lender_.heightsDb(index);
      const StageValues wanted = wantedDb(index);
      const Change change = changeOf(index);
      for (std::size_t stage = 0; stage < stageCount; ++stage) {
        sum += own[stage] * std::abs(own[stage] + change.levelDb + change.dbPerSecond * timeOf(stage) - wanted[stage]);
        weights += own[stage];
      }
    }
    return (sum + 1) / (weights + 1);
  }

  void fill(StruckModes& modes) const {
    modes.count = static_cast<int>(lent().note.modes.size());
    modes.note = lender_.note;
    modes.attackSeconds = static_cast<float>(lent().note.attackSeconds);
    float loudness = 1e-20F;
    for (std::size_t index = 0; index < lent().clusters.size(); ++index) loudness += fillCluster(index, modes);
    // An average of levels in dB loses power, so the whole is scaled to the loudness that belongs here.
    float loudnessDb = 0;
    for (const Neighbour& each : neighbours()) {
      const std::vector<float>& levels = keys_.notes_[each.note].loudnessDb;
      loudnessDb += each.pitchWeight * each.between(levels[each.softer], levels[each.louder]);
    }
    const float amplitude = std::exp(loudnessDb * nepersPerDb) * strike_.strength;
    const float scale = amplitude / std::sqrt(loudness);
    modes.amplitude = std::abs(amplitude);
    // Beyond the ends there is no trend to follow, so each two octaves up halve the decays, as is typical.
    const float beyond =
        strike_.key - std::clamp(strike_.key, keyOf(0), keyOf(static_cast<int>(keys_.notes_.size()) - 1));
    const float haste = std::exp2(std::max(beyond, -6.F) / 24);
    for (int mode = 0; mode < modes.count; ++mode) {
      if (modes.ratio[mode] != 0) modes.damping[mode] *= haste;
      modes.gainRe[mode] *= scale;
      modes.gainIm[mode] *= scale;
    }
  }

 private:
  struct Neighbour {
    int note = 0;
    const NoteComparison* comparison = nullptr;
    float weight = 0;
    float pitchWeight = 0;               ///< Only the nearest on each side has one.
    std::size_t softer = 0, louder = 0;  ///< The takes around the velocity.
    float part = 0;

    float between(float soft, float loud) const { return soft + part * (loud - soft); }
    StageValues heightsDb(std::size_t cluster) const {
      StageValues heights = comparison->heightsDb[softer][cluster];
      const StageValues loud = comparison->heightsDb[louder][cluster];
      for (std::size_t stage = 0; stage < stageCount; ++stage) heights[stage] = between(heights[stage], loud[stage]);
      return heights;
    }
  };
  struct Change {
    float levelDb = 0;
    float dbPerSecond = 0;
  };

  const Note& lent() const { return keys_.notes_[lender_.note]; }
  std::span<const Neighbour> neighbours() const { return {neighbours_.data(), count_}; }
  float keyOf(int note) const { return static_cast<float>(keys_.notes_[note].note.key); }

  float distanceTo(int note) const {
    const std::vector<double>& velocities = keys_.notes_[note].note.velocities;
    const auto missed =
        static_cast<float>(std::max({velocities.front() - velocity_, velocity_ - velocities.back(), 0.0}));
    return std::abs(keyOf(note) - strike_.key) + missed * keysPerVelocity + 1e-6F;
  }

  Neighbour neighbour(int note) const {
    Neighbour found{note, &lent().comparisons[comparedNotes + note - lender_.note], 1 / distanceTo(note)};
    const std::vector<double>& all = keys_.notes_[note].note.velocities;
    while (found.softer + 1 < all.size() && all[found.softer + 1] <= velocity_) ++found.softer;
    found.louder = std::min(found.softer + 1, all.size() - 1);
    const double span = all[found.louder] - all[found.softer];
    if (span > 0) found.part = static_cast<float>(std::max(0.0, (velocity_ - all[found.softer]) / span));
    return found;
  }

  StageValues wantedDb(std::size_t cluster) const {
    StageValues wanted{};
    for (const Neighbour& each : neighbours()) {
      const StageValues heights = each.heightsDb(cluster);
      for (std::size_t stage = 0; stage < stageCount; ++stage) wanted[stage] += each.weight * heights[stage];
    }
    return wanted;
  }

  /// The straight line through how far the neighbours' levels are from the lender's, counting loud stages most.
  Change changeOf(std::size_t cluster) const {
    const StageValues own = lender_.heightsDb(cluster);
    const StageValues wanted = wantedDb(cluster);
    float weights = 1e-6F, time = 0, timeSquared = 0, gap = 0, gapByTime = 0;
    for (std::size_t stage = 0; stage < stageCount; ++stage) {
      const float weight = std::sqrt(own[stage] * wanted[stage]);
      weights += weight;
      time += weight * timeOf(stage);
      timeSquared += weight * timeOf(stage) * timeOf(stage);
      gap += weight * (wanted[stage] - own[stage]);
      gapByTime += weight * (wanted[stage] - own[stage]) * timeOf(stage);
    }
    // The last term keeps the slope small for a cluster that is heard in only one stage.
    const float spread = timeSquared - time * time / weights + 0.002F * weights;
    const float slope =
        std::min((gapByTime - gap * time / weights) / spread, 0.8F * lent().clusters[cluster].damping / nepersPerDb);
    return {std::min((gap - slope * time) / weights, mostBoostDb), slope};
  }

  /// Returns its loudness, as it would be without the strike's gain for the knock.
  float fillCluster(std::size_t index, StruckModes& modes) const {
    const ModeCluster& cluster = lent().clusters[index];
    const ModeCluster::Take& soft = cluster.takes[lender_.softer];
    const ModeCluster::Take& loud = cluster.takes[lender_.louder];
    const Change change = changeOf(index);
    const float part = lender_.part;
    const float growth = std::log(loud.loudness / soft.loudness) / 2;
    const float gain = std::exp(change.levelDb * nepersPerDb + part * growth);
    const float tone =
        cluster.isKnock ? strike_.knock : std::pow(std::max(cluster.hz / keyHz_, 1.F), strike_.brightness);
    // The takes are brought to one level and into step before they are mixed, or they could cancel.
    const float size = gain * tone / std::sqrt(1 - 2 * part * (1 - part) * (1 - soft.coherence));
    const std::complex<double> fromSoft = std::polar(1.F, part * soft.turn) * (size * (1 - part));
    const std::complex<double> fromLoud = std::polar(1.F, (part - 1) * soft.turn) * (size * part * std::exp(-growth));
    float sharpness = 0;
    for (const Neighbour& each : neighbours()) sharpness += each.pitchWeight * each.comparison->sharpness[index];
    const double ratioPerHz = std::exp2(sharpness) / static_cast<double>(keyHz_);
    for (const std::size_t i : cluster.modes) {
      const NoteMode& mode = lent().note.modes[i];
      const std::complex<double> mixed = mode.gains[lender_.softer] * fromSoft + mode.gains[lender_.louder] * fromLoud;
      const double hz = cluster.hz + (mode.hz - cluster.hz) * strike_.unison;
      const auto damping = static_cast<float>(decayNepers / mode.decaySeconds);
      modes.ratio[i] = cluster.isKnock ? 0 : static_cast<float>(hz * ratioPerHz);
      modes.fixedHz[i] = cluster.isKnock ? static_cast<float>(mode.hz) : 0;
      modes.damping[i] = std::max(damping - change.dbPerSecond * nepersPerDb, 0.5F * damping);
      modes.gainRe[i] = static_cast<float>(mixed.real());
      modes.gainIm[i] = static_cast<float>(mixed.imag());
    }
    // Half of a cluster's energy has come by this time.
    const float middleSeconds = 1 / (5 + 2 * cluster.damping);
    const float heard = cluster.isKnock ? gain : gain * tone;
    return soft.loudness * heard * heard * std::exp(2 * change.dbPerSecond * nepersPerDb * middleSeconds);
  }

  const FittedKeys& keys_;
  KeyStrike strike_;
  float velocity_;
  Neighbour lender_;
  float keyHz_ = 0;  ///< The lender's.
  std::array<Neighbour, 2 * mostOnASide> neighbours_;
  std::size_t count_ = 0;
};

FittedKeys::FittedKeys(std::vector<FittedNote> notes) {
  for (FittedNote& note : notes) {
    softest_ = std::min(softest_, static_cast<float>(note.velocities.front()));
    loudest_ = std::max(loudest_, static_cast<float>(note.velocities.back()));
    notes_.emplace_back(std::move(note));
  }
  const auto count = static_cast<int>(notes_.size());
  for (int own = 0; own < count; ++own) {
    for (int other = std::max(0, own - comparedNotes); other < std::min(count, own + comparedNotes + 1); ++other) {
      notes_[own].comparisons[comparedNotes + other - own] = compared(notes_[own], notes_[other]);
    }
  }
  for (int upper = 1; upper < count; ++upper) {
    const KeyStrike halfway{static_cast<float>(notes_[upper - 1].note.key + notes_[upper].note.key) / 2, 100};
    const float ratio =
        Blend(*this, halfway).borrowFrom(upper).misfitDb() / Blend(*this, halfway).borrowFrom(upper - 1).misfitDb();
    notes_[upper].reluctance[0] = std::clamp(ratio, 0.95F, 1.05F);
  }
}

void FittedKeys::strike(const KeyStrike& strike, StruckModes& modes) const {
  Blend blend(*this, strike);
  blend.borrowFrom(blend.bestLender()).fill(modes);
}

std::size_t FittedKeys::bytes() const {
  std::size_t sum = 0;
  for (const Note& each : notes_) {
    const std::size_t perTake = each.clusters.size() * sizeof(StageValues) * each.comparisons.size() +
                                each.note.modes.size() * sizeof(std::complex<double>);
    sum += perTake * each.note.velocities.size();
  }
  return sum;
}

bool FittedKeys::operator==(const FittedKeys& other) const {
  return std::equal(notes_.begin(), notes_.end(), other.notes_.begin(), other.notes_.end(),
                    [](const Note& a, const Note& b) { return a.note == b.note; });
}

}  // namespace ringdown
