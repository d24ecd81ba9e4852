#pragma once

#include "graph/graph.hpp"

namespace ringdown {

/// Bounds on an operation's result from bounds on its operands. They may be wider than the truth, never narrower.
Range rangeOf(MathOp op, Range a, Range b, Range c);

/// Bounds on a built-in signal while playing. Not for params.
Range rangeOf(Source source);

}  // namespace ringdown
