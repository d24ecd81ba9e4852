#include "support/playing.hpp"

#include <cmath>
#include <sstream>

#include "patch/load/load.hpp"

namespace ringdown::test {

std::shared_ptr<const Patch> patchFrom(const std::string& json, double sampleRate) {
  return loadPatchText(json, sampleRate).orThrow();
}

std::vector<MidiMessage> messagesFrom(const std::string& hexadecimal) {
  std::vector<MidiMessage> messages;
  std::istringstream list(hexadecimal);
  for (std::string text; std::getline(list, text, ',');) {
    int status = 0;
    int first = 0;
    int second = 0;
    std::istringstream(text + " 0") >> std::hex >> status >> first >> second;
    messages.push_back(MidiMessage::make(static_cast<MidiMessage::Kind>(status & 0xF0), status, first, second));
  }
  return messages;
}

bool replacePatch(Engine& engine, std::size_t use, const std::shared_ptr<const Patch>& edited) {
  auto show = std::make_shared<Show>(*engine.show());
  show->uses.at(use).patch = edited;
  return engine.replace(show);
}

Player::Player(const std::string& json, double sampleRate, InstructionSet set)
    : Player({patchFrom(json, sampleRate)}, {Limiting::off, everyChannel, set}) {}

Player::Player(const std::vector<std::shared_ptr<const Patch>>& setList, const EngineOptions& options)
    : engine(setList, options) {}

void Player::send(const std::string& messages, int input) {
  for (const MidiMessage message : messagesFrom(messages)) engine.handle(message, input);
}

void Player::noteOn(int key, int velocity, int channel) {
  engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, channel, key, velocity), 1);
}

void Player::noteOff(int key, int channel) {
  engine.handle(MidiMessage::make(MidiMessage::Kind::noteOff, channel, key, 64), 1);
}

bool Player::edit(const std::string& json) {
  return replacePatch(engine, engine.song(), patchFrom(json, engine.sampleRate()));
}

Sound Player::playStereo(double seconds, const Samples& input) {
  const auto frames = static_cast<std::size_t>(std::ceil(seconds * engine.sampleRate() / Engine::blockFrames - 1e-6)) *
                      Engine::blockFrames;
  Samples in(input.empty() ? 0 : 2 * frames);
  Samples out(2 * frames);
  for (std::size_t frame = 0; frame < frames && frame < input.size(); ++frame)
    in[2 * frame] = in[2 * frame + 1] = input[frame];
  engine.process(in, out);
  Sound sound{Samples(frames), Samples(frames)};
  for (std::size_t frame = 0; frame < frames; ++frame) {
    sound.left[frame] = out[2 * frame];
    sound.right[frame] = out[2 * frame + 1];
  }
  return sound;
}

Samples Player::filter(const Samples& input) {
  Samples output = play(static_cast<double>(input.size()) / engine.sampleRate(), input);
  output.resize(input.size());
  return output;
}

double Player::playToTheEnd(double limitSeconds) {
  const std::uint64_t start = engine.status().frames;
  const auto elapsed = [&] { return static_cast<double>(engine.status().frames - start) / engine.sampleRate(); };
  Samples buffer(std::size_t{8} * Engine::blockFrames);
  do {
    if (elapsed() > limitSeconds) return unbounded;
    engine.process({}, buffer);
  } while (engine.status().sounding || engine.status().sequencePlaying);
  return elapsed();
}

std::string effectPatch(const std::string& nodeKeys, const std::string& out) {
  return R"({"nodes": {"n": {"in": "input.left", )" + nodeKeys + R"(}}, "out": ")" + out + "\"}";
}

std::string voiceEffectPatch(const std::string& nodeKeys, const std::string& out) {
  return R"({"voice": )" + effectPatch(nodeKeys, out) + "}";
}

}  // namespace ringdown::test
