// The operations of expressions, a block at a time.
#pragma once

#include <numbers>

#include "node/apply.hpp"
#include "node/frames.hpp"
#include "runtime/kernels/peak_meter.hpp"

namespace ringdown::RINGDOWN_ISA {

template <MathOp Op>
void runMathAcrossTime(const Call& call, const Pass& pass);

/// scale * 2^x for an x that stays near its first value, as an envelope or an LFO does. A cubic is then as exact as a
/// float, in half the operations. Returns false, with the output spoilt, when x strays further.
[[gnu::noinline, gnu::flatten]] inline bool runSlowExp2(Floats scale, Reader<Floats> x, Writer<Floats> out) {
  constexpr double reach = 0.04;
  constexpr double ln2 = std::numbers::ln2;
  const Floats start = x[0];
  if (!all(abs(x[blockFrames - 1] - start) < reach && abs(start) < 100)) return false;
  const Floats first = scale * exp2(start);
  const Floats terms[] = {first * ln2, first * (ln2 * ln2 / 2), first * (ln2 * ln2 * ln2 / 6)};
  PeakMeter strayed;
#pragma GCC unroll 4
  for (int frame = 0; frame < blockFrames; ++frame) {
    const Floats rise = x.next() - start;
    strayed.add(rise);
    out.put(((terms[2] * rise + terms[1]) * rise + terms[0]) * rise + first);
  }
  return all(strayed.peaks() < reach);
}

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
  if constexpr (!isSingle<V> && Op == MathOp::exp2) {
    if (frames.isWholeBlock() && runSlowExp2(1, a, out)) return;
  } else if constexpr (!isSingle<V> && Op == MathOp::multiplyExp2) {
    if (frames.isWholeBlock() && a.stride == 0 && runSlowExp2(a[0], b, out)) return;
  }
#pragma GCC unroll 2
  for (int frame = frames.count(); frame > 0; --frame) out.put(apply<Op>(a.next(), b.next(), c.next()));
}

/// A top-level signal's frames can lie across the lanes, unless a loop takes them in shorter steps.
template <MathOp Op>
void runMathAcrossTime(const Call& call, const Pass& pass) {
  runMath<Op, Floats>(call, framesAcrossLanes(pass));
}

}  // namespace ringdown::RINGDOWN_ISA
