ringdown_library(base fmt::fmt)
ringdown_optimise(ringdown_base text)
