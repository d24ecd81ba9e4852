#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace ringdown {

/// Flushes denormals to zero on this thread while it lives: a decaying tail would otherwise get slower as it fades.
class FlushDenormals {
 public:
  FlushDenormals() noexcept : saved_(read()) { write(saved_ | flags); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { write(saved_); }

 private:
#if defined(__SSE2__)
  static constexpr std::uint64_t flags = 0x8040;  // Flush to zero, and denormals are zero.
  static std::uint64_t read() noexcept { return _mm_getcsr(); }
  static void write(std::uint64_t state) noexcept { _mm_setcsr(static_cast<unsigned>(state)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t flags = 1U << 24;
  static std::uint64_t read() noexcept {
    std::uint64_t state = 0;
    asm volatile("mrs %0, fpcr" : "=r"(state));
    return state;
  }
  static void write(std::uint64_t state) noexcept { asm volatile("msr fpcr, %0" : : "r"(state)); }
#elif defined(__arm__) && defined(__ARM_FP)
  static constexpr std::uint64_t flags = 1U << 24;
  static std::uint64_t read() noexcept {
    std::uint32_t state = 0;
    asm volatile("vmrs %0, fpscr" : "=r"(state));
    return state;
  }
  static void write(std::uint64_t state) noexcept {
    asm volatile("vmsr fpscr, %0" : : "r"(static_cast<std::uint32_t>(state)));
  }
#else
  // Other processors keep their denormals: the sound is the same, and a tail may cost more.
  static constexpr std::uint64_t flags = 0;
  static std::uint64_t read() noexcept { return 0; }
  static void write(std::uint64_t /*state*/) noexcept {}
#endif

  std::uint64_t saved_;
};

}  // namespace ringdown
