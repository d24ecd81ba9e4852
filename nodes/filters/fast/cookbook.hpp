#pragma once

#include <utility>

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
  for (int i = 0; i < blockVectors<double>; ++i)
    sweeps[i].c = Cookbook<Floats>::derive(inputVectors(frames, i), rate, config);
#pragma GCC unroll 1
  for (SectionSweep& sweep : sweeps) sweep.multiplyUp();
  for (Port<double> from = frames.in.in; section != nullptr;
       from = frames.out, section = std::exchange(second, nullptr)) {
    const SectionSweep::State start{section->band, section->low};
    SectionSweep::State half{};
    Reader<Floats> in = vectorsOf(from);
    Writer<Floats> out = vectorWriter(frames, frames.out);
#pragma GCC unroll 1
    for (const SectionSweep& sweep : sweeps) out.put(sweep.filter(in.next(), start, half));
    section->band += 2 * lastFrameOf<double>(half.band);
    section->low += 2 * lastFrameOf<double>(half.low);
  }
  return true;
}

/// A low-pass needs no mixing.
template <Lanes V>
struct FastPath<Cookbook<V>> {
  using Twins = CookbookTwins<V>;

  static bool runMovingBlock(Cookbook<V>& node, const Frames<Cookbook<V>>& frames) requires isSingle<V> {
    return sweepSections(&node.section, nullptr, frames);
  }

  static bool run(Cookbook<V>& node, const Frames<Cookbook<V>>& frames, auto eachFrame) {
    if (frames.config().response != Cookbook<V>::Type::lowpass) return false;
    eachFrame([&](const auto& x, const auto& c) { return node.section.step(x.in, c).low; });
    return true;
  }
};

template <Lanes V>
struct FastPath<CookbookTwins<V>> {
  static bool runMovingBlock(CookbookTwins<V>& node, const Frames<CookbookTwins<V>>& frames) requires isSingle<V> {
    return sweepSections(&node.section, &node.second, {{frames.call, frames.pass}});
  }

  static bool run(CookbookTwins<V>& node, const Frames<CookbookTwins<V>>& frames, auto eachFrame) {
    if (frames.config().response != Cookbook<V>::Type::lowpass) return false;
    eachFrame([&](const auto& x, const auto& c) { return node.second.step(node.section.step(x.in, c).low, c).low; });
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
