// A graph compiled for running: its op lists, their buffers, and where each node keeps its state.
#pragma once

#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "compile/solo.hpp"
#include "graph/graph.hpp"
#include "node/aligned_bytes.hpp"
#include "runtime/instruction_set.hpp"
#include "runtime/op_list.hpp"

namespace ringdown {

/// A signal that the engine supplies. Whoever runs the list points it at data first.
struct SourceSignal {
  Source source;
  int index;
  Signal* signal;
};

struct NodeHome {
  /// In bytes: of the top level's state, or of one lane's share of a group's.
  std::size_t offset = 0;
  std::size_t size = 0;
  std::size_t preciseFields = 0;
  std::shared_ptr<AlignedBytes> memory;  ///< Shared with the plan before or after, when a reload keeps it whole.
  std::size_t soloOffset = 0;
};

struct LayerPlan {
  OpList wide;
  OpList narrow;
  OpList solo;
  std::optional<SoloLayout> soloLayout;  ///< Without one, no voice runs solo.
  std::vector<SourceSignal> sources;
  std::array<const Signal*, 2> outputs{};
  std::vector<Signal*> shared;  ///< The top-level signals that it reads.
  std::vector<NodeId> nodes;
  std::size_t laneBytes = 0;
  double tailSeconds = 0;
};

struct Plan {
  /// The graph must outlive the plan. `memories` has one entry per node, null where it needs none.
  Plan(const Graph& graph, InstructionSet set, std::vector<std::shared_ptr<AlignedBytes>> memories);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;
  ~Plan() = default;

  OpList before;
  std::vector<LayerPlan> layers;
  OpList after;  ///< Its caches follow those of `before`.
  std::vector<SourceSignal> sources;
  std::array<const Signal*, 2> outputs{};
  std::vector<const Signal*>
      readouts;  ///< As Graph::readouts. Each is valid once the op list that computes it has run.
  std::vector<NodeHome> homes;
  std::size_t stateBytes = 0;
  double tailSeconds = 0;

  // What the op lists point into.
  std::deque<Signal> signals;
  std::deque<std::vector<Signal*>> connections;
  std::deque<AlignedBytes> buffers;
};

}  // namespace ringdown
