// The inner loops of a bank of modes whose coefficients hold still, where nearly all of its time goes.
//
// With the pole p = c + js, they run on v = s Im(y), which saves one multiplication of a rotation's five:
//   re' = c re - v + g x        v' = c v + s^2 re
// Keeping re only at odd frames and v only at even ones saves one more, as each leaps two frames over the other:
//   re'' = R^2 re - 2 v' + c g x' + g x''        v''' = R^2 v' + s^2 (2 re'' - g x'')
#pragma once

#include "dsp/resonator.hpp"
#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Rounding a pole to floats detunes and damps it slightly. A row's `drift` makes up for this many frames of that.
inline constexpr int correctionFrames = 128;

struct SteadyRow {
  struct Stepping {
    Floats cosine, gainRe, gainV, sine, inverseSine;
    Complex<Floats> drift;
  };
  struct Leaping {
    Floats radiusSquared, lateGain, halfGain, inverseCosine, vFromIm, imFromV, imFromRe;
    Complex<Floats> drift;
  };

  Stepping step;
  Floats sineSquared;
  Leaping leap;
  bool canLeap;  ///< Near a quarter of the sample rate, leaping would magnify rounding.

  static SteadyRow from(const Complex<Doubles>& pole, const Complex<Doubles>& gain) {
    const Floats cosine = narrow(pole.re);
    const Floats sine = select(abs(narrow(pole.im)) < 1e-12, 1e-12, narrow(pole.im));
    const Floats sineSquared = narrow(pole.im * pole.im);
    const Doubles exactRadiusSquared = pole.re * pole.re + pole.im * pole.im;
    const Floats radiusSquared = narrow(exactRadiusSquared);
    const Floats sineSquaredError = narrow(pole.im * pole.im - widen(sineSquared));
    const Complex<Floats> perPole = Complex<Floats>{cosine, -sine} * (correctionFrames / max(radiusSquared, 0.25));

    SteadyRow row{
        {cosine, narrow(gain.re), narrow(gain.im) * sine, sine, 1 / sine}, sineSquared, {}, all(abs(cosine) > 0.3)};
    const Floats sineError = sineSquaredError * row.step.inverseSine * 0.5;
    row.step.drift = Complex<Floats>{narrow(pole.re - widen(cosine)), sineError} * perPole;
    if (!row.canLeap) return row;

    Leaping& leap = row.leap;
    const Floats inverseCosine = 1 / cosine;
    leap = {radiusSquared,         cosine * row.step.gainRe,
            row.step.gainRe * 0.5, inverseCosine,
            sine * cosine,         row.step.inverseSine * inverseCosine,
            sine * inverseCosine};
    const Floats cosineError =
        (narrow(exactRadiusSquared - widen(radiusSquared)) - sineSquaredError) * inverseCosine * 0.5;
    // Going from Im(y) to v and back, once a block, is not quite exact either.
    const Complex<Floats> trip{narrow(widen(leap.vFromIm) * widen(leap.imFromV) - 1.0),
                               narrow(widen(sineSquared) * widen(leap.imFromV) - widen(leap.imFromRe))};
    leap.drift =
        Complex<Floats>{cosineError, sineError} * perPole + trip * Floats(-0.5 * correctionFrames / blockFrames);
    return row;
  }
};

/// One block of the bank's input and of its running sum.
struct BankFrames {
  Reader<Floats> in;
  Floats* sums;
  int count;
  bool corrects;  ///< It ends on a multiple of correctionFrames.
};

enum class Excitation { none, real, phased };

