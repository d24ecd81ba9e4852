ringdown_library(base fmt::fmt)
