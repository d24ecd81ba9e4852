#pragma once

#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

namespace ringdown::test {

inline constexpr double rate = 48000;
inline constexpr double halfTurn = std::numbers::pi;

inline double angleOf(double hz) { return 2 * halfTurn * hz / rate; }

/// A node has one kernel for the top level and one for voices, and a claim must hold for both.
enum class Where { top, voice };

/// Plays `nodes` and `out` at the top level, or in the voice of a held A4.
class Bench : public Player {
 public:
  Bench(Where where, const std::string& nodes, const std::string& out, double sampleRate = rate)
      : Player(fmt::format(fmt::runtime(where == Where::top ? R"({{"nodes": {{{}}}, "out": {}}})"
                                                            : R"({{"voice": {{"nodes": {{{}}}, "out": {}}}}})"),
                           nodes, out.starts_with('[') ? out : '"' + out + '"'),
               sampleRate) {
    noteOn(69, 127);
  }
};

inline Samples through(Where where, const std::string& keys, const Samples& input, const std::string& out = "n") {
  return Bench(where, R"("n": {"in": "input.left", )" + keys + "}", out).filter(input);
}

inline Samples impulseResponse(Where where, const std::string& keys, std::size_t frames = 8192,
                               const std::string& out = "n") {
  return through(where, keys, unitImpulse(frames), out);
}

template <class Function>
std::vector<double> tabulate(std::size_t count, Function function) {
  std::vector<double> values(count);
  for (std::size_t n = 0; n < count; ++n) values[n] = function(static_cast<double>(n));
  return values;
}

}  // namespace ringdown::test
