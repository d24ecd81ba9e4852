#pragma once

#include <fmt/format.h>

#include <memory>
#include <string>

#include "engine/engine.hpp"
#include "patch/load/load.hpp"
#include "support/filter_designs.hpp"

namespace ringdown::test {

inline constexpr double rateHz = 48000;

inline std::shared_ptr<const Patch> patchOf(const std::string& text, double sampleRate = rateHz) {
  return loadPatchText(text, sampleRate).orThrow();
}

/// A patch of one node, named "n".
inline std::shared_ptr<const Patch> effectOf(const std::string& node, const std::string& out = "n") {
  return patchOf(fmt::format(R"({{"nodes": {{"n": {}}}, "out": "{}"}})", node, out));
}

inline std::string listOf(const Numbers& numbers) {
  std::string text;
  for (const double number : numbers) text += fmt::format("{}{}", text.empty() ? "" : ", ", number);
  return "[" + text + "]";
}

/// The left channel, without the limiter. A key of -1 plays no note.
inline Numbers rendered(const std::shared_ptr<const Patch>& patch, const Numbers& input, int key = -1,
                        int velocity = 100) {
  Engine engine({patch}, {.limiting = Limiting::off});
  if (key >= 0) engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, key, velocity), 1);
  std::vector<float> in(2 * (input.size() / Engine::blockFrames + 1) * Engine::blockFrames);
  for (std::size_t n = 0; n < input.size(); ++n) in[2 * n] = in[2 * n + 1] = static_cast<float>(input[n]);
  std::vector<float> out(in.size());
  engine.process(in, out);
  Numbers left(input.size());
  for (std::size_t n = 0; n < left.size(); ++n) left[n] = out[2 * n];
  return left;
}

}  // namespace ringdown::test
