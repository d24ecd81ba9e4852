#include "plugin/module/position_reader.hpp"

#include <lv2/atom/util.h>
#include <lv2/time/time.h>

#include <algorithm>
#include <cmath>

namespace ringdown {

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
           .speed = id(LV2_TIME__speed)};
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

void PositionReader::learnTempoUnit(double beats, double frame) noexcept {
  // Over less, a host's rounding would hide the answer.
  constexpr double leastBeats = 1.0 / 32;
  const double beatsByTempo = (frame - earlierFrame_) / sampleRate_ * bpm_ / 60;
  if (std::abs(beatsByTempo) < leastBeats) return;
  const auto ratioIs = [&](double ratio) {
    return std::abs((beats - earlierBeats_) / beatsByTempo / ratio - 1) < 0.05;
  };
  if (ratioIs(1) != ratioIs(beatUnit_ / 4)) tempoCountsQuarters_ = !ratioIs(1);
  earlierBeats_ = beats;
  earlierFrame_ = frame;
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
  double beats = expectedBeats / quarters;
  if (inBar && (bar || !beat)) {
    beats = bar.value_or(std::round((beats - *inBar) / beatsPerBar_)) * beatsPerBar_ + *inBar;
  } else if (beat) {
    beats = *beat;
  }
  if (frame && (inBar || beat)) learnTempoUnit(beats, *frame);
  const double quartersPerMinute = tempoCountsQuarters_ ? bpm_ : bpm_ * quarters;
  if (frame && !inBar && !beat) beats = *frame / sampleRate_ * quartersPerMinute / 60 / quarters;
  constexpr double farthestBeats = 1e8;
  constexpr double fastestBpm = 1e4;
  const bool isRunning = speed_ > 0;
  return HostPosition{std::clamp(beats * quarters, -farthestBeats, farthestBeats),
                      std::min(quartersPerMinute * (isRunning ? speed_ : 1), fastestBpm), isRunning};
}

}  // namespace ringdown
