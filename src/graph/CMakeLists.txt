ringdown_library(graph ringdown_node)
