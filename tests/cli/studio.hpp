#pragma once

#include <iterator>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/program.hpp"
#include "support/sound.hpp"

namespace ringdown::test {

/// A folder of small patches to run the program in.
class Studio : public Scratch {
 public:
  Studio() {
    write("tone.json", R"({"params": {"level": {"value": 0.25, "min": 0, "max": 4}},
      "voice": {"nodes": {"osc": {"type": "sine"}}, "out": "level * osc * note.gate"}})");
    write("gate.json", R"({"voice": {"out": "0.005 * note.key * note.gate"}})");
    write("ring.json", R"({"params": {"fall": 1}, "voice": {"nodes": {
      "ring": {"type": "resonator", "in": "0.1 * note.trigger", "freq": "note.freq", "decay": "fall"}}, "out": "ring"}})");
    write("wire.json", R"({"out": ["input.left", "input.right"]})");
    write("drone.json", R"({"nodes": {"osc": {"type": "sine", "freq": 100}}, "out": "0.5 * osc"})");
  }

  Outcome run(const std::vector<std::string>& arguments) const { return runRingdown(arguments, {folder()}); }

  /// The arguments are those after "render", less the output.
  SoundFile render(std::vector<std::string> arguments, const std::string& output = "out.wav") {
    arguments.insert(arguments.begin(), {"render", "-o", output});
    const Outcome outcome = run(arguments);
    said_ = outcome.err;
    INFO(said_);
    REQUIRE(outcome.status == 0);
    CHECK(outcome.out.empty());
    return SoundFile::read(folder() / output);
  }

  /// Standard error of the last render().
  const std::string& said() const { return said_; }
  auto fileCount() const { return std::distance(std::filesystem::directory_iterator(folder()), {}); }

 private:
  std::string said_;
};

/// Of the left channel, between two times.
inline double peakBetween(const SoundFile& sound, double fromSeconds, double toSeconds) {
  double peak = 0;
  const auto end = static_cast<std::size_t>(toSeconds * sound.sampleRate);
  for (auto frame = static_cast<std::size_t>(fromSeconds * sound.sampleRate); frame < end; ++frame) {
    peak = std::max<double>(peak, std::abs(sound.samples.at(frame * sound.channels)));
  }
  return peak;
}

}  // namespace ringdown::test
