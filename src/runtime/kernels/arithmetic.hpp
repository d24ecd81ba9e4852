// The operations of expressions, a block at a time.
#pragma once

#include "node/apply.hpp"
#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

template <MathOp Op>
void runMathAcrossTime(const Call& call, const Pass& pass);

template <MathOp Op, Lanes V>
[[gnu::noinline, gnu::flatten]] void runMath(const Call& call, const Pass& pass) {
  constexpr int operands = operandCount(Op);
  const FrameSpan<V> frames{call, pass};
  if constexpr (isSingle<V>) {
    if (frames.isWholeBlock()) return runMathAcrossTime<Op>(call, pass);
  }
  Reader<V> a = frames.reader({call.inputs[0]});
  Reader<V> b = frames.reader({call.inputs[operands > 1 ? 1 : 0]});
  Reader<V> c = frames.reader({call.inputs[operands - 1]});
  // A product with a steady zero is steady too, so a spent envelope or trigger costs nothing downstream.
  if constexpr (!isSingle<V>) {
    const auto isZero = [&](const Reader<V>& factor) {
      return factor.stride == 0 && !call.inLoop && all(factor[0] == 0);
    };
    if ((Op == MathOp::multiply || Op == MathOp::multiply3) && (isZero(a) || isZero(b) || isZero(c)))
      return frames.hold(0);
    if (Op == MathOp::multiplyAdd && c.stride == 0 && (isZero(a) || isZero(b))) return frames.hold(c[0]);
  }
  if ((a.stride | b.stride | c.stride) == 0) return frames.hold(apply<Op>(a[0], b[0], c[0]));
  Writer<V> out = frames.writer();
#pragma GCC unroll 2
  for (int frame = frames.count(); frame > 0; --frame) out.put(apply<Op>(a.next(), b.next(), c.next()));
}

/// A top-level signal's frames can lie across the lanes, unless a loop takes them in shorter steps.
template <MathOp Op>
void runMathAcrossTime(const Call& call, const Pass& pass) {
  runMath<Op, Floats>(call, framesAcrossLanes(pass));
}

}  // namespace ringdown::RINGDOWN_ISA
