#pragma once

#include "plugin/host.hpp"
#include "support/catch.hpp"
#include "support/example_sounds.hpp"
#include "support/measure.hpp"
#include "support/program.hpp"

namespace ringdown::test {

/// A user's home, with patches to export into its .lv2.
class Workshop : public Scratch {
 public:
  std::filesystem::path plugins() const { return folder() / ".lv2"; }
  Launch atHome() const { return {folder(), {{"HOME", folder()}, {"LV2_PATH", plugins().string() + ":/usr/lib/lv2"}}}; }
  Outcome run(const std::vector<std::string>& arguments) const { return runRingdown(arguments, atHome()); }

  void succeed(const std::vector<std::string>& arguments) const {
    const Outcome outcome = run(arguments);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
  }

  /// Writes NAME.json and exports it. Returns its URI.
  std::string exported(const std::string& name, const std::string& json) const {
    write(name + ".json", json);
    succeed({"plugin", name + ".json", "--no-limiter"});
    return "urn:ringdown:patch:" + name;
  }

  /// The arguments are those after "render", less the output.
  Sound rendered(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"render", "-o", "out.wav"});
    succeed(arguments);
    return soundIn("out.wav");
  }

  Sound soundIn(const std::string& name) const {
    const SoundFile file = SoundFile::read(folder() / name);
    Sound sound;
    for (std::size_t i = 0; i < file.samples.size(); ++i)
      (i % 2 == 0 ? sound.left : sound.right).push_back(file.samples[i]);
    return sound;
  }
};

/// Equal in every sample, and not silent.
inline bool isSameSound(const Sound& a, const Sound& b) {
  return a.left == b.left && a.right == b.right && peak(a.left) > 1e-3;
}

}  // namespace ringdown::test
