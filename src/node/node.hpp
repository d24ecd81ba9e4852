// What every node includes. See docs/adding-a-node.md.
#pragma once

#include "dsp/maths.hpp"
#include "node/adapter.hpp"
#include "node/request.hpp"

namespace ringdown::RINGDOWN_ISA {

using namespace declare;
using declare::signal;  // Rather than the C library's.
using Ending = About::Ending;

/// For linearForm(): the node's ports as vertices.
template <class Node>
auto inputVertices() {
  return gather<InputsOf<Node, LinearForm::Vertex>, inputCount<Node>>(LinearForm::input);
}
template <class Node>
auto outputVertices() {
  return gather<OutputsOf<Node, LinearForm::Vertex>, outputCount<Node>>(LinearForm::output);
}

/// For fallsSilent(): a verdict where the condition holds, and otherwise what `ending` says.
inline std::optional<bool> silentIf(bool condition) { return condition ? std::optional(true) : std::nullopt; }
inline std::optional<bool> endlessIf(bool condition) { return condition ? std::optional(false) : std::nullopt; }

}  // namespace ringdown::RINGDOWN_ISA
