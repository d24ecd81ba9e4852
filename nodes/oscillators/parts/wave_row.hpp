// A block of one wave at a steady pitch, with its frames across the lanes: the straight lines, plus the ringing of the
// edge filter from a table, once for what the last block left in it and once for each edge.
#pragma once

#include "node/whole_block.hpp"
#include "nodes/oscillators/parts/wave.hpp"

namespace ringdown::RINGDOWN_ISA {

struct WaveRow {
  const EdgeFilters& filters;
  Floats sound[blockVectors<double>] = {};
  OnePoleBank<double> left{};  ///< At the last frame.

  /// Until it is far below the rounding of the wave.
  static bool hasDiedAway(const OnePoleBank<double>& bank) {
    double size = abs(bank.real);
    for (const ComplexOnePole<double>& each : bank.rings) size += abs(each.y.re) + abs(each.y.im);
    return size < 1e-8;
  }

  /// Adds the ringing of a bank that is in this state at that frame, from -1.
  void ring(const OnePoleBank<double>& bank, int frame) {
    const auto addState = [&](int state, double size) {
      const float* from = filters.ringing[state] + EdgeFilters::struckAt - frame;
      for (std::ptrdiff_t i = 0; i < blockVectors<double>; ++i)
        sound[i] += size * loadUnaligned<Floats>(from + i * laneCount);
      return double{from[blockFrames - 1]};
    };
    for (int i = 0; i < edgePairs; ++i) {
      const Complex<double> y = bank.rings[i].y;
      left.rings[i].y = left.rings[i].y + y * Complex<double>{addState(2 * i, y.re), -addState(2 * i + 1, y.im)};
    }
    left.real += bank.real * addState(2 * edgePairs, bank.real);
  }

  template <template <class> class Shape>
  void play(Wave<double, Shape<double>>& wave, const typename Wave<double, Shape<double>>::Coefficients& c,
            Writer<Floats> out) {
    const std::uint32_t step = c.rate.step;
    const double moved = fromSigned(step);
    const double speed = moved * (1 / unitsPerTurn);
    wave.changeSpeed(wave.rings, speed, c);
    if (!hasDiedAway(wave.rings)) ring(wave.rings, -1);
#pragma GCC unroll 1
    for (int edge = 0; edge < Shape<double>::edges; ++edge) {
      const std::uint32_t place = Shape<double>{wave.lastWidth}.edge(edge);
      std::uint32_t past = wave.angle.units + step - place;
      bool crosses = passedZero(wave.position - place, past);
      for (int frame = 0; frame < blockFrames; crosses = true) {
        if (crosses) strike(wave.crossing(left, edge, true, moved, fromSigned(past) / moved, speed, c), frame);
        const std::uint32_t clear = step == 0 ? blockFrames : moved > 0 ? ~past / step : past / -step;
        if (clear >= blockFrames) break;
        frame += static_cast<int>(clear) + 1;
        past += (clear + 1) * step;
      }
    }
    const Shape<Floats> shape{native::Bits{} + wave.lastWidth};
    native::Bits at = (laneNumbers() + 1) * step + wave.angle.units;
    for (const Floats& ringing : sound) {
      out.put((shape.value(at) - shape.slope(at) * (speed * c.filter->lag) + ringing) * c.rate.audible);
      at += laneCount * step;
    }
    wave.rings = left;
    wave.position = wave.angle.units += blockFrames * step;
    wave.angle.settle(c.rate, blockFrames);
  }

  [[gnu::noinline, gnu::flatten]] void strike(const Strike<double>& edge, int frame) {
    ring(loadUnaligned<OnePoleBank<double>>(&edge), frame);
  }
};

}  // namespace ringdown::RINGDOWN_ISA
