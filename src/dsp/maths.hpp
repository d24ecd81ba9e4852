// Elementary functions over lanes, good to about the last bit of a float. Angles are in turns, which wrap exactly.
#pragma once

#include <numbers>

#include "dsp/lanes.hpp"
#include "dsp/polynomial.hpp"

namespace ringdown::RINGDOWN_ISA {

inline constexpr double turnsPerRadian = 0.5 / pi;
inline constexpr double octavesPerDecibel = std::numbers::ln10 / std::numbers::ln2 / 20;

template <const auto& Terms, std::size_t From = 0, class T>
T horner(const T& x) {
  constexpr double term = Terms[From];
  if constexpr (From + 1 == Terms.size()) {
    return term;
  } else {
    return horner<Terms, From + 1>(x) * x + term;
  }
}

namespace fits {

// Dividing out the zeros and poles leaves something smooth, and makes them exact.
inline constexpr auto sine =
    fitPolynomial<6>([](double u) { return 2 * pi * sincSeries(4 * pi * pi * u) / (0.25 - u); }, 0, 0.25);
template <std::size_t Terms>
inline constexpr auto tangent = fitPolynomial<Terms>(
    [](double u) { return pi * sincSeries(pi * pi * u) * (0.25 - u) / cosSeries(pi * pi * u); }, 0, 0.25);
inline constexpr auto power =
    fitPolynomial<6>([](double x) { return std::numbers::ln2 * expm1Series(std::numbers::ln2 * x); }, -0.5, 0.5);
inline constexpr std::array logarithm{2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9};
inline constexpr auto preciseSine =
    fitPolynomial<7>([](double u) { return pi / 2 * sincSeries(pi * pi / 4 * u); }, 0, 0.25);
inline constexpr auto preciseCosine = fitPolynomial<7>([](double u) { return cosSeries(pi * pi / 4 * u); }, 0, 0.25);
inline constexpr std::array slightDecay{1.0, -1.0, 1.0 / 2, -1.0 / 6, 1.0 / 24, -1.0 / 120};
inline constexpr auto preciseDecay = fitPolynomial<7>([](double x) { return -expm1Series(-x / 256) / 256; }, 0, 40);

}  // namespace fits

/// To -0.5 .. 0.5.
template <class T>
T wrapTurns(const T& turns) {
  return turns - nearest(turns);
}

#if RINGDOWN_LANES == 16
inline Floats wrapTurns(Floats turns) {
  return _mm512_maskz_reduce_ps(native::allLanes, turns.lanes, _MM_FROUND_NO_EXC);
}
#endif

/// Of a wrapped angle.
template <Lanes V>
V sinTurns(V turns) {
  const V squared = turns * turns;
  // In pairs, as an oscillator with feedback has to wait for the result.
  constexpr auto terms = fits::sine;
  const V fourth = squared * squared;
  const V high = (squared * terms[5] + terms[4]) * fourth + (squared * terms[3] + terms[2]);
  return (high * fourth + (squared * terms[1] + terms[0])) * (turns * (0.25 - squared));
}

template <Lanes V>
V cosTurns(V turns) {
  return sinTurns(0.25 - abs(turns));
}

template <Lanes V>
struct Fraction {
  V numerator;
  V denominator;
};

/// tan(pi x) for x from 0 to 0.5, left undivided so that a filter can share the division.
template <Lanes V>
Fraction<V> tanHalfTurns(V x) {
  const V squared = x * x;
  return {x * horner<fits::tangent<isSingle<V> ? 9 : 5>>(squared), 0.25 - squared};
}

/// 2^x as scale * (1 + rest).
struct PowerOfTwo {
  Floats scale;
  Floats rest;

