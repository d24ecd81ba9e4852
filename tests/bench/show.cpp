// The time of each buffer through a whole show, with song changes and reloads, for parts/show.py to tabulate.
#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <filesystem>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "engine/controls/input_names.hpp"
#include "engine/engine.hpp"
#include "midi/midi_file.hpp"
#include "show/load.hpp"
#include "timing.hpp"

namespace {

using namespace ringdown;
using namespace ringdown::bench;

constexpr int buffersPerSong = 6 * buffersPerSecond;
/// How long after a song change or a reload a buffer counts as part of it: 0.1 s, which covers the crossfades.
constexpr int aftermathBuffers = buffersPerSecond / 10;

/// Plays a sequence to the engine as a keyboard would: a buffer at a time, with each message at its own frame.
class Performer {
 public:
  explicit Performer(const Sequence& sequence) : next_(sequence.messages.begin()), end_(sequence.messages.end()) {}

  void playUpTo(int buffer, Engine& engine, int input = 1) {
    for (; next_ != end_ && next_->seconds * buffersPerSecond < buffer + 1; ++next_)
      engine.handle(next_->message, input, static_cast<int>((next_->seconds * buffersPerSecond - buffer) * 64));
  }

 private:
  std::vector<TimedMessage>::const_iterator next_, end_;
};

/// With each patch taken from the folder, if one is given.
std::shared_ptr<const Show> versionOf(const std::string& file, const std::filesystem::path& folder) {
  const PatchLoader loader = [&](const std::string& source) {
    return loadPatch(folder.empty() ? source : (folder / (sourceStem(source) + ".json")).string(), sampleRate);
  };
  const ScriptResult read = readShowScript({{file}}, loader);
  if (!read.script) throw Error(fmt::format("{} is no show", file));
  const ShowResult result = assembleShow(*read.script, sampleRate, loader);
  if (hasErrors(result.diagnostics))
    throw Error(fmt::format("{} has errors with the patches in {}", file, folder.string()));
  return result.show;
}

bool hasParts(const Show& show, std::size_t keyboard) {
  return std::any_of(show.songs.begin(), show.songs.end(), [&](const Song& song) {
    return std::any_of(song.parts.begin(), song.parts.end(),
                       [&](const Part& part) { return part.keyboard == keyboard; });
  });
}

/// Every keyboard that has parts plays the piece. Half way through each song, all the patches change to their other
/// version.
void perform(const std::array<std::shared_ptr<const Show>, 2>& versions, const Sequence& piece,
             std::vector<double>& leastTimes) {
  const auto inputs = std::make_shared<InputNames>();
  std::vector<Performer> performers;
  const std::vector<Keyboard>& keyboards = versions[0]->rig.keyboards;
  for (std::size_t keyboard = 0; keyboard < keyboards.size(); ++keyboard) {
    if (!hasParts(*versions[0], keyboard)) continue;
    performers.emplace_back(piece);
    inputs->name(static_cast<int>(performers.size()), keyboards[keyboard].port);
  }
  Engine engine(versions[0], {.inputs = inputs});
  Buffer out{};
  for (int buffer = 0; buffer < static_cast<int>(leastTimes.size()); ++buffer) {
    const std::size_t song = buffer / buffersPerSong;
    if (buffer % buffersPerSong == 0) engine.select(song);
    if (buffer % buffersPerSong == buffersPerSong / 2 && !engine.replace(versions[(song + 1) % 2]))
      throw Error("the edit changed nothing");
    if (buffer % aftermathBuffers == aftermathBuffers - 1) engine.collect();
    const double start = cpuSeconds();
    for (std::size_t i = 0; i < performers.size(); ++i) performers[i].playUpTo(buffer, engine, static_cast<int>(i) + 1);
    engine.process({}, out);
    leastTimes[buffer] = std::min(leastTimes[buffer], cpuSeconds() - start);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw UsageError("usage: ringdown_bench_show SHOW EDITED_PATCHES_FOLDER MIDI_FILE");
  const std::array versions{versionOf(argv[1], {}), versionOf(argv[1], argv[2])};
  const Sequence piece = readMidiFile(argv[3]);
  std::vector<double> times(versions[0]->songs.size() * buffersPerSong, unbounded);
  for (int run = 0; run < 3; ++run) perform(versions, piece, times);
  for (int buffer = 0; buffer < static_cast<int>(times.size()); ++buffer) {
    const bool isCalm = buffer % (buffersPerSong / 2) >= aftermathBuffers;
    fmt::print("{} {:g}\n",
               isCalm                                       ? "playing"
               : buffer % buffersPerSong < aftermathBuffers ? "change"
                                                            : "reload",
               times[buffer]);
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
