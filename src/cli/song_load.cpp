#include "cli/song_load.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <ctime>
#include <memory>

#include "engine/engine.hpp"
#include "show/sound_check.hpp"

namespace ringdown {
namespace {

using KeySet = std::bitset<128>;

/// `count` of the keys, evenly spread, and from a five-octave keyboard if it has any of them.
KeySet spreadOver(const KeySet& keys, std::size_t count) {
  const KeySet fiveOctaves = (~KeySet() >> (128 - 61)) << 36;
  const KeySet usual = (keys & fiveOctaves).any() ? keys & fiveOctaves : keys;
  std::vector<std::size_t> listed;
  for (std::size_t key = 0; key < usual.size(); ++key) {
    if (usual[key]) listed.push_back(key);
  }
  KeySet chosen;
  for (std::size_t finger = 0; finger < count && !listed.empty(); ++finger) {
    chosen.set(listed[(2 * finger + 1) * listed.size() / (2 * count)]);
  }
  return chosen;
}

std::vector<MidiMessage> chordFor(const Show& show, const Song& song) {
  KeySet all;
  for (const Part& part : song.parts) all |= soundingKeys(show, song, part);
  const KeySet bothHands = spreadOver(all, 10);
  std::vector<MidiMessage> notes;
  for (const Part& part : song.parts) {
    const KeySet sounding = soundingKeys(show, song, part);
    const KeySet keys = (bothHands & sounding).any() ? bothHands & sounding : spreadOver(sounding, 1);
    for (const Layer& layer : show.uses[part.chain[0]].patch->layers) {
      const int channel = std::countr_zero((part.channels & layer.channels).to_ulong());
      const int velocity =
          std::min({std::max({100, part.lowVelocity, layer.lowVelocity}), part.highVelocity, layer.highVelocity});
      for (int key = 0; key < 128; ++key) {
        const MidiMessage note = MidiMessage::make(MidiMessage::Kind::noteOn, channel, key, velocity);
        if (keys[key] && std::find(notes.begin(), notes.end(), note) == notes.end()) notes.push_back(note);
      }
    }
  }
  return notes;
}

/// Unlike the time on a clock, it does not grow when the machine is busy.
double threadSeconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// Returns the share of a core that it took.
double runEngine(Engine& engine, double seconds) {
  constexpr std::size_t frames = 128;
  // A buzz keeps a song that is only an effect awake.
  std::array<float, 2 * frames> input{0.1F, 0.1F};
  std::array<float, 2 * frames> output{};
  const int buffers = static_cast<int>(seconds * engine.sampleRate() / frames) + 1;
  const double start = threadSeconds();
  for (int buffer = 0; buffer < buffers; ++buffer) engine.process(input, output);
  return (threadSeconds() - start) * engine.sampleRate() / (buffers * frames);
}

}  // namespace

std::vector<SongLoad> measureSongLoads(Show show) {
  show.rig = {.transpose = show.rig.transpose};
  for (Song& song : show.songs) {
    for (Part& part : song.parts) part.keyboard.reset();
  }
  Engine engine(std::make_shared<const Show>(show));
  std::vector<SongLoad> loads;
  for (std::size_t song = 0; song < show.songs.size(); ++song) {
    engine.panic();
    engine.select(song);
    runEngine(engine, 0.1);
    for (const MidiMessage note : chordFor(show, show.songs[song])) engine.handle(note, 1);
    loads.push_back({runEngine(engine, 0.4), engine.collect()});
  }
  return loads;
}

}  // namespace ringdown
