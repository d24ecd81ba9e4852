// The modes of any key and velocity, from those of a few.
#pragma once

#include <vector>

#include "node/kernel.hpp"
#include "nodes/physical/parts/note_comparison.hpp"

namespace ringdown {

struct KeyStrike {
  float key = 60;
  float velocity = 100;  ///< Up to 127.
  float strength = 1;
  float brightness = 0;
  float unison = 1;
  float knock = 1;
};

/// Plain data, for a kernel.
struct StruckModes {
  using Column = float[mostNoteModes];

  alignas(vectorBytes) Column ratio;  ///< To the key's frequency, or 0 for the knock.
  Column fixedHz;                     ///< For the knock.
  Column damping;                     ///< Nepers a second.
  Column gainRe, gainIm;
  int count;
  int note;  ///< Whose modes they are. Strikes of one note have the same modes in the same order.
  float attackSeconds;
  float amplitude;  ///< The root of their loudness.
};

class FittedKeys {
 public:
  /// By rising key.
  explicit FittedKeys(std::vector<FittedNote> notes);

  /// Allocates nothing.
  void strike(const KeyStrike& strike, StruckModes& modes) const;
  std::size_t bytes() const;

  bool operator==(const FittedKeys& other) const;

 private:
  class Blend;

  /// How many notes on each side a note is compared with.
  static constexpr int comparedNotes = 4;

  struct Note : ClusteredNote {
    using ClusteredNote::ClusteredNote;

    std::array<NoteComparison, 2 * comparedNotes + 1> comparisons;  ///< With itself in the middle.
    /// Multiplies the distance to keys below and above. Halfway between two notes, the more typical lends its modes.
    std::array<float, 2> reluctance{1, 1};
  };

  std::vector<Note> notes_;
  float softest_ = 127, loudest_ = 0;
};

}  // namespace ringdown
