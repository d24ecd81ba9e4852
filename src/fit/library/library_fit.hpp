// The steps from a library to its modes, each on all cores.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "fit/hearing/likeness.hpp"
#include "fit/library/mapping.hpp"
#include "nodes/physical/parts/fitted_keys.hpp"

namespace ringdown {

/// Called now and then on the caller's thread. It can throw to stop the work.
using WorkDone = std::function<void(std::size_t done, std::size_t all)>;

/// Leaves out, with a warning, each take that is not one decaying note.
void listenToAll(Library& library, const WorkDone& report);

struct FittedLibrary {
  std::vector<FittedNote> notes;  ///< By rising key. A key in which nothing rings has none.
  double velocityPower = 1;
};

FittedLibrary fitAll(const TakesByKey& takes, std::size_t mostModes, const WorkDone& report);

struct TakeLikeness {
  const LibraryTake* take;
  double distanceDb = 0;
  Spectrogram real, fitted;
};

/// Each take against what a `fitted` node plays at its key and velocity.
std::vector<TakeLikeness> compareAll(const TakesByKey& takes, const FittedKeys& keys, const WorkDone& report);

}  // namespace ringdown
