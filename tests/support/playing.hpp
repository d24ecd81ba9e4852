// Plays patches through the real engine. Link ringdown_test_sound.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "engine/engine.hpp"

namespace ringdown::test {

using Samples = std::vector<float>;

struct Sound {
  Samples left;
  Samples right;
};

/// Throws Error, with the diagnostics, when the text is not a valid patch.
std::shared_ptr<const Patch> patchFrom(const std::string& json, double sampleRate = 48000);

/// Edits one use of a patch, as a save of its file would.
bool replacePatch(Engine& engine, std::size_t use, const std::shared_ptr<const Patch>& edited);

/// An engine with the limiter off, driven by hand.
class Player {
 public:
  explicit Player(const std::string& json, double sampleRate = 48000, InstructionSet set = preferredInstructionSet());
  explicit Player(const std::vector<std::shared_ptr<const Patch>>& setList,
                  const EngineOptions& options = {Limiting::off});

  explicit Player(std::shared_ptr<const Show> show, const EngineOptions& options = {Limiting::off})
      : engine(std::move(show), options) {}

  /// Hexadecimal messages, such as "90 3C 64, B0 40 7F".
  void send(const std::string& messages, int input = 1);
  void noteOn(int key, int velocity = 100, int channel = 0);
  void noteOff(int key, int channel = 0);
  bool edit(const std::string& json);

  /// The time is rounded up to whole blocks. `input` feeds both channels, and is followed by silence.
  Sound playStereo(double seconds, const Samples& input = {});
  Samples play(double seconds, const Samples& input = {}) { return playStereo(seconds, input).left; }
  /// Plays, and gives only the last sample of the left channel.
  float levelAfter(double seconds) { return play(seconds).back(); }
  /// The left channel's answer to `input`, as long as that is.
  Samples filter(const Samples& input);
  /// Plays until nothing sounds. Returns the seconds that took, or infinity after `limitSeconds`.
  double playToTheEnd(double limitSeconds);

  int voices() const { return engine.status().voices; }

  Engine engine;
};

std::vector<MidiMessage> messagesFrom(const std::string& hexadecimal);

/// A top-level patch that sends the audio input through one node, given as its keys: R"("type": "gain")".
std::string effectPatch(const std::string& nodeKeys, const std::string& out = "n");

/// The same in a voice.
std::string voiceEffectPatch(const std::string& nodeKeys, const std::string& out = "n");

}  // namespace ringdown::test
