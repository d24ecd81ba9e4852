#pragma once

#include <lv2/atom/atom.h>
#include <lv2/urid/urid.h>

#include <optional>

#include "engine/events/host_position.hpp"

namespace ringdown {

/// Reads LV2's time:Position, of which a host may leave out any part.
class PositionReader {
 public:
  /// `bpm` stands until the host gives one.
  PositionReader(const LV2_URID_Map& map, double sampleRate, double bpm);

  /// In quarter notes. Nothing for any other kind of atom. `expectedBeats` stands if it does not say where it is.
  std::optional<HostPosition> read(const LV2_Atom& atom, double expectedBeats) noexcept;

 private:
  /// Nothing for one that is absent or absurd.
  std::optional<double> number(const LV2_Atom_Object& object, LV2_URID key) const noexcept;

  struct Uris {
    LV2_URID object, blank, intType, longType, floatType, doubleType;
    LV2_URID position, bar, barBeat, beat, beatUnit, beatsPerBar, beatsPerMinute, frame, speed, ardourScale;
  };

  Uris uris_;
  double sampleRate_;
  double bpm_;
  double speed_ = 1;
  double beatUnit_ = 4;
  double beatsPerBar_ = 4;
};

}  // namespace ringdown
