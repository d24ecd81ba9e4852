#pragma once

#include <string>

namespace ringdown::test {

/// A sine of amplitude `level` at `ratio` times the key's pitch, which is gone 10 ms after its note-off.
inline std::string tonePatch(const std::string& name = "tone", const std::string& ratio = "1",
                             const std::string& level = "0.2") {
  return R"({"name": ")" + name + R"(",
  "params": {"level": {"value": )" +
         level + R"(, "min": 0, "max": 0.5, "cc": 20}},
  "voice": {
    "nodes": {
      "osc": {"type": "sine", "freq": "note.freq * )" +
         ratio + R"("},
      "env": {"type": "adsr", "attack": 0.002, "decay": 0.01, "sustain": 1, "release": 0.01}
    },
    "out": "level * osc * env"
  }
})";
}

}  // namespace ringdown::test
