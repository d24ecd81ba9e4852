ringdown_library(analysis ringdown_factor ringdown_patch)
# Unoptimised, the numerical loops are dozens of times slower.
target_compile_options(ringdown_analysis PRIVATE $<IF:$<BOOL:${RINGDOWN_SANITIZE}>,-O1,-O2>)
