#pragma once

#include <cmath>

#include "dsp/scramble.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// `option` is 1 for pink. The table has the white noise's scale, then for pink each pole and its weight, then the
/// weight of the direct path.
template <Lanes V>
struct Noise : NodeDefaults<V> {
  static constexpr int poles = 7;
  static constexpr std::uint32_t stride = 0x9E3779B9U;
  struct Coefficients {
    V scale;
    const Scalar<V>* pink;
  };
  /// The poles give 1 / sqrt(1 - 1/z), which flattens near half the rate. A zero here keeps it falling.
  static constexpr double trebleZero = 0.071;

  Bits<V> key, counter;
  V lows[poles], last;

  static Coefficients derive(None /*controls*/, const Config& config) {
    return {tableOf<V>(config)[0], tableOf<V>(config) + 1};
  }

  void start(const Frames<V>& frames) {
    key = scramble(scramble(loadUnaligned<Bits<V>>(frames.pass.ordinals)) + frames.config().seed);
  }

  bool isLean(const Frames<V>& frames) const { return frames.config().option == 0; }

  V leanTick(None /*signals*/, const Coefficients& c) {
    counter += stride;
    return fromSigned(scramble(counter ^ key)) * c.scale;
  }

  /// At the top level, white noise's frames can lie across the lanes.
  bool shortcut(const Coefficients& c, const Frames<V>& frames) {
    if constexpr (isSingle<V>) {
      if (frames.call.inLoop || !isLean(frames)) return false;
      Noise<Floats> across{};
      for (int lane = 0; lane < laneCount; ++lane) across.counter[lane] = counter + lane * stride;
      across.key += key;
      float* out = frames.writer().at;
      for (int frame = 0; frame < frames.count(); frame += laneCount, across.counter += (laneCount - 1) * stride) {
        store(out + frame, across.leanTick({}, {c.scale}));
      }
      counter += frames.count() * stride;
    }
    return isSingle<V>;
  }

  V tick(None signals, const Coefficients& c) {
    const V white = leanTick(signals, c);
    V sum = white * c.pink[2 * poles];
    for (int i = 0; i < poles; ++i) sum += lows[i] = lows[i] * c.pink[2 * i] + white * c.pink[2 * i + 1];
    const V out = sum + last * trebleZero;
    last = sum;
    return out;
  }
};

/// 1 / sqrt(1 - 1/z) is an integral over real poles. The trapezoid rule on a logarithmic grid needs very few of them.
inline void addPinkPoles(std::vector<double>& table, double sampleRate) {
  constexpr double lowestHz = 2.5;
  constexpr double spacing = 5;
  const double scale = std::sqrt(2 * pi * 1000 / sampleRate) / (1 + Noise<double>::trebleZero);
  double direct = 1;
  for (int i = 0; i < Noise<double>::poles; ++i) {
    const double nepers = 2 * pi * lowestHz * std::pow(spacing, i) / sampleRate;
    double weight = std::log(spacing) / pi * nepers / std::sqrt(std::expm1(nepers));
    if (i == 0) weight /= 1 - 1 / std::sqrt(spacing);  // It stands in for all the poles below it.
    table.insert(table.end(), {std::exp(-nepers), weight * scale});
    direct -= weight;
  }
  table.push_back(direct * scale);
}

inline std::vector<NodeType> describeNoise() {
  return {{
      .name = "noise",
      .summary = "Seeded noise, different for each name and note.",
      .details = "White noise is uniform from -1 to 1 at 48 kHz, and has the same density at other rates. Pink noise "
                 "falls by 3 dB per octave, and is as dense as white at 1 kHz.",
      .settings = {choice("color", {"white", "pink"}, "The spectrum.")},
      .outputs = {{"out", {-3, 3}}},
      .ending = NodeType::Ending::endless,
      .configure =
          [](NodeRequest& request) {
            std::vector<double> table{sqrt(request.setup.sampleRate / 48000) * 0x1p-31};
            request.setup.option = request.choice("color");
            if (request.setup.option == 1) addPinkPoles(table, request.setup.sampleRate);
            declare::setTable(request.setup, std::move(table));
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
