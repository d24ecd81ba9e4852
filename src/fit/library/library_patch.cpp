#include "fit/library/library_patch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "patch/json/json.hpp"

namespace ringdown {
namespace {

void addRow(std::string& table, const std::string& numbers) {
  table += (table.empty() ? "\n[" : ",\n[") + numbers + "]";
}

/// A slow mode needs more digits of its frequency, to keep its phase for as long as it rings.
std::string modeNumbers(double key, const NoteMode& mode) {
  const auto rounded = [](double value, int decimals) {
    return std::round(value * std::pow(10, decimals)) / std::pow(10, decimals) + 0.0;
  };
  const int decimals = mode.decaySeconds > 3 ? 3 : mode.decaySeconds > 0.3 ? 2 : 1;
  std::string row = fmt::format("{:g},{:.9g},{:.3g}", key, rounded(mode.hz, decimals), mode.decaySeconds);
  for (const Complex gain : mode.gains) {
    const double levelDb = std::clamp(20 * std::log10(std::abs(gain) + 1e-30), -140.0, 60.0);
    row += fmt::format(",{:g},{:g}", rounded(levelDb, 1), rounded(std::arg(gain), 2));
  }
  return row;
}

}  // namespace

std::string libraryPatchText(const FittedLibrary& fitted, const std::string& name, const std::string& description,
                             double releaseSeconds) {
  std::string notes, partials, knock;
  double softest = 127, loudest = 0;
  for (const FittedNote& note : fitted.notes) {
    std::string numbers = fmt::format("{:g},{:.2g}", note.key, note.attackSeconds);
    for (const double velocity : note.velocities) numbers += fmt::format(",{:g}", velocity);
    addRow(notes, numbers);
    for (const NoteMode& mode : note.modes) addRow(mode.isKnock ? knock : partials, modeNumbers(note.key, mode));
    softest = std::min(softest, note.velocities.front());
    loudest = std::max(loudest, note.velocities.back());
  }
  return fmt::format(R"json({{
  "version": 1,
  "name": {name},
  "description": {description},
  "params": {{
    "level":    {{"value": 0, "min": -30, "max": 12, "unit": "dB"}},
    "hardness": {{"value": 0.5, "min": 0, "max": 1, "cc": 74, "description": "Shifts the tone toward that of softer or louder notes."}},
    "length":   {{"value": 1, "min": 0.25, "max": 4, "curve": "log", "description": "Multiplies every decay."}},
    "unison":   {{"value": 1, "min": 0, "max": 4, "description": "Multiplies the speed of the beats."}},
    "release":  {{"value": {release:g}, "min": 0.05, "max": 20, "curve": "log", "unit": "s", "description": "How long a damped note lasts."}},
    "space":    {{"value": 0, "min": 0, "max": 0.6, "cc": 91}}
  }},
  "nodes": {{"room": {{"type": "reverb", "in": "voices * db(level)", "decay": 1.8, "mix": "space"}}}},
  "out": ["room.left", "room.right"],
  "voice": {{
    "polyphony": 64,
    "out": "body",
    "nodes": {{
      "body": {{
        "type": "fitted",
        "velocity": "note.velocity + hardness - 0.5",
        "strength": "note.velocity^{power:g}",
        // Beyond the velocities that were recorded, a tilt stands in.
        "brightness": "lookup(note.velocity + hardness - 0.5, {softest:.3f} - 1, -1, {softest:.3f}, 0, {loudest:.3f}, 0, {loudest:.3f} + 1, 0.5)",
        "unison": "unison",
        "damping": "1 / length",
        "damper": "60 / release * note.damper^3",
        "notes": [{notes}],
        "partials": [{partials}],
        "knock": [{knock}]
      }}
    }}
  }}
}}
)json",
                     fmt::arg("name", jsonString(name)), fmt::arg("description", jsonString(description)),
                     fmt::arg("release", std::clamp(releaseSeconds, 0.05, 20.0)),
                     fmt::arg("power", fitted.velocityPower), fmt::arg("softest", softest / 127),
                     fmt::arg("loudest", loudest / 127), fmt::arg("notes", notes), fmt::arg("partials", partials),
                     fmt::arg("knock", knock));
}

}  // namespace ringdown