  explicit PowerOfTwo(Floats x) {
    const Floats bounded = max(-127, min(127, x));  // In this order, NaN passes through.
    const Floats whole = nearest(bounded);
    const Floats part = bounded - whole;
    scale = floatsOf((toSigned(whole) + 127) << 23);
    rest = part * horner<fits::power>(part);
  }
};

inline double exp2(double x) { return __builtin_exp2(min(127, x)); }
inline Floats exp2(Floats x) {
  const PowerOfTwo power(x);
  return power.scale * power.rest + power.scale;
}

/// 2^x - 1, accurate near zero.
inline double exp2m1(double x) { return __builtin_expm1(min(127, x) * std::numbers::ln2); }
inline Floats exp2m1(Floats x) {
  const PowerOfTwo power(x);
  return power.scale * power.rest + (power.scale - 1);
}

/// NaN below zero. Zero counts as the least normal float, so that the result is finite.
inline double log2(double x) { return x < 0 ? __builtin_nan("") : __builtin_log2(max(0x1p-126, x)); }
inline Floats log2(Floats x) {
  constexpr std::uint32_t rootHalf = 0x3F3504F3;
  const native::Bits bits = bitsOf(max(x, 0x1p-126));
  const native::Bits exponent = (bits - rootHalf) & 0xFF800000U;
  const Floats mantissa = floatsOf(bits - exponent);
  const Floats ratio = (mantissa - 1) / (mantissa + 1);
  const Floats result =
      fromSigned(exponent) * 0x1p-23 + ratio * horner<fits::logarithm>(ratio * ratio) * std::numbers::log2e;
  return select(x >= 0, result, __builtin_nan(""));
}

inline double tanh(double x) {
  const double grown = exp2m1(min(40, x * (2 * std::numbers::log2e)));
  return grown / (grown + 2);
}

/// The same, arranged for the shortest wait, as it is often inside a feedback loop.
inline Floats tanh(Floats x) {
  constexpr double octavesPerUnit = 2 * std::numbers::log2e;
  constexpr double rounder = 0x1.8p23 + 127;  // Adding it leaves a float's exponent in the last bits.
  constexpr auto terms = fits::power;
  const Floats bounded = max(-14, min(14, x));  // In this order, NaN passes through.
  const Floats shifted = bounded * octavesPerUnit + rounder;
  const Floats part = bounded * octavesPerUnit - (shifted - rounder);
  const Floats scale = floatsOf(bitsOf(shifted) << 23);
  const Floats squared = part * part;
  const Floats high = (part * terms[5] + terms[4]) * squared + (part * terms[3] + terms[2]);
  const Floats grown = (high * squared + (part * terms[1] + terms[0])) * (scale * part) + (scale - 1);
  return grown / (grown + 2);
}

/// A negative base needs a whole exponent. Zero to a negative power is a division by zero, so 0.
template <Lanes V>
V pow(V base, V exponent) {
  const V size = select(base == 0, select(exponent == 0, V(1), V(0)), exp2(exponent * log2(abs(base))));
  const V half = exponent * 0.5;
  const V sign =
      select(nearest(half) == half, V(1), select(nearest(exponent) == exponent, V(-1), V(__builtin_nan(""))));
  return select(base < 0, sign * size, size);
}

/// An S-shaped fade, from 0 to 1.
template <class T>
T smoothstep(T x) {
  return x * x * (3 - 2 * x);
}

template <class T>
struct Complex {
  T re;
  T im;

  friend Complex operator+(const Complex& a, const Complex& b) { return {a.re + b.re, a.im + b.im}; }
  friend Complex operator*(const Complex& a, const Complex& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend Complex operator*(const Complex& a, const T& scale) { return {a.re * scale, a.im * scale}; }
};

template <class P>
auto narrow(const Complex<P>& z) {
  return Complex<decltype(narrow(z.re))>{narrow(z.re), narrow(z.im)};
}

/// Kept within what wrapTurns() takes in double precision.
template <class P>
P turnsOf(const P& radians) {
  return clamp(radians * turnsPerRadian, -1e15, 1e15);
}

/// The point on the unit circle.
template <Lanes V>
Complex<V> unit(V turns) {
  return {cosTurns(wrapTurns(turns)), sinTurns(wrapTurns(turns))};
}

/// The same in double precision.
template <class P>
Complex<P> preciseUnit(const P& turns) {
  const P wrapped = wrapTurns(turns);
  const P squared = wrapped * wrapped;
  const Complex<P> quarter{horner<fits::preciseCosine>(squared), wrapped * horner<fits::preciseSine>(squared)};
  const Complex<P> half = quarter * quarter;
  return half * half;
}

/// exp(-x) for x from 0, in double precision.
template <class P>
P preciseDecay(const P& x) {
  const P bounded = clamp(x, 0, 40);
  if (all(narrow(bounded) < 0x1p-9)) return horner<fits::slightDecay>(bounded);
  P loss = bounded * horner<fits::preciseDecay>(bounded);
  for (int doubling = 0; doubling < 8; ++doubling) loss = loss * (loss + 2);
  return loss + 1;
}

}  // namespace ringdown::RINGDOWN_ISA
