ringdown_library(fit ringdown_numeric ringdown_patch Threads::Threads)
ringdown_optimise(ringdown_fit numbers)
# Lets the compiler reorder the sums that a pragma marks. It needs no OpenMP library.
target_compile_options(ringdown_fit PRIVATE -fopenmp-simd)
