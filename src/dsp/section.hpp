// A real second-order section in double precision. No 32-bit structure holds a pole at R = 0.9999 to -90 dB at every
// frequency, since rounding a coefficient alone moves the pole by a ten-thousandth of its distance from the circle.
#pragma once

#include "dsp/maths.hpp"

namespace ringdown::RINGDOWN_ISA {

/// b0 + b1/z + b2/z^2
template <class P>
struct Quadratic {
  P b0;
  P b1;
  P b2;

  /// With roots at radius * e^(+-j theta).
  static Quadratic polar(const P& gain, const P& radius, const P& cosTheta) {
    return {gain, gain * radius * cosTheta * -2.0, gain * radius * radius};
  }

  /// 1 + a1/z + a2/z^2, with its roots pulled back onto the unit circle if they lie outside.
  static Quadratic stable(const P& a1, const P& a2) {
    const P product = clamp(a2, -1, 1);
    return {1, clamp(a1, -(product + 1), product + 1), product};
  }

  /// Of their angle, when b0 is 1.
  P cosineOfRoots() const { return clamp(-b1 / (sqrt(max(b2, P(1e-30))) * 2), -1, 1); }

  /// Its size on the unit circle at the angle with this cosine.
  P magnitudeAt(const P& cosine) const {
    const P re = (b0 + b2) * cosine + b1;
    return sqrt(re * re + (b0 - b2) * (b0 - b2) * (1.0 - cosine * cosine));
  }
};

/// y = direct x + u, then (u, v) = A (u, v) + (inputU, inputV) x.
template <class P>
struct SectionCoefficients {
  P direct;
  P inputU, inputV;
  P uu, uv, vu, vv;

  /// Of the denominator.
  P a1() const { return -(uu + vv); }
  P a2() const { return uu * vv - uv * vu; }

  /// The transposed direct form, which takes any poles. The denominator's b0 is 1.
  static SectionCoefficients directForm(const Quadratic<P>& zeros, const Quadratic<P>& poles) {
    return {zeros.b0, zeros.b1 - zeros.b0 * poles.b1, zeros.b2 - zeros.b0 * poles.b2, -poles.b1, 1, -poles.b2, 0};
  }

  /// As a rotation, so that moving the poles cannot add energy to what is ringing.
  static SectionCoefficients rotation(const Quadratic<P>& zeros, const P& radius, const Complex<P>& unit) {
    const P re = radius * unit.re;
    const P im = radius * unit.im;
    // A true rotation needs an input gain of 1 / im. Where the two poles nearly meet, shear instead.
    const P scale = max(max(im, 1.0 - radius), P(1e-9));
    const P inverse = 1.0 / scale;
    const P first = zeros.b1 + zeros.b0 * re * 2.0;
    const P second = zeros.b2 - zeros.b0 * radius * radius;
    return {zeros.b0, first, -(second + re * first) * inverse, re, -scale, im * im * inverse, re};
  }
};

template <class P>
struct Section {
  P u;
  P v;

  P step(const P& x, const SectionCoefficients<P>& c) {
    const P y = c.direct * x + u;
    const P nextU = c.uu * u + (c.uv * v + c.inputU * x);
    v = c.vu * u + (c.vv * v + c.inputV * x);
    u = nextU;
    return y;
  }

  /// Raw coefficients that move fast can pump a direct form even though each setting is stable. Call once a block.
  void bound() {
    constexpr double ceiling = 1e18;
    u = clamp(u, -ceiling, ceiling);
    v = clamp(v, -ceiling, ceiling);
  }
};

}  // namespace ringdown::RINGDOWN_ISA
