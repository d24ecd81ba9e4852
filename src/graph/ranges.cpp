#include "graph/ranges.hpp"

#include <algorithm>
#include <cmath>

namespace ringdown {
namespace {

/// For an operation that is monotonic in each operand.
Range rangeFromCorners(MathOp op, Range a, Range b = {0, 0}, Range c = {0, 0}) {
  Range result{unbounded, -unbounded};
  for (const double x : {a.min, a.max}) {
    for (const double y : {b.min, b.max}) {
      for (const double z : {c.min, c.max}) {
        const double corner = op == MathOp::multiply && (x == 0 || y == 0) ? 0 : evaluate(op, x, y, z);
        if (std::isnan(corner)) return {};
        result = {std::min(result.min, corner), std::max(result.max, corner)};
      }
    }
  }
  return result;
}

}  // namespace

Range rangeOf(MathOp op, Range a, Range b, Range c) {
  const auto isPoint = [](Range range) { return range.min == range.max; };
  if (isPoint(a) && isPoint(b) && isPoint(c)) return rangeFromCorners(op, a, b, c);
  switch (op) {
    case MathOp::abs: return {std::max({a.min, -a.max, 0.0}), std::max(a.max, -a.min)};
    case MathOp::sin:
    case MathOp::cos: return {-1, 1};
    case MathOp::divide:
      if (a == Range{0, 0}) return a;
      return b.min > 0 || b.max < 0 ? rangeFromCorners(op, a, b) : Range{};
    case MathOp::remainder:
      if (a == Range{0, 0} || (a.min >= 0 && a.max < b.min)) return a;
      return {std::min(b.min, 0.0), std::max(b.max, 0.0)};
    case MathOp::ifNegative:
      return a.max < 0 ? b : a.min >= 0 ? c : Range{std::min(b.min, c.min), std::max(b.max, c.max)};
    case MathOp::power: return a.min > 0 || (a.min == 0 && b.min > 0) ? rangeFromCorners(op, a, b) : Range{};
    case MathOp::multiplyAdd: return rangeFromCorners(MathOp::add, rangeFromCorners(MathOp::multiply, a, b), c);
    case MathOp::multiply3: return rangeFromCorners(MathOp::multiply, rangeFromCorners(MathOp::multiply, a, b), c);
    default: return rangeFromCorners(op, a, b, c);
  }
}

Range rangeOf(Source source) {
  switch (source) {
    case Source::noteFreq: return {4, 26000};  // The keyboard, with an octave of bend beyond each end.
    case Source::tempoBpm: return tempoRange;
    case Source::tempoBeat: return {60 / tempoRange.max, 60 / tempoRange.min};
    case Source::heldKeys: return {0, 1 << keysPerWord};
    case Source::noteKey: return {0, 127};
    case Source::noteAge: return {0, unbounded};
    case Source::bend: return {-1, 1};
    case Source::tempoRunning:
    case Source::noteVelocity:
    case Source::noteStrikeVelocity:
    case Source::noteGate:
    case Source::noteDown:
    case Source::noteDamper:
    case Source::noteTrigger:
    case Source::noteRandom:
    case Source::noteReleaseVelocity:
    case Source::notePressure:
    case Source::noteTimbre:
    case Source::controller:
    case Source::pressure:
    case Source::blend: return {0, 1};
    default: return {};
  }
}

}  // namespace ringdown
