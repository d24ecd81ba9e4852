// The lane types. Code written over `Lanes V` runs a group of voices as Floats, and one top-level signal as a double.
#pragma once

#include <concepts>
#include <cstdint>
#include <type_traits>

#include "dsp/native.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The result of comparing Floats; comparing doubles gives a bool.
struct Mask {
  native::Mask bits;

  friend Mask operator&&(Mask a, Mask b) { return {static_cast<native::Mask>(a.bits & b.bits)}; }
  friend Mask operator||(Mask a, Mask b) { return {static_cast<native::Mask>(a.bits | b.bits)}; }
  friend Mask operator!(Mask a) { return {static_cast<native::Mask>(~a.bits)}; }
};

struct Floats {
  native::Floats lanes;

  Floats() = default;
  Floats(native::Floats value) : lanes(value) {}
  Floats(double value) : lanes(static_cast<float>(value) - native::Floats{}) {}

  friend Floats operator+(Floats a, Floats b) { return a.lanes + b.lanes; }
  friend Floats operator-(Floats a, Floats b) { return a.lanes - b.lanes; }
  friend Floats operator*(Floats a, Floats b) { return a.lanes * b.lanes; }
  friend Floats operator/(Floats a, Floats b) { return a.lanes / b.lanes; }
  friend Floats operator-(Floats a) { return -a.lanes; }
  friend Mask operator<(Floats a, Floats b) { return {native::less(a.lanes, b.lanes)}; }
  friend Mask operator<=(Floats a, Floats b) { return {native::lessEqual(a.lanes, b.lanes)}; }
  friend Mask operator>(Floats a, Floats b) { return b < a; }
  friend Mask operator>=(Floats a, Floats b) { return b <= a; }
  friend Mask operator==(Floats a, Floats b) { return {native::equal(a.lanes, b.lanes)}; }
  friend Mask operator!=(Floats a, Floats b) { return !(a == b); }
  Floats& operator+=(Floats other) { return *this = *this + other; }
  Floats& operator-=(Floats other) { return *this = *this - other; }
  Floats& operator*=(Floats other) { return *this = *this * other; }
};

/// The same lanes in double precision, in two registers.
struct Doubles {
  native::Doubles low;
  native::Doubles high;

  Doubles() = default;
  Doubles(native::Doubles lowHalf, native::Doubles highHalf) : low(lowHalf), high(highHalf) {}
  Doubles(double value) : low(value - native::Doubles{}), high(low) {}

  friend Doubles operator+(const Doubles& a, const Doubles& b) { return {a.low + b.low, a.high + b.high}; }
  friend Doubles operator-(const Doubles& a, const Doubles& b) { return {a.low - b.low, a.high - b.high}; }
  friend Doubles operator*(const Doubles& a, const Doubles& b) { return {a.low * b.low, a.high * b.high}; }
  friend Doubles operator/(const Doubles& a, const Doubles& b) { return {a.low / b.low, a.high / b.high}; }
  friend Doubles operator-(const Doubles& a) { return {-a.low, -a.high}; }
};

template <class V>
concept Lanes = std::same_as<V, Floats> || std::same_as<V, double>;

template <Lanes V>
inline constexpr bool isSingle = std::same_as<V, double>;

/// How many signals a V carries.
template <Lanes V>
inline constexpr int widthOf = isSingle<V> ? 1 : laneCount;

template <Lanes V>
using Precise = std::conditional_t<isSingle<V>, double, Doubles>;

/// 32-bit integers that wrap.
template <Lanes V>
using Bits = std::conditional_t<isSingle<V>, std::uint32_t, native::Bits>;

template <Lanes V>
using MaskOf = std::conditional_t<isSingle<V>, bool, Mask>;

/// The type of one lane.
template <Lanes V>
using Scalar = std::conditional_t<isSingle<V>, double, float>;

/// A counter for each voice, in a node that works on one voice at a time.
template <Lanes V>
class PerLane {
  std::uint32_t lanes_[widthOf<V>];

