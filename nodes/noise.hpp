#pragma once

#include "dsp/scramble.hpp"
#include "graph/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Noise : NodeDefaults<V> {
  struct Coefficients {
    V scale;
  };

  Bits<V> key, counter;

  static Coefficients derive(None /*controls*/, const Config& config) { return {tableOf<V>(config)[0]}; }

  void start(const Frames<V>& frames) {
    key = scramble(scramble(loadUnaligned<Bits<V>>(frames.pass.ordinals)) + frames.config().seed);
  }

  V tick(None /*signals*/, const Coefficients& c) {
    counter += 0x9E3779B9U;
    return fromSigned(scramble(counter ^ key)) * c.scale;
  }
};

inline std::vector<NodeType> describeNoise() {
  return {{
      .name = "noise",
      .summary = "Seeded noise, different for each node and note.",
      .details = "White noise is uniform from -1 to 1 at 48 kHz, and has the same density at other rates.",
      .settings = {choice("color", {"white"}, "The spectrum.")},
      .outputs = {{"out", {-3, 3}}},
      .ending = NodeType::Ending::endless,
      .configure =
          [](NodeRequest& request) {
            declare::setTable(request.setup, {sqrt(request.setup.sampleRate / 48000) * 0x1p-31});
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
