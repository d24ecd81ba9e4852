// The compiler's vector types, and the few operations that need an instruction set's own intrinsics.
//
// This code is built once per instruction set, each time in the namespace RINGDOWN_ISA, so that the linker cannot
// merge a wide build's inline function into a narrower one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#ifndef RINGDOWN_ISA
#define RINGDOWN_ISA baseline
#define RINGDOWN_LANES 4
#endif

#if RINGDOWN_LANES > 4
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace ringdown::RINGDOWN_ISA {

inline constexpr int laneCount = RINGDOWN_LANES;

namespace native {

using Floats [[gnu::vector_size(4 * RINGDOWN_LANES)]] = float;
using Ints [[gnu::vector_size(4 * RINGDOWN_LANES)]] = std::int32_t;
using Bits [[gnu::vector_size(4 * RINGDOWN_LANES)]] = std::uint32_t;
/// One register of doubles: half the lanes.
using Doubles [[gnu::vector_size(4 * RINGDOWN_LANES)]] = double;

/// Lane i of the result is lane `Pick(i)` of a followed by b.
template <auto Pick, class Vector>
Vector shuffle(Vector a, Vector b) {
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
#if __has_builtin(__builtin_shufflevector)
    return __builtin_shufflevector(a, b, Pick(Lane)...);
#else
    return __builtin_shuffle(a, b, decltype(a < b){Pick(Lane)...});
#endif
  }
  (std::make_integer_sequence<int, sizeof(Vector) / sizeof(a[0])>{});
}

// On x86, minimum and maximum give their second operand when the first is NaN. Every build does the same.
#if RINGDOWN_LANES == 16

using Mask = __mmask16;
// The masked forms with every lane set are the same instructions, and avoid a false warning from GCC 12.
inline constexpr Mask allLanes = 0xFFFF;
inline Mask less(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
inline Mask lessEqual(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
inline Mask equal(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ); }
inline Mask topBit(Bits a) { return _mm512_movepi32_mask(reinterpret_cast<__m512i>(a)); }
inline bool any(Mask mask) { return mask != 0; }
inline Floats select(Mask mask, Floats a, Floats b) { return _mm512_mask_blend_ps(mask, b, a); }
inline Floats plusWhere(Mask mask, Floats a, Floats b) { return _mm512_mask_add_ps(a, mask, a, b); }
inline Floats min(Floats a, Floats b) { return _mm512_maskz_min_ps(allLanes, a, b); }
inline Floats max(Floats a, Floats b) { return _mm512_maskz_max_ps(allLanes, a, b); }
inline Floats sqrt(Floats a) { return _mm512_maskz_sqrt_ps(allLanes, a); }
inline Doubles sqrt(Doubles a) { return _mm512_maskz_sqrt_pd(0xFF, a); }
inline Floats nearest(Floats a) { return _mm512_maskz_roundscale_ps(allLanes, a, _MM_FROUND_NO_EXC); }
inline Doubles widenLow(Floats a) { return _mm512_maskz_cvtps_pd(0xFF, _mm512_maskz_extractf32x8_ps(0xFF, a, 0)); }
inline Doubles widenHigh(Floats a) { return _mm512_maskz_cvtps_pd(0xFF, _mm512_maskz_extractf32x8_ps(0xFF, a, 1)); }
inline Floats narrow(Doubles low, Doubles high) {
  return _mm512_maskz_insertf32x8(allLanes, _mm512_castps256_ps512(_mm512_maskz_cvtpd_ps(0xFF, low)),
                                  _mm512_maskz_cvtpd_ps(0xFF, high), 1);
}

#else

using Mask = Ints;
inline Mask less(Floats a, Floats b) { return a < b; }
inline Mask lessEqual(Floats a, Floats b) { return a <= b; }
inline Mask equal(Floats a, Floats b) { return a == b; }
inline Mask topBit(Bits a) { return reinterpret_cast<Ints>(a) < 0; }
inline Floats plusWhere(Mask mask, Floats a, Floats b) {
  return a + reinterpret_cast<Floats>(mask & reinterpret_cast<Ints>(b));
}

#if RINGDOWN_LANES == 8

inline bool any(Mask mask) { return _mm256_movemask_ps(reinterpret_cast<Floats>(mask)) != 0; }
inline Floats select(Mask mask, Floats a, Floats b) { return _mm256_blendv_ps(b, a, reinterpret_cast<Floats>(mask)); }
inline Floats min(Floats a, Floats b) { return _mm256_min_ps(a, b); }
inline Floats max(Floats a, Floats b) { return _mm256_max_ps(a, b); }
inline Floats sqrt(Floats a) { return _mm256_sqrt_ps(a); }
inline Doubles sqrt(Doubles a) { return _mm256_sqrt_pd(a); }
inline Floats nearest(Floats a) { return _mm256_round_ps(a, _MM_FROUND_NO_EXC); }
inline Doubles widenLow(Floats a) { return _mm256_cvtps_pd(_mm256_castps256_ps128(a)); }
inline Doubles widenHigh(Floats a) { return _mm256_cvtps_pd(_mm256_extractf128_ps(a, 1)); }
inline Floats narrow(Doubles low, Doubles high) { return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low)); }

