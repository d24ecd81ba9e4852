#pragma once

#include "nodes/filters/cookbook.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Two in series on one set of coefficients, as in a 24 dB per octave sweep.
template <Lanes V>
struct CookbookTwins : Cookbook<V> {
  StateVariable<V> second;

  V tick(const auto& x, const auto& c) { return second.filter(this->section.filter(x.in, c), c); }
};

/// A low-pass needs no mixing.
template <Lanes V>
struct FastPath<Cookbook<V>> {
  using Twins = CookbookTwins<V>;

  static bool run(Cookbook<V>& node, const Frames<Cookbook<V>>& frames, auto eachFrame) {
    if (frames.config().response != Cookbook<V>::Type::lowpass) return false;
    eachFrame([&](const auto& x, const auto& c) { return node.section.step(x.in, c).low; });
    return true;
  }
};

template <Lanes V>
struct FastPath<CookbookTwins<V>> {
  static bool run(CookbookTwins<V>& node, const Frames<CookbookTwins<V>>& frames, auto eachFrame) {
    if (frames.config().response != Cookbook<V>::Type::lowpass) return false;
    eachFrame([&](const auto& x, const auto& c) { return node.second.step(node.section.step(x.in, c).low, c).low; });
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
