// What another note has in the place of each of a note's clusters.
#pragma once

#include <vector>

#include "nodes/physical/parts/fitted_note.hpp"

namespace ringdown {

struct ClusteredNote {
  FittedNote note;
  std::vector<ModeCluster> clusters;
  std::vector<float> loudnessDb;  ///< Of each take.

  explicit ClusteredNote(FittedNote from);
};

struct NoteComparison {
  /// For each cluster: how much higher the other's partial lies against its key, in octaves.
  std::vector<float> sharpness;
  /// For each of the other's takes, each cluster's levels there, in dB over the floor.
  std::vector<std::vector<StageValues>> heightsDb;
};

NoteComparison compared(const ClusteredNote& own, const ClusteredNote& other);

}  // namespace ringdown
