ringdown_library(fit ringdown_numeric ringdown_patch Threads::Threads)
# Nearly all its time is in loops that are vectorised, which they are at this level too.
ringdown_optimise(ringdown_fit text)
# Lets the compiler reorder the sums that a pragma marks. It needs no OpenMP library. Clang would warn wherever a
# sanitizer or the processor keeps it from vectorising one.
target_compile_options(ringdown_fit PRIVATE -ftree-vectorize -fopenmp-simd $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
