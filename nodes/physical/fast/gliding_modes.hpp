// A bank of modes whose controls move smoothly: each pole follows a straight line through the block.
#pragma once

#include "nodes/physical/fast/steady_modes.hpp"
#include "nodes/physical/parts/mode_bank.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The furthest that a pole may turn in one block, in radians.
inline constexpr double widestGlide = 0.03;

/// A control over the block, as the straight line that has its mean and its overall rise.
template <Lanes V>
struct Line {
  V first, last, error;

  Line(const FrameSpan<V>& frames, Port<V> input) : first(frames.reader(input)[0]), last(first), error(0) {
    if (!input.moves()) return;
    const Reader<V> values = frames.reader(input);
    const int count = frames.count();
    last = values[count - 1];
    const V slope = (last - first) * (1.0 / (count - 1));
    V bulge = 0;
    for (int frame = 1; frame < count - 1; ++frame) {
      const V off = (values[frame] - first) - slope * frame;
      bulge += off;
      error = max(abs(off), error);
    }
    first += bulge * (1.0 / count);
    last += bulge * (1.0 / count);
  }

  MaskOf<V> isGentle(V scale) const { return error <= scale * 0.002 && abs(last - first) <= scale * 0.25; }
};

enum class Gains { steadyAndReal, moving };

template <Lanes V>
struct Glide {
  using Moving = typename ModeRows<V>::Moving;

  ModeRows<V> rows;
  ModeControls<Floats> first, last;

  /// How far a pole moves over the block: p (e^w - 1), for the small change w of its logarithm.
  Complex<Floats> chordOf(int row, const Complex<Floats>& pole) const {
    const Floats loss = (max(first.damping, 0) - max(last.damping, 0)) * rows.rough(ModeColumn::nepers, row);
    const Floats turn = (last.freq - first.freq) * (2 * pi) * rows.rough(ModeColumn::turnsPerHz, row);
    const Complex<Floats> w{clamp(loss, -widestGlide, widestGlide), clamp(turn, -widestGlide, widestGlide)};
    return pole * (w + w * w * Complex<Floats>{w.re * (1.0 / 6) + 0.5, w.im * (1.0 / 6)});
  }

  template <int Count, Gains Kind>
  void ring(ComplexOnePole<Floats>* __restrict rings, int row, BankFrames bank) const {
    const Floats perFrame = 1.0 / (bank.count - 1);
    // The chord between two poles cuts inside the circle and would damp the note. This lifts its mean back out.
    const Floats lift = (bank.count - 2.0) / (bank.count - 1) / 12;
    ComplexOnePole<Floats> state[Count];
    Moving now[Count];
    Moving step[Count];
    for (int i = 0; i < Count; ++i) {
      state[i] = rings[row + i];
      now[i] = rows.deriveQuickly(row + i, first);
      const Complex<Floats> pole{now[i].growth.re + 1, now[i].growth.im};
      const Complex<Floats> chord = chordOf(row + i, pole);
      step[i].growth = chord * perFrame;
      if constexpr (Kind == Gains::moving)
        step[i].gain = (rows.deriveQuickly(row + i, last).gain + now[i].gain * Floats(-1)) * perFrame;
      const Floats turned = pole.re * chord.im - pole.im * chord.re;
      now[i].growth = now[i].growth + pole * (turned * turned * lift);
    }
    Floats* __restrict sums = bank.sums;
    for (int frame = 0; frame < bank.count; ++frame) {
      const Floats x = bank.in.next();
      Floats sum = sums[frame];
#pragma GCC unroll 4
      for (int i = 0; i < Count; ++i) {
        if constexpr (Kind == Gains::moving) {
          state[i].stepByGrowth(now[i].growth, now[i].gain, x);
          now[i].gain = now[i].gain + step[i].gain;
        } else {
          const auto [re, im] = state[i].y;
          const Complex<Floats> growth = now[i].growth;
          state[i].y = {growth.re * re + ((now[i].gain.re * x + re) - growth.im * im),
                        growth.re * im + (growth.im * re + im)};
        }
        now[i].growth = now[i].growth + step[i].growth;
        sum += state[i].y.re;
      }
      sums[frame] = sum;
    }
    for (int i = 0; i < Count; ++i) rings[row + i] = state[i];
  }

  template <Gains Kind>
  void ringAll(ComplexOnePole<Floats>* rings, const BankFrames& bank) const {
    constexpr int together = Kind == Gains::moving ? 2 : 3;
    const int count = rows.count();
    int row = 0;
    for (; row + together <= count; row += together) ring<together, Kind>(rings, row, bank);
    if (together > 2 && count - row == 2) return ring<2, Kind>(rings, row, bank);
    if (row < count) ring<1, Kind>(rings, row, bank);
  }
};

}  // namespace ringdown::RINGDOWN_ISA