/// Several rows ring together, so that each hides the others' latency.
template <int Rows, Excitation Input>
void ringByStepping(ComplexOnePole<Floats>* __restrict rings, const SteadyRow* __restrict rows, BankFrames frames) {
  Floats re[Rows];
  Floats v[Rows];
  for (int i = 0; i < Rows; ++i) {
    re[i] = rings[i].y.re;
    v[i] = rings[i].y.im * rows[i].step.sine;
  }
  Floats* __restrict sums = frames.sums;
  for (int frame = 0; frame < frames.count; ++frame) {
    [[maybe_unused]] const Floats x = frames.in.next();
    Floats sum = sums[frame];
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      const SteadyRow::Stepping& c = rows[i].step;
      const Floats pushed = Input == Excitation::none ? -v[i] : c.gainRe * x - v[i];
      const Floats carried = Input == Excitation::phased ? c.cosine * v[i] + c.gainV * x : c.cosine * v[i];
      v[i] = rows[i].sineSquared * re[i] + carried;
      re[i] = c.cosine * re[i] + pushed;
      sum += re[i];
    }
    sums[frame] = sum;
  }
  for (int i = 0; i < Rows; ++i) {
    const Complex<Floats> state{re[i], v[i] * rows[i].step.inverseSine};
    rings[i].y = frames.corrects ? state + state * rows[i].step.drift : state;
  }
}

template <int Rows, Excitation Input>
void ringByLeaping(ComplexOnePole<Floats>* __restrict rings, const SteadyRow* __restrict rows, BankFrames frames) {
  Floats re[Rows];
  Floats v[Rows];
  Floats twiceSineSquared[Rows];
  for (int i = 0; i < Rows; ++i) {
    re[i] = rings[i].y.re;
    v[i] = rows[i].leap.vFromIm * rings[i].y.im + rows[i].sineSquared * re[i];
    twiceSineSquared[i] = rows[i].sineSquared + rows[i].sineSquared;
  }
  Floats* __restrict sums = frames.sums;
#pragma GCC unroll 1
  for (int frame = 0; frame < blockFrames; frame += 2) {
    [[maybe_unused]] const Floats early = inRegister(frames.in.next());
    [[maybe_unused]] const Floats late = inRegister(frames.in.next());
    Floats evenSum = sums[frame];
    Floats oddSum = sums[frame + 1];
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      const SteadyRow::Leaping& c = rows[i].leap;
      const Floats between = c.radiusSquared * re[i] + (Input == Excitation::none ? -v[i] : c.lateGain * early - v[i]);
      Floats middle = re[i] = between - v[i];
      if constexpr (Input != Excitation::none) {
        const Floats half = unfused(c.halfGain * late);
        middle = between + (half - v[i]);
        re[i] = middle + half;
      }
      v[i] = twiceSineSquared[i] * middle + unfused(c.radiusSquared * v[i]);
      evenSum += c.inverseCosine * between;
      oddSum += re[i];
    }
    sums[frame] = evenSum;
    sums[frame + 1] = oddSum;
  }
  for (int i = 0; i < Rows; ++i) {
    const Complex<Floats> state{re[i], rows[i].leap.imFromV * v[i] - rows[i].leap.imFromRe * re[i]};
    rings[i].y = frames.corrects ? state + state * rows[i].leap.drift : state;
  }
}

template <int Rows, Excitation Input>
void ringRows(ComplexOnePole<Floats>* rings, const SteadyRow* rows, const BankFrames& frames) {
  if constexpr (Input == Excitation::none) {
    // Modes that have died away, or that lie above the band and were never struck.
    Floats size = 0;
    for (int i = 0; i < Rows; ++i) size += abs(rings[i].y.re) + abs(rings[i].y.im);
    if (all(size < vanishingLevel)) return;
  }
  if constexpr (Input != Excitation::phased) {
    bool leaps = frames.count == blockFrames;
    for (int i = 0; i < Rows; ++i) leaps &= rows[i].canLeap;
    if (leaps) return ringByLeaping<Rows, Input>(rings, rows, frames);
  }
  ringByStepping<Rows, Input>(rings, rows, frames);
}

template <Excitation Input>
[[gnu::noinline, gnu::flatten]] void ringSteadily(ComplexOnePole<Floats>* rings, const SteadyRow* rows, int count,
                                                  const BankFrames& frames) {
  int row = 0;
  for (; row + 4 <= count; row += 4) ringRows<4, Input>(rings + row, rows + row, frames);
  if (count - row >= 2) ringRows<2, Input>(rings + row, rows + row, frames);
  if (count % 2 == 1) ringRows<1, Input>(rings + count - 1, rows + count - 1, frames);
}

}  // namespace ringdown::RINGDOWN_ISA
