// One key of a `fitted` node: as the patch gives it, and as it is prepared for blending.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace ringdown {

inline constexpr int mostNoteModes = 256;
inline constexpr int mostNoteVelocities = 16;

/// A take is a note's sound at one of its velocities.
struct NoteMode {
  double hz = 0;
  double decaySeconds = 0;
  std::vector<std::complex<double>> gains;  ///< In each take.
  bool isKnock = false;                     ///< It keeps its frequency on other keys.

  bool operator==(const NoteMode&) const = default;
};

struct FittedNote {
  double key = 60;
  double attackSeconds = 0;
  std::vector<double> velocities;  ///< Rising, up to 127.
  std::vector<NoteMode> modes;

  bool operator==(const FittedNote&) const = default;
};

/// The stretches of time, in seconds, over which levels are compared.
inline constexpr std::array<float, 9> stageEdges{0, 0.04F, 0.12F, 0.25F, 0.45F, 0.8F, 1.3F, 2, 3};
inline constexpr std::size_t stageCount = stageEdges.size() - 1;
using StageValues = std::array<float, stageCount>;

/// Modes so close that they are heard as one sound: a partial with its beats, or a band of the knock. They may largely
/// cancel, so they are only ever changed together.
struct ModeCluster {
  struct Take {
    StageValues powers;
    float loudness;  ///< Its share of the note's, as a power.
    /// Toward the next velocity: how far it turns, and how alike the two are after that, from 0 to 1.
    float turn, coherence;
  };

  float hz = 0;       ///< Of its strongest mode.
  float damping = 0;  ///< Likewise, in nepers a second.
  bool isKnock = false;
  std::vector<std::size_t> modes;
  std::vector<Take> takes;

  /// Its power once the attack is over, at the highest velocity.
  float ringingPower() const {
    const StageValues& powers = takes.back().powers;
    return powers[1] + powers[2] + powers[3];
  }
};

/// By rising frequency.
std::vector<ModeCluster> clustersOf(const FittedNote& note);

/// The mean power of the note's start, with the bass discounted as the ear does.
double loudnessOf(const std::vector<ModeCluster>& clusters, std::size_t take);

}  // namespace ringdown
