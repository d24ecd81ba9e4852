// The complex one-pole y[n] = x[n] + p y[n-1], and the ways of saying where p lies.
#pragma once

#include <numbers>

#include "dsp/decay.hpp"
#include "dsp/maths.hpp"

namespace ringdown::RINGDOWN_ISA {

/// How fast a resonance that is pushed past half the sample rate dies: quickly, but without a click.
inline constexpr double nepersPerSecondPastNyquist = 2000;

/// Which input gives a pole's or a zero's radius, in the order of `radius`, `bandwidth`, `decay`.
enum class RadiusFrom { radius, bandwidth, decay };

template <class P>
P radiusOf(RadiusFrom from, const P& radius, const P& bandwidthHz, const P& decaySeconds, double samplePeriod) {
  if (from == RadiusFrom::radius) return radius;
  return preciseDecay(from == RadiusFrom::bandwidth ? bandwidthHz * (pi * samplePeriod)
                                                    : (decayNepers * samplePeriod) / max(decaySeconds, P(1e-12)));
}

/// A scaled rotation, so its energy never grows however the pole jumps about inside the unit circle.
template <class T>
struct ComplexOnePole {
  Complex<T> state;

  const Complex<T>& step(const Complex<T>& pole, const Complex<T>& input) { return state = pole * state + input; }
};

}  // namespace ringdown::RINGDOWN_ISA
