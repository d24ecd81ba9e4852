// For a node whose coefficients cost more to derive than to use. While its controls move gently, they are derived at
// the two ends of the block, and follow straight lines between.
#pragma once

#include <bit>

#include "node/whole_block.hpp"

namespace ringdown::RINGDOWN_ISA {

/// As shares of a control's value: its largest change over a block, and its largest departure from a straight line.
/// Together they keep a cutoff within a tenth of a cent.
inline constexpr double widestGlideShare = 0.01, widestBulgeShare = 3e-5;

template <Lanes V>
[[gnu::noinline, gnu::flatten]] bool movesGently(Port<V> control, const FrameSpan<V>& frames) {
  const Reader<V> values = frames.reader(control);
  const Floats first = values[0];
  const Floats rise = Floats(values[blockFrames - 1]) - first;
  const Mask unused = unusedLanes(frames);
  if (!all(unused || abs(rise) <= abs(first) * widestGlideShare)) return false;
  const Floats slope = rise * (1.0 / (blockFrames - 1));
  constexpr int stride = blockFrames / blockVectors<V>;
  Floats line = isSingle<V> ? first + slope * fromSigned(laneNumbers()) : first;
  Floats bulge = 0;
  Reader<Floats> in = vectorsOf(control);
#pragma GCC unroll 1
  for (int i = 0; i < blockVectors<V>; i += 2, line += slope * (2 * stride)) {
    const Floats early = in.next() - line;
    bulge = max(max(abs(early), abs(in.next() - line - slope * stride)), bulge);
  }
  return all(unused || bulge <= abs(first) * widestBulgeShare);
}

/// Computes a whole block, or returns false. The node has one signal, `in`, and all its coefficients are V.
/// `tick(node, in, coefficients)` gives a frame.
template <class Node>
bool glideThroughBlock(Node& stored, const Frames<Node>& frames, auto tick) {
  using V = LanesOf<Node>;
  using Coefficients = typename Node::Coefficients;
  constexpr int count = sizeof(Coefficients) / sizeof(V);
  bool isGentle = true;
  frames.forEachControl([&](int i) {
    const Port<V> control{frames.call.inputs[i]};
    isGentle = isGentle && (!control.moves() || movesGently(control, frames));
  });
  if (!isGentle) return false;

  struct Fields {
    V each[count];
  };
  const auto deriveAt = [&](int frame) {
    return std::bit_cast<Fields>(callHook<&Node::derive>(frames.at(frame), frames.rate(), frames.config()));
  };
  Fields now = deriveAt(0);
  Fields steps = deriveAt(blockFrames - 1);
  for (int i = 0; i < count; ++i) steps.each[i] = (steps.each[i] - now.each[i]) * (1.0 / (blockFrames - 1));
  Node node = stored;
  Reader<V> in = frames.reader(frames.in.in);
  Writer<V> out = frames.writer();
#pragma GCC unroll 1
  for (int frame = 0; frame < blockFrames; ++frame) {
    out.put(tick(node, in.next(), gather<Coefficients, count>([&](int i) { return now.each[i]; })));
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i) now.each[i] += steps.each[i];
  }
  stored = node;
  return true;
}

}  // namespace ringdown::RINGDOWN_ISA
