// The parts of a `filter`, each over a block of frames.
#pragma once

#include "dsp/resonator.hpp"
#include "dsp/section.hpp"
#include "factor/filter_table.hpp"
#include "node/kernel.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct FilterBranches {
  using P = Precise<V>;
  /// Recursions that run side by side hide one another's latency.
  static constexpr std::size_t together = isSingle<V> ? 4 : 2;

  int count;

  /// Adds an FIR filter of `in`, which reaches back before its first frame.
  void addTaps(const std::vector<double>& taps, const P* __restrict in, P* __restrict sums) const {
    for (const double tap : taps) {
      const P weight = tap;
      for (int frame = 0; frame < count; ++frame) sums[frame] = sums[frame] + weight * in[frame];
      --in;
    }
  }

  void addResonators(ComplexOnePole<P>* states, const std::vector<FilterTable::Resonator>& terms, const P* in,
                     P* sums) const {
    std::size_t i = 0;
    for (; i + together <= terms.size(); i += together) ring<together>(states + i, &terms[i], in, sums);
    for (; i < terms.size(); ++i) ring<1>(states + i, &terms[i], in, sums);
  }

  /// Adds sections in series.
  void addBranch(Section<P>* states, const std::vector<FilterSection>& rows, const P* in, P* sums) const {
    P out[blockFrames];
    std::size_t i = 0;
    for (; i + together <= rows.size(); i += together, in = out) run<together>(states + i, &rows[i], in, out);
    for (; i < rows.size(); ++i, in = out) run<1>(states + i, &rows[i], in, out);
    for (int frame = 0; frame < count; ++frame) sums[frame] = sums[frame] + in[frame];
  }

  template <int Count>
  void ring(ComplexOnePole<P>* states, const FilterTable::Resonator* terms, const P* in, P* __restrict sums) const {
    ComplexOnePole<P> rings[Count];
    for (int i = 0; i < Count; ++i) rings[i] = states[i];
    for (int frame = 0; frame < count; ++frame) {
#pragma GCC unroll 4
      for (int i = 0; i < Count; ++i) {
        const Complex<P> gain{terms[i].gainRe, terms[i].gainIm};
        sums[frame] = sums[frame] + rings[i].step({terms[i].poleRe, terms[i].poleIm}, gain * in[frame]).re;
      }
    }
    for (int i = 0; i < Count; ++i) states[i] = rings[i];
  }

  template <int Count>
  void run(Section<P>* states, const FilterSection* rows, const P* in, P* out) const {
    Section<P> sections[Count];
    SectionCoefficients<P> coefficients[Count];
    for (int i = 0; i < Count; ++i) {
      const FilterSection& s = rows[i];
      sections[i] = states[i];
      coefficients[i] = SectionCoefficients<P>::directForm({s.b0, s.b1, s.b2}, {1, s.a1, s.a2});
    }
    for (int frame = 0; frame < count; ++frame) {
      P wave = in[frame];
#pragma GCC unroll 4
      for (int i = 0; i < Count; ++i) wave = sections[i].step(wave, coefficients[i]);
      out[frame] = wave;
    }
    for (int i = 0; i < Count; ++i) states[i] = sections[i];
  }
};

}  // namespace ringdown::RINGDOWN_ISA
