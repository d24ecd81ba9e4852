// A voice that runs solo, on the top level's kernels, which put its frames or its modes across the lanes. Those keep a
// node's state in another form than a lane does.
#pragma once

#include <cstdint>
#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

/// One value of a voice's state, in both forms.
struct SoloField {
  enum class Kind : std::uint8_t {
    precise,  ///< A double in both.
    number,   ///< A float in a lane, and a double when solo.
    word,     ///< The same 32 bits in both.
  };

  Kind kind;
  std::size_t laneOffset;  ///< In one lane's share of a group's state.
  std::size_t soloOffset;
};

struct SoloLayout {
  std::vector<SoloField> fields;
  std::size_t bytes = 0;

  /// Places a node whose state lies at `laneOffset`, and returns its offset. Returns nothing when the node lays out
  /// its own state in a way that is not known here.
  std::optional<std::size_t> add(const Node& node, std::size_t laneOffset, const KernelSet& kernels);
};

}  // namespace ringdown
