#include "node/math_op.hpp"

#include <cmath>

namespace ringdown {

double evaluate(MathOp op, double a, double b, double c) {
  const auto least = [](double x, double y) { return x < y ? x : y; };
  const auto most = [](double x, double y) { return x > y ? x : y; };
  switch (op) {
    case MathOp::negate: return -a;
    case MathOp::abs: return std::abs(a);
    case MathOp::floor: return std::floor(a);
    case MathOp::sqrt: return std::sqrt(a);
    case MathOp::exp: return std::exp(a);
    case MathOp::exp2: return std::exp2(a);
    case MathOp::log: return std::log(a);
    case MathOp::sin: return std::sin(a);
    case MathOp::cos: return std::cos(a);
    case MathOp::tanh: return std::tanh(a);
    case MathOp::db: return std::pow(10, a / 20);
    case MathOp::mtof: return 440 * std::exp2((a - 69) / 12);
    case MathOp::add: return a + b;
    case MathOp::subtract: return a - b;
    case MathOp::multiply: return a * b;
    case MathOp::divide: return b == 0 ? 0 : a / b;
    case MathOp::remainder: {
      const double rest = b == 0 ? 0 : std::fmod(a, b);
      const double wrapped = rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
      return wrapped == b ? 0 : wrapped;
    }
    case MathOp::power: return a == 0 && b < 0 ? 0 : std::pow(a, b);
    case MathOp::min: return least(a, b);
    case MathOp::max: return most(a, b);
    case MathOp::less: return a < b ? 1 : 0;
    case MathOp::lessEqual: return a <= b ? 1 : 0;
    case MathOp::multiplyExp2: return a * std::exp2(b);
    case MathOp::clamp: return least(most(a, b), c);
    case MathOp::mix: return a + (b - a) * c;
    case MathOp::ifNegative: return a < 0 ? b : c;
    case MathOp::multiplyAdd: return a * b + c;
    case MathOp::productMinus: return a * b - c;
    case MathOp::minusProduct: return c - a * b;
    case MathOp::multiply3: return a * b * c;
  }
  return 0;
}

}  // namespace ringdown