#else

inline Floats select(Mask mask, Floats a, Floats b) {
  return reinterpret_cast<Floats>((mask & reinterpret_cast<Ints>(a)) | (~mask & reinterpret_cast<Ints>(b)));
}

#if defined(__SSE2__)

inline bool any(Mask mask) { return _mm_movemask_ps(reinterpret_cast<Floats>(mask)) != 0; }
inline Floats min(Floats a, Floats b) { return _mm_min_ps(a, b); }
inline Floats max(Floats a, Floats b) { return _mm_max_ps(a, b); }
inline Floats sqrt(Floats a) { return _mm_sqrt_ps(a); }
inline Doubles sqrt(Doubles a) { return _mm_sqrt_pd(a); }
inline Floats nearest(Floats a) { return select(a * a < 0x1p46F, _mm_cvtepi32_ps(_mm_cvtps_epi32(a)), a); }
inline Doubles widenLow(Floats a) { return _mm_cvtps_pd(a); }
inline Doubles widenHigh(Floats a) { return _mm_cvtps_pd(_mm_movehl_ps(a, a)); }
inline Floats narrow(Doubles low, Doubles high) { return _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high)); }

#elif defined(__aarch64__)

inline bool any(Mask mask) { return vminvq_s32(mask) != 0; }
inline Floats min(Floats a, Floats b) { return select(a < b, a, b); }
inline Floats max(Floats a, Floats b) { return select(a > b, a, b); }
inline Floats sqrt(Floats a) { return vsqrtq_f32(a); }
inline Doubles sqrt(Doubles a) { return vsqrtq_f64(a); }
inline Floats nearest(Floats a) { return vrndnq_f32(a); }
inline Doubles widenLow(Floats a) { return vcvt_f64_f32(vget_low_f32(a)); }
inline Doubles widenHigh(Floats a) { return vcvt_high_f64_f32(a); }
inline Floats narrow(Doubles low, Doubles high) { return vcvt_high_f32_f64(vcvt_f32_f64(low), high); }

#else

// Any other processor: plain code, which the compiler vectorizes as far as it can.
inline bool any(Mask mask) { return (mask[0] | mask[1] | mask[2] | mask[3]) != 0; }
inline Floats min(Floats a, Floats b) { return select(a < b, a, b); }
inline Floats max(Floats a, Floats b) { return select(a > b, a, b); }
inline Floats sqrt(Floats a) {
  return Floats{__builtin_sqrtf(a[0]), __builtin_sqrtf(a[1]), __builtin_sqrtf(a[2]), __builtin_sqrtf(a[3])};
}
inline Doubles sqrt(Doubles a) { return Doubles{__builtin_sqrt(a[0]), __builtin_sqrt(a[1])}; }
inline Floats nearest(Floats a) {
  return Floats{__builtin_rintf(a[0]), __builtin_rintf(a[1]), __builtin_rintf(a[2]), __builtin_rintf(a[3])};
}
inline Doubles widenLow(Floats a) { return Doubles{a[0], a[1]}; }
inline Doubles widenHigh(Floats a) { return Doubles{a[2], a[3]}; }
inline Floats narrow(Doubles low, Doubles high) {
  return Floats{static_cast<float>(low[0]), static_cast<float>(low[1]), static_cast<float>(high[0]),
                static_cast<float>(high[1])};
}

#endif
#endif
#endif

}  // namespace native
}  // namespace ringdown::RINGDOWN_ISA
