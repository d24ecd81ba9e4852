#pragma once

#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <string>
#include <utility>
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

/// Plays `nodes` and `out` at the top level, or in the voice of a held A4. A second voice, which is not heard, keeps
/// that one from running solo on the top level's kernels.
class Bench : public Player {
 public:
  Bench(Where where, const std::string& nodes, const std::string& out, double sampleRate = rate)
      : Player(patchOf(where, nodes, out), sampleRate) {
    noteOn(69, 127);
    noteOn(69, 1, 15);
  }

 private:
  static std::string patchOf(Where where, const std::string& nodes, const std::string& out) {
    const std::string sides = out.starts_with('[') ? out : '"' + out + '"';
    if (where == Where::top) return fmt::format(R"({{"nodes": {{{}}}, "out": {}}})", nodes, sides);
    std::string heard;
    bool opens = true;
    for (const char c : sides)
      heard += c != '"' ? std::string{c} : std::exchange(opens, !opens) ? "\"(note.velocity > 0.01) * (" : ")\"";
    return fmt::format(R"({{"voice": {{"nodes": {{{}}}, "out": {}}}}})", nodes, heard);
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
