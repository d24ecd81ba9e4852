ringdown_library(fit ringdown_numeric ringdown_patch Threads::Threads)
ringdown_optimise(ringdown_fit mixed)
# Lets the compiler reorder the sums that a pragma marks. It needs no OpenMP library. Clang would warn wherever a
# sanitizer or the processor keeps it from vectorising one.
target_compile_options(ringdown_fit PRIVATE -ftree-vectorize -fopenmp-simd $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
