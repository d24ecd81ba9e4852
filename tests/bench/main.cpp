// Ringdown's side of the benchmarks. Each command prints one line of numbers, for `run` to tabulate.
// It is also built against the first release, so it may use only what the engine had then.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <random>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/file.hpp"
#include "engine/engine.hpp"
#include "midi/midi_file.hpp"
#include "timing.hpp"
#if __has_include("patch/load.hpp")
#include "patch/load.hpp"
#else
#include "patch/load/load.hpp"
#endif

namespace {

using namespace ringdown;
using namespace ringdown::bench;
using Kind = MidiMessage::Kind;

std::shared_ptr<const Patch> withPolyphony(const std::string& name, int polyphony) {
  auto patch = std::make_shared<Patch>(*loadPatch(name, sampleRate).orThrow());
  for (Layer& layer : patch->layers) layer.polyphony = polyphony;
  return patch;
}

/// A key that is given again goes to the next channel.
void hold(Engine& engine, const std::vector<int>& keys) {
  std::array<int, 128> repeats{};
  for (const int key : keys) engine.handle(MidiMessage::make(Kind::noteOn, repeats.at(key)++, key, 100), 1);
}

/// CPU seconds per second of sound, and the RMS level.
void steady(const std::string& name, double seconds, const std::vector<int>& keys) {
  Engine engine({withPolyphony(name, std::max(64, static_cast<int>(keys.size())))});
  hold(engine, keys);
  Buffer out{};
  const int buffers = static_cast<int>(seconds * buffersPerSecond);
  double energy = 0;
  const double start = cpuSeconds();
  for (int buffer = 0; buffer < buffers; ++buffer) {
    engine.process({}, out);
    energy += out[buffer % 64 * 2] * out[buffer % 64 * 2];
  }
  fmt::print("{:g} {:g}\n", (cpuSeconds() - start) / seconds, std::sqrt(energy / buffers));
}

/// The RMS level, and then the CPU seconds that each second of a performance took. An effect is given noise.
void play(const std::string& name, const std::string& midiFile, int seconds) {
  const auto patch = loadPatch(name, sampleRate).orThrow();
  Engine engine({patch});
  engine.play(readMidiFile(midiFile));
  std::mt19937 random(1);
  std::vector<Buffer> noise(31);
  for (Buffer& buffer : noise) {
    for (float& sample : buffer) sample = std::uniform_real_distribution(-0.1F, 0.1F)(random);
  }
  Buffer out{};
  double energy = 0;
  std::vector<double> times;
  for (int buffer = 0; buffer < seconds * buffersPerSecond;) {
    const double start = cpuSeconds();
    for (const int end = buffer + buffersPerSecond; buffer < end; ++buffer) {
      engine.process(patch->layers.empty() ? noise[buffer % noise.size()] : std::span<const float>(), out);
      energy += out[0] * out[0];
    }
    times.push_back(cpuSeconds() - start);
  }
  fmt::print("{:g} {:g}\n", std::sqrt(energy / seconds / buffersPerSecond), fmt::join(times, " "));
}

/// A second of bending and a second of the mod wheel in every three, overlapping, at 200 messages a second each.
Sequence withGestures(Sequence sequence) {
  for (int tick = 0; tick < sequence.seconds * 200; ++tick) {
    const double seconds = tick / 200.0;
    const double swing = std::sin(seconds * 6.283185307179586);
    const int bend = 8192 + static_cast<int>(8000 * swing);
    if (tick % 600 <= 200) sequence.messages.push_back({seconds, MidiMessage::make(Kind::bend, 0, bend, bend >> 7)});
    if (tick % 600 >= 100 && tick % 600 <= 300)
      sequence.messages.push_back(
          {seconds, MidiMessage::make(Kind::controller, 0, 1, static_cast<int>(127 * std::abs(swing)))});
  }
  std::stable_sort(sequence.messages.begin(), sequence.messages.end(),
                   [](const auto& a, const auto& b) { return a.seconds < b.seconds; });
  return sequence;
}

/// The 99.9th percentile of a buffer's time. Every run does the same work, so a buffer's least time over three runs
/// leaves out the machine's interruptions and none of the engine's own peaks.
double worstBuffer(const std::shared_ptr<const Patch>& patch, const std::vector<int>& held, const Sequence& played) {
  std::vector<double> times(static_cast<std::size_t>(played.seconds * buffersPerSecond), unbounded);
  for (int run = 0; run < 3; ++run) {
    Engine engine({patch});
    hold(engine, held);
    Buffer out{};
    if (!played.messages.empty()) engine.play(played);
    for (double& least : times) {
      const double start = cpuSeconds();
      engine.process({}, out);
      least = std::min(least, cpuSeconds() - start);
    }
  }
  std::sort(times.begin(), times.end());
  return times[times.size() * 999 / 1000];
}

/// The worst buffer of a performance, and of the whole polyphony held steady.
void worst(const std::string& name, int polyphony, const std::string& midiFile) {
  const auto patch = withPolyphony(name, polyphony);
  const Sequence performance = withGestures(readMidiFile(midiFile));
  std::vector<int> keys(polyphony);
  for (int note = 0; note < polyphony; ++note) keys[note] = 36 + note * 55 / polyphony;
  fmt::print("{:g} {:g}\n", worstBuffer(patch, {}, performance), worstBuffer(patch, keys, {{}, performance.seconds}));
}

/// The CPU seconds from a file to an engine, and the most memory in use after a second of a big chord, in bytes.
void load(const std::string& name) {
  const double start = cpuSeconds();
  Engine engine({loadPatch(name, sampleRate).orThrow()});
  const double seconds = cpuSeconds() - start;
  hold(engine, {36, 43, 48, 55, 60, 64, 67, 72, 76, 79});
  Buffer out{};
  for (int buffer = 0; buffer < buffersPerSecond; ++buffer) engine.process({}, out);
  const std::string status = readFile("/proc/self/status", 1 << 16);
  fmt::print("{:g} {:g}\n", seconds, 1024 * std::stod(status.substr(status.find("VmHWM:") + 6)));
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() >= 3 && words[0] == "steady") {
    std::vector<int> keys;
    for (auto word = words.begin() + 3; word != words.end(); ++word) keys.push_back(std::stoi(*word));
    steady(words[1], std::stod(words[2]), keys);
  } else if (words.size() == 4 && words[0] == "play") {
    play(words[1], words[2], std::stoi(words[3]));
  } else if (words.size() == 4 && words[0] == "worst") {
    worst(words[1], std::stoi(words[2]), words[3]);
  } else if (words.size() == 2 && words[0] == "load") {
    load(words[1]);
  } else {
    throw UsageError(
        "usage: ringdown_bench steady PATCH SECONDS [KEY...] | play PATCH MIDI_FILE SECONDS | "
        "worst PATCH POLYPHONY MIDI_FILE | load PATCH");
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
