#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>

#include "engine/engine.hpp"
#include "loading.hpp"
#include "random_patch.hpp"
#include "support/catch.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

class NaivePlayer {
 public:
  explicit NaivePlayer(const RandomPatch& patch) : patch_(patch), top_(circuits_.emplace_back().addNames()) {
    top_ = circuits_[0].builtIns = {{"input.left", [this] { return input_[0]; }},
                                    {"input.right", [this] { return input_[1]; }}};
    top_["knob"] = [] { return 0.375; };
    top_["voices.left"] = [this] { return sumOfVoices("out.left"); };
    top_["voices.right"] = [this] { return sumOfVoices("out.right"); };
    top_["voices"] = [this] { return (sumOfVoices("out.left") + sumOfVoices("out.right")) / 2; };
    patch.top(circuits_[0], top_);
  }

  void startNote(int key, int velocity) {
    for (const RandomPatch::Builder& layer : patch_.layers) {
      NaiveCircuit& circuit = circuits_.emplace_back();
      circuit.builtIns = circuits_[0].builtIns;
      Names& names = *voices_.emplace_back(&circuit.addNames());
      for (const std::string& name : patch_.sharedNames) names[name] = top_.at(name);
      names["note.key"] = [key] { return key; };
      names["note.velocity"] = [velocity] { return velocity / 127.0; };
      names["note.trigger"] = [this, start = frame_] { return frame_ == start ? 1 : 0; };
      layer(circuit, names);
    }
  }

  std::array<double, 2> step(double left, double right) {
    input_ = {left, right};
    const std::array output{top_.at("out.left")(), top_.at("out.right")()};
    for (NaiveCircuit& circuit : circuits_) circuit.gather();
    for (NaiveCircuit& circuit : circuits_) circuit.advance();
    ++frame_;
    return output;
  }

 private:
  double sumOfVoices(const std::string& side) const {
    double sum = 0;
    for (const Names* voice : voices_) sum += voice->at(side)();
    return sum;
  }

  const RandomPatch& patch_;
  std::deque<NaiveCircuit> circuits_;
  Names& top_;
  std::vector<Names*> voices_;
  std::array<double, 2> input_{};
  int frame_ = 0;
};

/// The largest difference over a few blocks of noise, with notes that start at any sample, relative to the peak.
double engineError(const RandomPatch& patch, unsigned seed) {
  constexpr std::size_t frames = 6 * Engine::blockFrames;
  std::mt19937 random(seed);
  std::vector<float> input(2 * frames);
  for (float& sample : input) sample = static_cast<float>(random() % 2048) / 1024 - 1;
  std::multimap<std::size_t, int> keysByFrame;
  for (int notes = seed % 16 == 0 ? 18 : 1 + static_cast<int>(random() % 3); notes > 0; --notes) {
    keysByFrame.emplace(random() % (frames / 2), 40 + 3 * notes);
  }
  Sequence sequence{.seconds = 1};
  for (const auto& [frame, key] : keysByFrame) {
    sequence.messages.push_back(
        {static_cast<double>(frame) / 48000, MidiMessage::make(MidiMessage::Kind::noteOn, 0, key, 140 - key)});
  }

  const std::vector<InstructionSet> sets = supportedInstructionSets();
  Engine engine({patchFrom(patch.text)}, {.limiting = Limiting::off, .instructionSet = sets[seed % sets.size()]});
  engine.play(sequence);
  std::vector<float> output(input.size());
  engine.process(input, output);

  NaivePlayer naive(patch);
  double peak = 1;
  double error = 0;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    for (auto note = keysByFrame.lower_bound(frame); note != keysByFrame.upper_bound(frame); ++note) {
      naive.startNote(note->second, 140 - note->second);
    }
    const std::array<double, 2> expected = naive.step(input[2 * frame], input[2 * frame + 1]);
    for (std::size_t side = 0; side < 2; ++side) {
      const double difference = std::abs(output[2 * frame + side] - expected[side]);
      if (!std::isfinite(difference)) return unbounded;
      peak = std::max(peak, std::abs(expected[side]));
      error = std::max(error, difference);
    }
  }
  return error / peak;
}

}  // namespace

TEST_CASE("random patches sound within -90 dB of a naive sample-by-sample evaluation") {
  const char* wanted = std::getenv("RINGDOWN_RANDOM_PATCHES");
  const unsigned long count = wanted != nullptr ? std::stoul(wanted) : 150;
  for (unsigned seed = 1; seed <= count; ++seed) {
    const RandomPatch patch = randomPatch(seed);
    INFO("seed " << seed << "\n" << patch.text);
    CHECK(engineError(patch, seed) < 3e-5);
  }
}