 public:
  std::uint32_t& operator[](int lane) { return lanes_[lane]; }
  std::uint32_t operator[](int lane) const { return lanes_[lane]; }
};

inline bool any(bool mask) { return mask; }
inline bool any(Mask mask) { return native::any(mask.bits); }
inline bool all(bool mask) { return mask; }
inline bool all(Mask mask) { return !any(!mask); }

inline native::Bits bitsOf(Floats x) { return reinterpret_cast<native::Bits>(x.lanes); }
inline Floats floatsOf(native::Bits x) { return reinterpret_cast<native::Floats>(x); }

inline double select(bool mask, double a, double b) { return mask ? a : b; }
inline Floats select(Mask mask, Floats a, Floats b) { return native::select(mask.bits, a.lanes, b.lanes); }
inline std::uint32_t selectBits(bool mask, std::uint32_t a, std::uint32_t b) { return mask ? a : b; }
inline native::Bits selectBits(Mask mask, native::Bits a, native::Bits b) {
  return bitsOf(select(mask, floatsOf(a), floatsOf(b)));
}

inline double plusWhere(bool mask, double a, double b) { return mask ? a + b : a; }
inline Floats plusWhere(Mask mask, Floats a, Floats b) { return native::plusWhere(mask.bits, a.lanes, b.lanes); }

inline bool topBit(std::uint32_t x) { return (x >> 31) != 0; }
inline Mask topBit(native::Bits x) { return {native::topBit(x)}; }

