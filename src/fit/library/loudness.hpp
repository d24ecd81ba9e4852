// Recordings are uneven, and often all made equally loud, so their levels are replaced by a smooth curve.
#pragma once

#include <vector>

#include "fit/library/mapping.hpp"
#include "nodes/physical/parts/fitted_note.hpp"

namespace ringdown {

class LoudnessCurve {
 public:
  /// Least squares: a parabola across the keys, and a power of the velocity.
  explicit LoudnessCurve(const TakesByKey& takes);

  /// The level is the velocity to this power.
  double velocityPower() const { return velocityPower_; }
  /// Gives every take of the note the loudness that its key has at full velocity.
  void level(FittedNote& note) const;

 private:
  double octavesFromMiddle(double key) const { return (key - middleKey_) / 12; }

  double middleKey_;
  double slopeDb_ = 0, bendDb_ = 0;
  double velocityPower_ = 1.6;  ///< Unless the library's own levels say otherwise.
};

}  // namespace ringdown
