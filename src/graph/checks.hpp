// What can be known about a graph without running it.
#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

/// Each loop that passes through no delay, as its nodes in the order that sound flows.
std::vector<std::vector<NodeId>> illegalLoops(const Graph& graph);

/// By ValueId: whether the value is computed from the sum of the voices. A voice may not read one that is.
std::vector<bool> dependsOnVoices(const Graph& graph);

/// By NodeId: whether the voices or a loop other than its own feed the node, so that an unstable loop may fill it.
std::vector<bool> mayHoldRunaway(const Graph& graph);

/// By ValueId: bounds on the value while playing, given each param's. Needs no node's inputs or setup.
std::vector<Range> valueRanges(const Graph& graph, const std::vector<Range>& params);

/// By ValueId: whether it surely dies away once every key is up, the voices have ended and the input is silent.
std::vector<bool> diesAway(const Graph& graph, const std::vector<Range>& params);

enum class Pressure { lifted, held };

/// By layer: whether some voice would sound, or hold an envelope open, for ever after its release.
std::vector<bool> endlessLayers(const Graph& graph, const std::vector<Range>& params, Pressure pressure);

/// By NodeId: whether the node can be heard at all.
std::vector<bool> liveNodes(const Graph& graph);

}  // namespace ringdown
