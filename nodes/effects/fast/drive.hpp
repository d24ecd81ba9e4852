// `drive` a block at a time. Frame by frame, each sample waits for some twenty all-passes in a row. Here the filters at
// each rate have a loop of their own, and a single signal has its frames across the lanes.
#pragma once

#include "node/whole_block.hpp"
#include "nodes/effects/drive.hpp"

namespace ringdown::RINGDOWN_ISA {

/// FourTimes for a block of voices.
template <Lanes V>
struct FourTimesBlock {
  using Plain = FourTimes<V>;

  typename Plain::Coefficients c;

  static FourTimesBlock of(const typename Plain::Coefficients& coefficients) { return {coefficients}; }

  /// `in` gives the next vector of input.
  void run(Plain& filters, auto in, auto curve, Writer<Floats> out) const {
    Plain running = filters;
    Floats doubled[2 * blockFrames];
#pragma GCC unroll 1
    for (int i = 0; i < 2 * blockFrames; i += 2) {
      const SamplePair<V> pair = running.outerUp.up(Plain::bounded(in()), c.outer);
      doubled[i] = pair.early;
      doubled[i + 1] = pair.late;
    }
#pragma GCC unroll 1
    for (Floats& wave : doubled) wave = running.atTwiceTheRate(wave, c, curve);
#pragma GCC unroll 1
    for (int i = 0; i < 2 * blockFrames; i += 2) out.put(running.outerDown.down({doubled[i], doubled[i + 1]}, c.outer));
    filters = running;
  }
};

/// And for a single signal, where each all-pass takes the whole block in turn.
template <>
struct FourTimesBlock<double> {
  using Plain = FourTimes<double>;
  static constexpr int vectors = blockVectors<double>;

  struct AllPass {
    float coefficient, feed;
    PolePowers pole;

    static AllPass of(double c) { return {static_cast<float>(c), static_cast<float>(1 - c * c), PolePowers::of(-c)}; }
  };

  AllPass outer[Plain::outerCount], inner[Plain::innerCount];

  static FourTimesBlock of(const Plain::Coefficients& c) {
    FourTimesBlock block;
    for (int i = 0; i < Plain::outerCount; ++i) block.outer[i] = AllPass::of(c.outer[i]);
    for (int i = 0; i < Plain::innerCount; ++i) block.inner[i] = AllPass::of(c.inner[i]);
    return block;
  }

  /// `paths` has `Length` vectors for the even all-passes, and then as many for the odd ones.
  template <int Length, int Count>
  [[gnu::noinline, gnu::flatten]] static void filter(HalfBand<double, Count>& halfBand, const AllPass* allPasses,
                                                     Floats* paths) {
#pragma GCC unroll 1
    for (int i = 0; i < Count; ++i) {
      const AllPass& c = allPasses[i];
      Floats* path = i % 2 == 0 ? paths : paths + Length;
      Floats state = halfBand.states[i];
#pragma GCC unroll 2
      for (int at = 0; at < Length; ++at) {
        const Floats last = state;
        state = c.pole.step(c.feed * path[at], last);
        path[at] = c.coefficient * path[at] + oneFrameLate<double>(last, state);
      }
      halfBand.states[i] = lastFrameOf<double>(state);
    }
  }

  /// Both work in place, between `Length` vectors and twice as many.
  template <int Length>
  static void up(auto& halfBand, const AllPass* allPasses, Floats* sound) {
    Floats paths[2 * Length];
    for (int i = 0; i < Length; ++i) paths[i] = paths[Length + i] = sound[i];
    filter<Length>(halfBand, allPasses, paths);
    for (std::ptrdiff_t i = 0; i < Length; ++i) {
      sound[2 * i] = interleaved<0>(paths[i], paths[Length + i]);
      sound[2 * i + 1] = interleaved<1>(paths[i], paths[Length + i]);
    }
  }
  template <int Length>
  static void down(auto& halfBand, const AllPass* allPasses, Floats* sound) {
    Floats paths[2 * Length];
    for (std::ptrdiff_t i = 0; i < Length; ++i) {
      paths[i] = everyOtherLane<1>(sound[2 * i], sound[2 * i + 1]);
      paths[Length + i] = everyOtherLane<0>(sound[2 * i], sound[2 * i + 1]);
    }
    filter<Length>(halfBand, allPasses, paths);
    for (int i = 0; i < Length; ++i) sound[i] = 0.5 * (paths[i] + paths[Length + i]);
  }

  void run(Plain& filters, auto in, auto curve, Writer<Floats> out) const {
    Floats sound[4 * vectors];
    for (int i = 0; i < vectors; ++i) sound[i] = FourTimes<Floats>::bounded(in());
    up<vectors>(filters.outerUp, outer, sound);
    up<2 * vectors>(filters.innerUp, inner, sound);
#pragma GCC unroll 1
    for (Floats& wave : sound) wave = curve(wave);
    down<2 * vectors>(filters.innerDown, inner, sound);
    down<vectors>(filters.outerDown, outer, sound);
    for (int i = 0; i < vectors; ++i) out.put(sound[i]);
  }
};

template <Lanes V>
struct FastPath<Drive<V>> {
  using Node = Drive<V>;

  static FourTimesBlock<V> prepare(const typename Node::Coefficients& c) { return FourTimesBlock<V>::of(c); }

  static bool runSteadyBlock(Node& node, const FourTimesBlock<V>& block, const Frames<Node>& frames) {
    if (frames.in.bias.moves()) return false;
    const auto area = [](Floats u) { return quickSqrt(1 + u * u); };
    const Floats bias = frames.steady().bias;
    const Floats rest = unfused(quickQuotient(2 * bias, 2 * area(bias)));
    Floats last = node.last;
    Floats lastArea = area(last + bias);
    Reader<Floats> in = vectorsOf(frames.in.in);
    Reader<Floats> gain = vectorsOf(frames.in.gain);
    const auto curve = [&](Floats wave) {
      const Floats nowArea = area(wave + bias);
      const Floats mean = unfused(
          quickQuotient(wave + oneFrameLate<V>(last, wave) + 2 * bias, nowArea + oneFrameLate<V>(lastArea, nowArea)));
      last = wave;
      lastArea = nowArea;
      return mean - rest;
    };
    block.run(
        node.oversampler, [&] { return in.next() * gain.next(); }, curve, vectorWriter(frames, frames.out));
    node.last = lastFrameOf<V>(last);
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
