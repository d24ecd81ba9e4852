// The complex one-pole y[n] = x[n] + p y[n-1], which the resonators and oscillators are built on, and the ways of
// saying where p lies.
#pragma once

#include "dsp/decay.hpp"
#include "dsp/maths.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A scaled rotation, so its energy never grows however the pole jumps about inside the unit circle.
template <class T>
struct ComplexOnePole {
  Complex<T> y;

  const Complex<T>& step(const Complex<T>& pole, const Complex<T>& input) { return y = pole * y + input; }
  const Complex<T>& step(const Complex<T>& pole) { return y = pole * y; }

  /// The same from p - 1, which a float holds far more precisely than p where decays are long.
  const Complex<T>& stepByGrowth(const Complex<T>& growth, const Complex<T>& gain, const T& input) {
    return y = {(growth.re * y.re + (gain.re * input - growth.im * y.im)) + y.re,
                (growth.re * y.im + (gain.im * input + growth.im * y.re)) + y.im};
  }
};

/// e^(j theta) for the upper root of a conjugate pair, so from 0 to half the sample rate.
template <class P>
Complex<P> upperUnitAt(const P& hz, double samplePeriod) {
  return preciseUnit(clamp(hz * samplePeriod, 0, 0.5));
}

template <class P>
P realPoleAt(const P& hz, double samplePeriod) {
  return preciseDecay(min(hz * samplePeriod, P(0.5)) * (2 * pi));
}

template <class P>
P radiusOfBandwidth(const P& hz, double samplePeriod) {
  return preciseDecay(hz * (pi * samplePeriod));
}

/// From whichever of the inputs `radius`, `bandwidth` and `decay` was given.
template <template <class> class Inputs, class P>
P poleRadius(const Inputs<P>& x, RadiusFrom from, double samplePeriod) {
  if (from == RadiusFrom::radius) return min(x.radius, P(1));
  return preciseDecay(from == RadiusFrom::bandwidth ? x.bandwidth * (pi * samplePeriod)
                                                    : (decayNepers * samplePeriod) / max(x.decay, P(1e-12)));
}

}  // namespace ringdown::RINGDOWN_ISA
