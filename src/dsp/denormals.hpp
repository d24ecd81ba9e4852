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
#else
  static constexpr std::uint64_t flags = 1U << 24;
  static std::uint64_t read() noexcept {
    std::uint64_t state = 0;
    asm volatile("mrs %0, fpcr" : "=r"(state));
    return state;
  }
  static void write(std::uint64_t state) noexcept { asm volatile("msr fpcr, %0" : : "r"(state)); }
#endif

  std::uint64_t saved_;
};

}  // namespace ringdown
