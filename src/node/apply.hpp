// The operations of expressions, on lanes.
#pragma once

#include <numbers>
#include <utility>

#include "dsp/maths.hpp"
#include "node/link.hpp"
#include "node/math_op.hpp"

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

/// Rounds a product as a cable would. In a fused multiply-add, x * x - y * y could be negative where x equals y.
template <Lanes V>
V rounded(V product) {
  auto sample = toHeld(product);
#if defined(__SSE2__)
  asm("" : "+v"(sample));
#elif defined(__aarch64__)
  asm("" : "+w"(sample));
#else
  asm("" : "+m"(sample));
#endif
  return sample;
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
    case productMinus: return rounded(a * b) - c;
    case minusProduct: return c - rounded(a * b);
    case multiply3: return a * b * c;
  }
  return 0;
}

/// For an operation that is known only at run time.
template <Lanes V, int... Op>
V applyAny(MathOp op, V a, V b, V c, std::integer_sequence<int, Op...> /*all*/) {
  V result = 0;
  ((op == static_cast<MathOp>(Op) ? void(result = apply<static_cast<MathOp>(Op)>(a, b, c)) : void()), ...);
  return result;
}

}  // namespace ringdown::RINGDOWN_ISA
