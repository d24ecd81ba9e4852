#include "dsp/maths.hpp"

#include <cmath>

#include "dsp/phase.hpp"
#include "dsp/shuffles.hpp"
#include "support/catch.hpp"

namespace lanes = ringdown::baseline;
using lanes::Floats;
using ringdown::pi;

namespace {

/// The worst of error(x) over an even spread of floats.
template <class Error>
double worstOver(double low, double high, Error error) {
  double worst = 0;
  for (int i = 0; i <= 4001; ++i) {
    const double size = std::abs(error(static_cast<double>(static_cast<float>(low + (high - low) * i / 4001))));
    worst = size <= worst ? worst : size;
  }
  return worst;
}

double first(Floats x) { return x.lanes[0]; }

}  // namespace

TEST_CASE("the sine and cosine of lanes are within 3e-7") {
  CHECK(worstOver(-0.5, 0.5, [](double x) { return first(lanes::sinTurns(Floats(x))) - std::sin(2 * pi * x); }) < 3e-7);
  CHECK(worstOver(-0.5, 0.5, [](double x) { return first(lanes::cosTurns(Floats(x))) - std::cos(2 * pi * x); }) < 3e-7);
}

TEST_CASE("exp2, log2 and tanh of lanes are good to a few units in the last place") {
  CHECK(worstOver(-100, 100, [](double x) { return first(lanes::exp2(Floats(x))) / std::exp2(x) - 1; }) < 2e-7);
  CHECK(worstOver(1e-9, 1e-3,
                  [](double x) { return first(lanes::exp2m1(Floats(x))) / std::expm1(x * std::log(2)) - 1; }) < 2e-7);
  CHECK(worstOver(0.01, 4, [](double x) { return first(lanes::log2(Floats(x))) - std::log2(x); }) < 5e-7);
  CHECK(worstOver(-30, 30, [](double x) { return first(lanes::tanh(Floats(x))) / std::tanh(x) - 1; }) < 5e-7);
  CHECK(first(lanes::exp2(Floats(3))) == 8);
  CHECK(first(lanes::exp2(Floats(-1000))) == 0);
  CHECK(std::isfinite(first(lanes::exp2(Floats(1000)))));
}

TEST_CASE("the tangent keeps its relative accuracy up to its pole") {
  CHECK(worstOver(1e-6, 0.49, [](double x) {
          const auto fraction = lanes::tanHalfTurns(Floats(x));
          return std::atan2(first(fraction.numerator), first(fraction.denominator)) / (pi * x) - 1;
        }) < 3e-7);
}

TEST_CASE("precise poles are within 1e-11, far less than the loss of a 60 s decay in one sample") {
  CHECK(worstOver(-2, 2, [](double x) {
          const auto unit = lanes::preciseUnit(lanes::Doubles(x));
          return std::hypot(unit.re.low[0] - std::cos(2 * pi * x), unit.im.high[0] - std::sin(2 * pi * x));
        }) < 1e-11);
  CHECK(worstOver(0, 40, [](double x) { return lanes::preciseDecay(x) - std::exp(-x); }) < 1e-11);
  CHECK(worstOver(0, 1e-4, [](double x) { return lanes::preciseDecay(x) - std::exp(-x); }) < 1e-14);
}

TEST_CASE("a negative base takes whole exponents, and zero never divides") {
  CHECK(first(lanes::pow(Floats(-2), Floats(5))) == Approx(-32));
  CHECK(first(lanes::pow(Floats(-2), Floats(-2))) == Approx(0.25));
  CHECK(std::isnan(first(lanes::pow(Floats(-2), Floats(0.5)))));
  CHECK(first(lanes::pow(Floats(0), Floats(0))) == 1);
  CHECK(first(lanes::pow(Floats(0), Floats(-1))) == 0);
}

TEST_CASE("floor is right for negative, whole and huge values") {
  for (const float x : {-2.5F, -2.0F, -1e-9F, 0.5F, 1.5F, 8388607.5F, 3e9F, -3e20F})
    CHECK(first(lanes::floor(Floats(x))) == std::floor(x));
}

TEST_CASE("clamping turns NaN into the lower bound") { CHECK(first(lanes::clamp(Floats(std::nan("")), 2, 3)) == 2); }

TEST_CASE("each row's lanes are summed into that row's lane") {
  Floats rows[lanes::laneCount];
  for (int row = 0; row < lanes::laneCount; ++row) {
    for (int lane = 0; lane < lanes::laneCount; ++lane) rows[row].lanes[lane] = static_cast<float>((row + 1) << lane);
  }
  const Floats sums = lanes::sumEachRow(rows);
  for (int row = 0; row < lanes::laneCount; ++row) CHECK(sums.lanes[row] == (row + 1) * ((1 << lanes::laneCount) - 1));
}

TEST_CASE("a 1 kHz sine's rising zero crossing is placed within a ten-thousandth of a sample") {
  const double step = 2 * pi * 1000 / 48000;
  CHECK(worstOver(0.01, 0.99, [&](double ago) {
          const lanes::RisingEdge<double> edge{std::sin(step * (ago - 1)), std::sin(step * (ago - 2)),
                                               std::sin(step * (ago - 3))};
          return edge.samplesSince(std::sin(step * ago)) - ago;
        }) < 1e-4);
}
