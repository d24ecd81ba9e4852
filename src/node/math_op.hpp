#pragma once

#include <cstdint>

namespace ringdown {

enum class MathOp : std::uint8_t {
  // Of one operand.
  negate,
  abs,
  floor,
  sqrt,
  exp,
  exp2,
  log,
  sin,
  cos,
  tanh,
  db,
  mtof,
  // Of two. `a > b` is written as `b < a`.
  add,
  subtract,
  multiply,
  divide,
  remainder,  ///< With the sign of b.
  power,
  min,
  max,
  less,
  lessEqual,
  multiplyExp2,  ///< a * 2^b, which comes only from fusing.
  // Of three. The last four come only from fusing.
  clamp,
  mix,
  ifNegative,  ///< a < 0 ? b : c
  multiplyAdd,
  productMinus,  ///< a * b - c
  minusProduct,  ///< c - a * b
  multiply3,
};

inline constexpr int mathOpCount = static_cast<int>(MathOp::multiply3) + 1;

constexpr int operandCount(MathOp op) { return op < MathOp::add ? 1 : op < MathOp::clamp ? 2 : 3; }

/// The operation in double precision, which defines it.
double evaluate(MathOp op, double a, double b = 0, double c = 0);

}  // namespace ringdown
