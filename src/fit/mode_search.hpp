// The three moves that improve a set of modes: add the best, refine them all, drop the worst.
#pragma once

#include <cstddef>
#include <vector>

#include "fit/mode_model.hpp"

namespace ringdown {

/// Adds up to `most` of the candidates, each time the one that lowers the cost most once every amplitude has adjusted.
/// A mode must take more than `leastGain` out of the residual's energy.
ModeSet withBestAdded(ModeModel& model, const ModeSet& set, const std::vector<Complex>& candidates, std::size_t most,
                      double leastGain);

/// Moves every frequency and damping together (Levenberg-Marquardt, with the amplitudes solved exactly at each step),
/// until a step lowers the cost by less than `tolerance` times itself.
ModeSet refined(ModeModel& model, ModeSet set, int mostSteps, double tolerance);

/// How far the other modes are expected to move to cover for one. Only slight moves are predicted well, but it takes
/// a free one to see that two modes are really one.
enum class Retuning { slight, free };

/// Drops the modes that the others can best stand in for, until at most `most` are left and each is worth `leastGain`.
ModeSet withWorstDropped(ModeModel& model, const ModeSet& set, std::size_t most, double leastGain,
                         Retuning retuning = Retuning::slight);

}  // namespace ringdown
