// The operations of expressions, a block at a time.
#pragma once

#include <numbers>

#include "dsp/maths.hpp"
#include "graph/math_op.hpp"
#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

/// From 0 up to, but never at, `divisor`, however the quotient rounds.
template <Lanes V>
V wrappedRemainder(V dividend, V divisor) {
  namespace lanes = ringdown::RINGDOWN_ISA;
  const V size = lanes::abs(divisor);
  const V turned = select(divisor < 0, -dividend, dividend);
  V rest = turned - size * lanes::floor(turned / size);
  rest = select(rest < 0, rest + size, rest);
  rest = select(size <= lanes::abs(rest), V(0), lanes::abs(rest));
  return select(divisor == 0, V(0), select(divisor < 0, -rest, rest));
}

template <MathOp Op, Lanes V>
V apply(V a, V b, V c) {
  using enum MathOp;
  namespace lanes = ringdown::RINGDOWN_ISA;
  switch (Op) {
    case negate: return -a;
    case abs: return lanes::abs(a);
    case floor: return lanes::floor(a);
    case sqrt: return lanes::sqrt(a);
    case exp: return lanes::exp2(a * std::numbers::log2e);
    case exp2: return lanes::exp2(a);
    case log: return lanes::log2(a) * std::numbers::ln2;
    case sin: return sinTurns(wrapTurns(a * turnsPerRadian));
    case cos: return cosTurns(wrapTurns(a * turnsPerRadian));
    case tanh: return lanes::tanh(a);
    case db: return lanes::exp2(a * octavesPerDecibel);
    case mtof: return lanes::exp2((a - 69) / 12) * 440;
    case add: return a + b;
    case subtract: return a - b;
    case multiply: return a * b;
    case divide: return select(b == 0, V(0), a / b);
    case remainder: return wrappedRemainder(a, b);
    case power: return lanes::pow(a, b);
    case min: return lanes::min(a, b);
    case max: return lanes::max(a, b);
    case less: return select(a < b, V(1), V(0));
    case lessEqual: return select(a <= b, V(1), V(0));
    case multiplyExp2: return a * lanes::exp2(b);
    case clamp: return lanes::clamp(a, b, c);
    case mix: return a + (b - a) * c;
    case ifNegative: return select(a < 0, b, c);
    case multiplyAdd: return a * b + c;
    case multiply3: return a * b * c;
  }
  return 0;
}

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
