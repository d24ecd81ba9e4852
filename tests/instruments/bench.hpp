// Short ways to put one node on the test bench.
#pragma once

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <string>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

namespace ringdown::test {

inline constexpr std::array sampleRates{44100.0, 48000.0, 96000.0};

inline double hzOfKey(int key) { return 440 * std::exp2((key - 69) / 12.0); }

/// A voice whose node `n` has these keys, beside a unit impulse called `hit`.
inline std::string struckVoice(const std::string& nodeKeys) {
  return R"({"voice": {"nodes": {"hit": {"type": "impulse"}, "n": {)" + nodeKeys + R"(}}, "out": "n"}})";
}

inline Samples playKey(const std::string& json, int key, double seconds, double sampleRate = 48000) {
  Player player(json, sampleRate);
  player.noteOn(key);
  return player.play(seconds);
}

inline Samples scaled(Samples samples, float gain) {
  for (float& sample : samples) sample *= gain;
  return samples;
}

/// The power-weighted mean of the square of frequency, as a level: it rises with the upper partials.
inline double brightnessDb(const Samples& sound) {
  const std::vector<double> slope = differenceEquation({1, -1}, {1}, {sound.begin(), sound.end()});
  return decibels(rms(Samples(slope.begin(), slope.end())) / rms(sound));
}

/// The time that the partial at `hz` takes to fall 60 dB, from two windows one after the other.
inline double partialDecay(SampleView sound, double hz, double from, double window, double sampleRate = 48000) {
  const auto frames = static_cast<std::size_t>(window * sampleRate);
  const auto first = static_cast<std::size_t>(from * sampleRate);
  const double earlier = std::abs(partialAt(sound.subspan(first, frames), hz, sampleRate));
  const double later = std::abs(partialAt(sound.subspan(first + frames, frames), hz, sampleRate));
  return 60 * static_cast<double>(frames) / sampleRate / decibels(earlier / later);
}

}  // namespace ringdown::test
