ringdown_library(graph ringdown_node)
ringdown_optimise(ringdown_graph mixed)