inline double min(double a, double b) { return a < b ? a : b; }
inline double max(double a, double b) { return a > b ? a : b; }
inline Floats min(Floats a, Floats b) { return native::min(a.lanes, b.lanes); }
inline Floats max(Floats a, Floats b) { return native::max(a.lanes, b.lanes); }
inline Doubles min(const Doubles& a, const Doubles& b) {
  return {a.low < b.low ? a.low : b.low, a.high < b.high ? a.high : b.high};
}
inline Doubles max(const Doubles& a, const Doubles& b) {
  return {a.low > b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

/// Whether a trigger has gone above zero.
template <Lanes V>
MaskOf<V> rises(V last, V now) {
  return last <= 0 && now > 0;
}

/// NaN becomes `low`, so a clamped control is always usable.
template <class T>
T clamp(const T& x, const std::type_identity_t<T>& low, const std::type_identity_t<T>& high) {
  return min(max(x, low), high);
}

inline double abs(double x) { return __builtin_fabs(x); }
inline Floats abs(Floats x) { return floatsOf(bitsOf(x) & 0x7FFFFFFFU); }
inline Doubles abs(const Doubles& x) { return max(x, -x); }

inline double sqrt(double x) { return __builtin_sqrt(x); }
inline Floats sqrt(Floats x) { return native::sqrt(x.lanes); }
inline Doubles sqrt(const Doubles& x) { return {native::sqrt(x.low), native::sqrt(x.high)}; }

/// a / sqrt(x), sqrt(x) and a / x, for a finite x from 1 up, to within a few roundings. AVX-512 divides slowly, so
/// there they refine an estimate.
inline double overSqrt(double a, double x) { return a / sqrt(x); }
#if RINGDOWN_LANES == 16
inline Floats overSqrt(Floats a, Floats x) {
  const Floats estimate = _mm512_maskz_rsqrt14_ps(native::allLanes, x.lanes);
  const Floats rough = a * estimate;
  return rough * (0.5 - (0.5 * x * estimate) * estimate) + rough;
}
inline Floats quickSqrt(Floats x) { return overSqrt(x, x); }
inline Floats quickQuotient(Floats a, Floats x) {
  const Floats estimate = _mm512_maskz_rcp14_ps(native::allLanes, x.lanes);
  return a * (estimate * (1 - x * estimate) + estimate);
}
#else
inline Floats overSqrt(Floats a, Floats x) { return a / sqrt(x); }
inline Floats quickSqrt(Floats x) { return sqrt(x); }
inline Floats quickQuotient(Floats a, Floats x) { return a / x; }
#endif

/// The nearest whole number. For Doubles, of values below 2^51.
inline double nearest(double x) { return __builtin_rint(x); }
inline Floats nearest(Floats x) { return native::nearest(x.lanes); }
inline Doubles nearest(const Doubles& x) { return (x + 0x1.8p52) - 0x1.8p52; }

template <Lanes V>
V floor(V x) {
  const V whole = nearest(x);
  return select(whole > x, whole - 1, whole);
}

inline double widen(double x) { return x; }
inline Doubles widen(Floats x) { return {native::widenLow(x.lanes), native::widenHigh(x.lanes)}; }
inline double narrow(double x) { return x; }
inline Floats narrow(const Doubles& x) { return native::narrow(x.low, x.high); }

/// Rounded to single precision.
inline double asFloat(double x) { return static_cast<float>(x); }
inline Floats asFloat(Floats x) { return x; }

/// Has the compiler work a value out once, rather than fold its load or its product into each use.
inline Floats inRegister(Floats x) {
#if RINGDOWN_LANES > 4
  asm("" : "+v"(x.lanes));
#endif
  return x;
}

/// Keeps a product from being fused into the sums that use it, where adders are idle and multipliers are not.
inline double unfused(double product) { return product; }
inline Floats unfused(Floats product) { return inRegister(product); }

/// 1 where the mask is set and 0 elsewhere: how a condition enters precise arithmetic.
inline double preciseFlag(bool mask) { return mask ? 1 : 0; }
inline Doubles preciseFlag(Mask mask) { return widen(select(mask, 1, 0)); }

/// Between bits read as signed integers and numbers. Conversion truncates, and needs a value that fits.
inline double fromSigned(std::uint32_t x) { return static_cast<std::int32_t>(x); }
inline Floats fromSigned(native::Bits x) {
  return __builtin_convertvector(reinterpret_cast<native::Ints>(x), native::Floats);
}
inline std::uint32_t toSigned(double x) { return static_cast<std::uint32_t>(static_cast<std::int32_t>(x)); }
inline native::Bits toSigned(Floats x) {
  return reinterpret_cast<native::Bits>(__builtin_convertvector(x.lanes, native::Ints));
}

/// The same without rounding, by halves that a float holds exactly.
template <Lanes V>
Precise<V> preciseFromSigned(Bits<V> x) {
  return widen(fromSigned(x & 0xFFFF0000U)) + widen(fromSigned(x & 0xFFFFU));
}
template <Lanes V>
Bits<V> preciseToSigned(const Precise<V>& whole) {
  const Precise<V> upper = nearest(whole * 0x1p-16);
  return (toSigned(narrow(upper)) << 16) + toSigned(narrow(whole - upper * 0x1p16));
}

/// From and to an aligned frame of a signal buffer.
template <Lanes V>
V load(const float* from) {
  if constexpr (isSingle<V>) {
    return *from;
  } else {
    return *reinterpret_cast<const native::Floats*>(from);
  }
}
inline void store(float* to, double x) { *to = static_cast<float>(x); }
inline void store(float* to, Floats x) { *reinterpret_cast<native::Floats*>(to) = x.lanes; }

template <class T>
T loadUnaligned(const void* from) {
  T value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

inline void storeUnaligned(float* to, Floats x) { __builtin_memcpy(to, &x, sizeof x); }

inline double largestLane(double x) { return x; }
inline double largestLane(Floats x) {
  if constexpr (laneCount > 8) x = max(x, native::shuffle<[](int i) { return i ^ 8; }>(x.lanes, x.lanes));
  if constexpr (laneCount > 4) x = max(x, native::shuffle<[](int i) { return i ^ 4; }>(x.lanes, x.lanes));
  x = max(x, native::shuffle<[](int i) { return i ^ 2; }>(x.lanes, x.lanes));
  return max(x.lanes[0], x.lanes[1]);
}

}  // namespace ringdown::RINGDOWN_ISA
