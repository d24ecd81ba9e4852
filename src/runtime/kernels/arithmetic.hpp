// The operations of expressions, a block at a time.
#pragma once

#include "node/apply.hpp"
#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

template <MathOp Op, Lanes V>
[[gnu::noinline, gnu::flatten]] void runMath(const Call& call, const Pass& pass) {
  constexpr int operands = operandCount(Op);
  const FrameSpan<V> frames{call, pass};
  Reader<V> a = frames.reader({call.inputs[0]});
  Reader<V> b = frames.reader({call.inputs[operands > 1 ? 1 : 0]});
  Reader<V> c = frames.reader({call.inputs[operands - 1]});
  // A product with a steady zero is steady too, so a spent envelope or trigger costs nothing downstream.
  if constexpr (!isSingle<V> && (Op == MathOp::multiply || Op == MathOp::multiply3)) {
    const auto isZero = [](const Reader<V>& factor) { return factor.stride == 0 && all(factor[0] == 0); };
    if (!call.inLoop && (isZero(a) || isZero(b) || isZero(c))) return frames.hold(0);
  }
  if ((a.stride | b.stride | c.stride) == 0) return frames.hold(apply<Op>(a[0], b[0], c[0]));
  Writer<V> out = frames.writer();
#pragma GCC unroll 2
  for (int frame = frames.count(); frame > 0; --frame) out.put(apply<Op>(a.next(), b.next(), c.next()));
}

/// Outside a loop, a top-level signal's frames can lie across the lanes.
template <MathOp Op>
void runMathAcrossTime(const Call& call, const Pass& pass) {
  Pass vectors{};
  vectors.end = (pass.end + laneCount - 1) / laneCount;
  runMath<Op, Floats>(call, vectors);
}

}  // namespace ringdown::RINGDOWN_ISA
