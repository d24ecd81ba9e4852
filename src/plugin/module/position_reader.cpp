#include "plugin/module/position_reader.hpp"

#include <lv2/atom/util.h>
#include <lv2/time/time.h>

#include <algorithm>
#include <cmath>

namespace ringdown {
namespace {

/// Ardour 7 counts the whole beats of a bar in the time signature's unit, but their fraction in quarter notes. So in
/// 6/8 a beat ends at 0.5, and in 2/2 at 2. Ardour 6 does not, so the reading that was expected wins.
double mendedArdourBeats(double sent, double fraction, double quartersPerBeat, double expected) {
  constexpr double nearBeats = 1.0 / 64;
  const double whole = sent - fraction;
  const double mended = whole + fraction / quartersPerBeat;
  double best = mended;
  for (const double reading : {sent, whole - 1 + (1 + fraction) / quartersPerBeat}) {
    if (std::abs(reading - expected) < std::min(std::abs(best - expected), nearBeats)) best = reading;
  }
  return best;
}

}  // namespace

PositionReader::PositionReader(const LV2_URID_Map& map, double sampleRate, double bpm)
    : sampleRate_(sampleRate), bpm_(bpm) {
  const auto id = [&](const char* uri) { return map.map(map.handle, uri); };
  uris_ = {.object = id(LV2_ATOM__Object),
           .blank = id(LV2_ATOM__Blank),
           .intType = id(LV2_ATOM__Int),
           .longType = id(LV2_ATOM__Long),
           .floatType = id(LV2_ATOM__Float),
           .doubleType = id(LV2_ATOM__Double),
           .position = id(LV2_TIME__Position),
           .bar = id(LV2_TIME__bar),
           .barBeat = id(LV2_TIME__barBeat),
           .beat = id(LV2_TIME__beat),
           .beatUnit = id(LV2_TIME__beatUnit),
           .beatsPerBar = id(LV2_TIME__beatsPerBar),
           .beatsPerMinute = id(LV2_TIME__beatsPerMinute),
           .frame = id(LV2_TIME__frame),
           .speed = id(LV2_TIME__speed),
           .ardourScale = id("http://ardour.org/lv2/time#scale")};
}

std::optional<double> PositionReader::number(const LV2_Atom_Object& object, LV2_URID key) const noexcept {
  constexpr double absurd = 1e12;
  LV2_ATOM_OBJECT_FOREACH(&object, property) {
    if (property->key != key) continue;
    // Hosts do not agree on the types.
    const LV2_Atom* atom = &property->value;
    double value = NAN;
    if (atom->type == uris_.intType) value = reinterpret_cast<const LV2_Atom_Int*>(atom)->body;
    if (atom->type == uris_.longType) value = static_cast<double>(reinterpret_cast<const LV2_Atom_Long*>(atom)->body);
    if (atom->type == uris_.floatType) value = reinterpret_cast<const LV2_Atom_Float*>(atom)->body;
    if (atom->type == uris_.doubleType) value = reinterpret_cast<const LV2_Atom_Double*>(atom)->body;
    if (std::abs(value) < absurd) return value;
  }
  return {};
}

std::optional<HostPosition> PositionReader::read(const LV2_Atom& atom, double expectedBeats) noexcept {
  if ((atom.type != uris_.object && atom.type != uris_.blank) || atom.size < sizeof(LV2_Atom_Object_Body)) return {};
  const auto& object = reinterpret_cast<const LV2_Atom_Object&>(atom);
  if (object.body.otype != uris_.position) return {};
  const auto takeIfPositive = [&](LV2_URID key, double& held) {
    if (const double value = number(object, key).value_or(0); value > 1e-3) held = value;
  };
  takeIfPositive(uris_.beatsPerMinute, bpm_);
  takeIfPositive(uris_.beatUnit, beatUnit_);
  takeIfPositive(uris_.beatsPerBar, beatsPerBar_);
  speed_ = number(object, uris_.speed).value_or(speed_);

  // The host counts in its time signature's beats: eighths, in 6/8.
  const double quarters = 4 / beatUnit_;
  const std::optional<double> bar = number(object, uris_.bar);
  const std::optional<double> inBar = number(object, uris_.barBeat);
  const std::optional<double> beat = number(object, uris_.beat);
  const std::optional<double> frame = number(object, uris_.frame);
  const bool isArdour = number(object, uris_.ardourScale).has_value();
  const double expected = expectedBeats / quarters;
  double beats = expected;
  if (inBar && (bar || !beat)) {
    beats = bar.value_or(std::round((beats - *inBar) / beatsPerBar_)) * beatsPerBar_ + *inBar;
    if (isArdour) beats = mendedArdourBeats(beats, *inBar - std::floor(*inBar), quarters, expected);
  } else if (beat) {
    beats = *beat;
  } else if (frame) {
    beats = *frame / sampleRate_ * bpm_ / 60;
  }
  constexpr double farthestBeats = 1e8;
  constexpr double fastestBpm = 1e4;
  // Ardour's tempo counts quarter notes too.
  const double quartersPerMinute = isArdour ? bpm_ : bpm_ * quarters;
  const bool isRunning = speed_ > 0;
  return HostPosition{std::clamp(beats * quarters, -farthestBeats, farthestBeats),
                      std::min(quartersPerMinute * (isRunning ? speed_ : 1), fastestBpm), isRunning};
}

}  // namespace ringdown
