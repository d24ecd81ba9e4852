#include <cmath>
#include <numbers>

#include "loading.hpp"
#include "patch/language/documents.hpp"
#include "sound_file/sound_clip.hpp"
#include "sound_file/sound_writer.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

double toneAt(std::size_t frame, double rate, double hz) {
  return 0.5 * std::sin(2 * std::numbers::pi * hz * static_cast<double>(frame) / rate);
}

std::filesystem::path writeTone(const std::filesystem::path& path, int rate, double seconds, double hz = 300) {
  std::vector<float> samples(static_cast<std::size_t>(rate * seconds));
  for (std::size_t frame = 0; frame < samples.size(); ++frame)
    samples[frame] = static_cast<float>(toneAt(frame, rate, hz));
  std::filesystem::create_directories(path.parent_path());
  SoundWriter writer(path, rate, 1);
  writer.write(samples);
  writer.finish();
  return path;
}

}  // namespace

TEST_CASE("a sound is resampled with no delay, and held once however often it is loaded") {
  const Scratch scratch;
  const auto original = loadSound(writeTone(scratch / "a.wav", 44100, 0.5, 9000), 1);
  const auto converted = soundAtRate(original, 48000);
  REQUIRE(converted->frames() == 24000);
  double worst = 0;
  for (std::size_t frame = 1000; frame < 23000; ++frame) {
    worst = std::max(worst, std::abs(converted->channels[0][frame] - toneAt(frame, 48000, 9000)));
  }
  CHECK(worst < 1e-5);
  CHECK(soundAtRate(original, 44100) == original);
  CHECK(soundAtRate(loadSound(writeTone(scratch / "b.wav", 44100, 0.5, 9000), 1), 48000) == converted);
  CHECK(loadSound(writeTone(scratch / "a.wav", 44100, 0.5, 9001), 1) != original);
}

TEST_CASE("a sound file is watched, and one that is missing, broken or too long gets an error at its name") {
  const Scratch scratch;
  const std::string whole = contentsOf(writeTone(scratch / "room.wav", 8000, 2));
  scratch.write("cut.wav", whole.substr(0, whole.size() / 2));
  scratch.write("text.wav", "Not a sound, only some words that are as long as a header would be.");
  writeTone(scratch / "empty.wav", 8000, 0);
  std::filesystem::create_directory(scratch / "folder.wav");
  const auto errorFor = [&](const std::string& name, double longestSeconds) {
    Report report;
    Documents documents(report);
    const Document patch{{scratch / "p.json"}, "\n  \"" + name + "\""};
    const auto sound = documents.findSound(*documents.parse(patch), patch.origin, longestSeconds);
    CHECK(documents.filesSought == std::vector{scratch / name});
    CHECK((sound == nullptr) == report.hasErrors());
    return diagnosticsOf({.diagnostics = report.diagnostics()}, Severity::error);
  };
  CHECK(errorFor("room.wav", 2).empty());
  CHECK_THAT(errorFor("room.wav", 1), mentions("2:3: ") && mentions("lasts 2 s, over the limit of 1 s"));
  CHECK_THAT(errorFor("rooom.wav", 2), mentions("2:3: there is no file") && mentions("did you mean \"room.wav\""));
  CHECK_THAT(errorFor("cut.wav", 2), mentions("2:3: ") && mentions("cut short"));
  CHECK_THAT(errorFor("text.wav", 2), mentions("2:3: ") && mentions("not a sound file"));
  CHECK_THAT(errorFor("empty.wav", 2), mentions("2:3: ") && mentions("no sound"));
  CHECK_THAT(errorFor("folder.wav", 2), mentions("2:3: ") && mentions("not an ordinary file"));
}
