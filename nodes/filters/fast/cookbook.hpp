#pragma once

#include "node/gliding.hpp"
#include "nodes/filters/cookbook.hpp"
#include "nodes/filters/parts/section_sweep.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Two in series on one set of coefficients, as in a 24 dB per octave sweep.
template <Lanes V>
struct CookbookTwins : Cookbook<V> {
  StateVariable<V> second;

  V tick(const auto& x, const auto& c) { return second.filter(this->section.filter(x.in, c), c); }
};

/// For a single signal through one section, or through twins.
[[gnu::noinline, gnu::flatten]] inline bool sweepSections(StateVariable<double>* section, StateVariable<double>* second,
                                                          const Frames<Cookbook<double>>& frames) {
  SectionSweep sweeps[blockVectors<double>];
  const Rate rate = frames.rate();
  const auto config = configIn<Cookbook<Floats>>(frames.call.setup.config);
#pragma GCC unroll 1
  for (int i = 0; i < blockVectors<double>; ++i) {
    sweeps[i].isLowpass = config.response == Cookbook<Floats>::Type::lowpass;
    sweeps[i].c = Cookbook<Floats>::derive(inputVectors(frames, i), rate, config);
  }
  const Writer<Floats> out = vectorWriter(frames, frames.out);
  sweepSection<SectionSweep::Products::needed>(*section, sweeps, vectorsOf(frames.in.in), out);
  if (second != nullptr) sweepSection<SectionSweep::Products::known>(*second, sweeps, vectorsOf(frames.out), out);
  return true;
}

/// For one section or for twins. A low-pass needs no mixing.
template <Lanes V, class Node>
struct CookbookPaths {
  static constexpr bool isTwins = !std::is_same_v<Node, Cookbook<V>>;

  static bool isLowpass(const Frames<Node>& frames) { return frames.config().response == Cookbook<V>::Type::lowpass; }

  static V lowpass(Node& node, V in, const typename Node::Coefficients& c) {
    const V low = node.section.step(in, c).low;
    if constexpr (isTwins) return node.second.step(low, c).low;
    return low;
  }

  static bool run(Node& node, const Frames<Node>& frames, auto eachFrame) {
    if (!isLowpass(frames)) return false;
    eachFrame([&](const auto& x, const auto& c) { return lowpass(node, x.in, c); });
    return true;
  }

  static bool runMovingBlock(Node& stored, const Frames<Node>& frames) {
    if constexpr (!isSingle<V>) {
      return isLowpass(frames) &&
             glideThroughBlock(stored, frames, [](Node& node, V in, const auto& c) { return lowpass(node, in, c); });
    } else if constexpr (isTwins) {
      return sweepSections(&stored.section, &stored.second, {{frames.call, frames.pass}});
    } else {
      return sweepSections(&stored.section, nullptr, frames);
    }
  }
};

template <Lanes V>
struct FastPath<Cookbook<V>> : CookbookPaths<V, Cookbook<V>> {
  using Twins = CookbookTwins<V>;
};

template <Lanes V>
struct FastPath<CookbookTwins<V>> : CookbookPaths<V, CookbookTwins<V>> {};

}  // namespace ringdown::RINGDOWN_ISA
