ringdown_library(analysis ringdown_factor ringdown_patch)
# Unoptimised, the numerical loops are dozens of times slower. With sanitizers, -O2 is slow to compile.
if(RINGDOWN_SANITIZE)
  target_compile_options(ringdown_analysis PRIVATE -O1)
else()
  target_compile_options(ringdown_analysis PRIVATE -O2)
endif()
