#include "fit/fitted_patch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "midi/tuning.hpp"
#include "patch/json/json.hpp"

namespace ringdown {

double startingLevelDb(double peak) {
  constexpr double notePeakDb = -14;
  return std::round(notePeakDb - 20 * std::log10(peak)) + 0.0;
}

std::string patchText(const FittedInstrument& instrument) {
  const double keyHz = Tuning::equalTempered().hz[instrument.key];
  std::string modes;
  for (const FittedMode& mode : instrument.modes) {
    const auto field = [](double value, int digits) { return fmt::format("{:.{}g},", value, digits); };
    // Nine digits of a ratio keep a mode's phase for as long as it rings.
    modes += fmt::format(R"({}          {{"ratio": {:<12} "decay": {:<11} "gain": {:<12} "phase": {:8.5f}}})",
                         modes.empty() ? "" : ",\n", field(mode.freqHz / keyHz, 9), field(mode.decaySeconds, 6),
                         field(mode.gain, 6), mode.phase);
  }
  const double levelDb = startingLevelDb(instrument.peak);
  return fmt::format(R"json({{
  "version": 1,
  "name": {name},
  "description": {description},
  "params": {{
    "level": {{"value": {level}, "min": {least}, "max": {most}, "unit": "dB", "description": "At 0, velocity 100 is as loud as the recording."}},
    "tune": {{"value": 0, "min": -100, "max": 100, "unit": "cents", "description": "At 0, key {key} has the recording's pitch."}},
    "length": {{"value": 1, "min": 0.1, "max": 4, "curve": "log", "description": "Multiplies every decay."}},
    "damper": {{"value": 0, "min": 0, "max": 1, "cc": 1, "description": "How hard a released note is damped."}}
  }},
  "voice": {{
    "nodes": {{
      "body": {{
        "type": "modes",
        "in": "note.trigger * (note.velocity * 127 / 100)^1.5",
        "freq": "note.freq * 2^(tune / 1200)",
        "damping": "sqrt(note.freq / mtof({key})) / length * 50^(damper * (1 - note.gate))",
        "brightness": "min(0, note.velocity - 0.78)",
        "modes": [
{modes}
        ]
      }}
    }},
    "out": "body * db(level)"
  }}
}}
)json",
                     fmt::arg("name", jsonString(instrument.name)),
                     fmt::arg("description", jsonString(instrument.description)), fmt::arg("level", levelDb),
                     fmt::arg("least", std::min(levelDb - 30, 0.0)), fmt::arg("most", std::max(levelDb + 12, 0.0)),
                     fmt::arg("key", instrument.key), fmt::arg("modes", modes));
}

}  // namespace ringdown
