#pragma once

namespace ringdown {

/// Where a plug-in's host is. Each number is finite.
struct HostPosition {
  double beats = 0;
  double bpm = 0;  ///< Above 0. The position moves at this rate even where it is beyond the engine's range of tempos.
  bool isRunning = false;
};

}  // namespace ringdown
