#pragma once

#include <span>
#include <vector>

namespace ringdown {

struct Pitch {
  double hz = 0;  ///< 0 for a sound with no peak at all.
  bool isSure = false;
  std::vector<double> partialsHz;  ///< Those that stand clear of the knock and the room.

  /// The nearest key, allowing for the stretch of a piano's top octaves.
  int key() const;
  bool hasPartialAt(int key) const;
  /// Whether one of that key's first three harmonics is among the partials.
  bool couldBe(int key) const { return hasPartialAt(key) || hasPartialAt(key + 12) || hasPartialAt(key + 19); }
};

/// Of a note, from its strike: the fundamental of a series of harmonics, however weak that is; the strike note of a
/// bell; or else the lowest partial.
Pitch pitchOf(std::span<const double> samples, double sampleRate);

}  // namespace ringdown
