#pragma once

#include <cmath>

#include "dsp/scramble.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

enum class NoiseColor { white, pink };

/// A hash of a counter. Pink noise is that through a sum of one-poles.
template <Lanes V>
struct Noise {
  static constexpr About about{
      .name = "noise",
      .summary = "Seeded noise, different for each name and note.",
      .details =
          "White noise is uniform from -1 to 1 at 48 kHz, and has the same density at other rates. Pink noise "
          "falls by 3 dB per octave, and is as dense as white at 1 kHz.",
      .range = {-3, 3},
      .ending = Ending::endless,
  };
  template <class T>
  struct Inputs {};
  struct Settings {
    Choice<NoiseColor> color{"color", "The spectrum."};
  };
  static constexpr int poleCount = 7;
  struct Config {
    NoiseColor color;
    double scale, direct, poles[poleCount], weights[poleCount];
    bool operator==(const Config&) const = default;
  };
  static constexpr std::uint32_t stride = 0x9E3779B9U;
  /// The poles give 1 / sqrt(1 - 1/z), which flattens near half the rate. A zero here keeps it falling.
  static constexpr double trebleZero = 0.071;

  Bits<V> counter;
  V lows[poleCount], last;

  static Bits<V> keyOf(const Frames<Noise>& frames) {
    return scramble(scramble(loadUnaligned<Bits<V>>(frames.pass.ordinals)) + frames.call.setup.seed);
  }

  void run(const Frames<Noise>& frames, auto eachFrame) {
    const Config& config = frames.config();
    const Bits<V> key = keyOf(frames);
    const auto white = [&](Inputs<V> /*x*/ = {}, None /*c*/ = {}) {
      return fromSigned(scramble((counter += stride) ^ key)) * config.scale;
    };
    if (config.color == NoiseColor::white) return eachFrame(white);
    eachFrame([&](Inputs<V> /*x*/, None /*c*/) {
      const V in = white();
      V sum = in * config.direct;
      for (int i = 0; i < poleCount; ++i) sum += lows[i] = lows[i] * config.poles[i] + in * config.weights[i];
      const V out = sum + last * trebleZero;
      last = sum;
      return out;
    });
  }

  /// 1 / sqrt(1 - 1/z) is an integral over real poles. The trapezoid rule on a logarithmic grid needs very few of them.
  static Config configure(NodeRequest& request, const Settings& settings) {
    constexpr double lowestHz = 2.5;
    constexpr double spacing = 5;
    const double sampleRate = request.setup.sampleRate;
    const double level = std::sqrt(2 * pi * 1000 / sampleRate) / (1 + trebleZero);
    Config config{*settings.color, std::sqrt(sampleRate / 48000) * 0x1p-31, 1};
    for (int i = 0; i < poleCount; ++i) {
      const double nepers = 2 * pi * lowestHz * std::pow(spacing, i) / sampleRate;
      double weight = std::log(spacing) / pi * nepers / std::sqrt(std::expm1(nepers));
      if (i == 0) weight /= 1 - 1 / std::sqrt(spacing);  // It stands in for all the poles below it.
      config.poles[i] = std::exp(-nepers);
      config.weights[i] = weight * level;
      config.direct -= weight;
    }
    config.direct *= level;
    return config;
  }
};

/// At the top level, white noise's frames can lie across the lanes.
template <Lanes V>
requires isSingle<V>
struct FastPath<Noise<V>> {
  static bool runSteady(Noise<V>& node, None /*c*/, const Frames<Noise<V>>& frames) {
    if (frames.call.inLoop || frames.config().color != NoiseColor::white) return false;
    const std::uint32_t key = node.keyOf(frames);
    Bits<Floats> counters{};
    for (int lane = 0; lane < laneCount; ++lane) counters[lane] = node.counter + (lane + 1) * node.stride;
    float* out = frames.writer().at;
    for (int frame = 0; frame < frames.count(); frame += laneCount, counters += laneCount * node.stride)
      store(out + frame, fromSigned(scramble(counters ^ key)) * frames.config().scale);
    node.counter += frames.count() * node.stride;
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
